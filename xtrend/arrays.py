"""Names for the array types that the package passes around."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]
Named = dict[str, Any]
"""Arrays or scalars by the name of their result variable."""

GOLDEN_RATIO = (5**0.5 - 1) / 2
"""Its multiples, modulo 1, fill the unit interval as evenly as any sequence can."""
