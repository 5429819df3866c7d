"""``set_options``: the defaults of the analyses, for a whole notebook or a ``with`` block."""

from typing import Any

from xtrend.inputs.checks import CHECKS

_SETTABLE = ("method", "n_boot", "progress")

CHOSEN: dict[str, Any] = {}
"""The defaults that have been set, by keyword."""


class set_options:
    """Set the defaults of all analyses, from now on or within a ``with`` block.

    An option given in a call still wins. Results record what was used, and a lazy one keeps the
    options under which it was made. As with xarray's, the setting is shared by all threads.

    Parameters
    ----------
    method : {"awb", "calibrated", "ar1"}, optional
        How intervals and p-values are made.
    n_boot : int, optional
        Bootstrap replicates.
    progress : bool or None, optional
        Whether eager work shows a progress bar.

    Examples
    --------
    >>> import numpy as np, xarray as xr, xtrend
    >>> da = xr.DataArray(np.random.default_rng(0).normal(size=50), {"time": range(1970, 2020)})
    >>> with xtrend.set_options(method="calibrated", n_boot=199):
    ...     da.awb.linear_trend().attrs["method"]
    'calibrated'
    >>> da.awb.linear_trend().attrs["method"]
    'awb'
    """

    def __init__(self, **options: Any) -> None:
        for name in options.keys() - set(_SETTABLE):
            raise ValueError(
                f"set_options has no option {name!r}; pass {', '.join(_SETTABLE)}, and give any "
                "other to the analysis itself."
            )
        checked = {name: CHECKS[name](name, value) for name, value in options.items()}
        self._names = list(checked)
        self._before = {name: CHOSEN[name] for name in checked if name in CHOSEN}
        CHOSEN.update(checked)

    def __enter__(self) -> None:
        return

    def __exit__(self, *exception: object) -> None:
        for name in self._names:
            CHOSEN.pop(name, None)
        CHOSEN.update(self._before)
