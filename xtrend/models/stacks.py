"""A choice that all the series of a stack must share, such as the row of their break."""

from typing import Any

import numpy as np


class MixedStackError(Exception):
    """The series differ in their (series,) ``keys``. The engine parts them and fits again."""

    def __init__(self, keys: Any) -> None:
        super().__init__("the series of a stack need different fits")
        self.keys = keys


def shared(values: Any) -> Any:
    """The one value that a series, or all of a stack, have; () or (series,) are given.

    Examples
    --------
    >>> shared(np.array([4, 4]))
    4
    """
    values = np.ravel(values)
    if (values != values[0]).any():
        raise MixedStackError(values)
    return values[0].item()
