"""Control of the false discovery rate over the series of a result."""

import math
from collections.abc import Hashable, Sequence
from functools import partial

import numpy as np
import xarray as xr

from xtrend.analyses.variables import RESOLVED
from xtrend.arrays import Floats
from xtrend.inputs.checks import CHECKS, refuse, warn
from xtrend.results.naming import alias, making_room

_OWN_FAMILIES = ("quantile", "season", "window", "centre_year")


def adjustable(result: xr.Dataset) -> list[str]:
    """The names of the p-values that can be adjusted."""
    return [name for name in map(str, result.data_vars) if "p_value" in name and name != RESOLVED]


def has_resolved(result: xr.Dataset, variable: str) -> bool:
    """Whether the result holds finer p-values for ``variable``."""
    return variable == "p_value" and RESOLVED in result.data_vars


def outnumber_replicates(n_tests: int, alpha: float, n_boot: int) -> bool:
    """Whether a lone discovery would need a p-value below the least one, 1 / (B + 1)."""
    return n_tests > alpha * (n_boot + 1) + 1e-9


def _q_values(
    p_values: Floats, resolved: Floats, *, n_axes: int, pairs: bool, alpha: float, n_boot: int
) -> Floats:
    """Benjamini-Hochberg over the last ``n_axes`` axes, skipping NaN; each pair counts once.

    A family whose tests ``outnumber_replicates`` takes the ``resolved`` p-values.
    """
    from scipy.stats import false_discovery_control

    counted = np.isfinite(p_values)
    if pairs:
        counted = np.triu(counted, 1)
    q_values = np.full(p_values.shape, np.nan)
    resolved = np.where(np.isnan(resolved), p_values, resolved)
    for index in np.ndindex(p_values.shape[: p_values.ndim - n_axes]):
        family = (*index, ...)
        if size := int(np.count_nonzero(counted[family])):
            chosen = resolved if outnumber_replicates(size, alpha, n_boot) else p_values
            q_values[family][counted[family]] = false_discovery_control(
                chosen[family][counted[family]]
            )
    return np.fmin(q_values, q_values.swapaxes(-1, -2)) if pairs else q_values


def has_p_values(result: xr.Dataset, variable: str | None) -> bool:
    return (variable or "p_value") in list(result.data_vars)


def _adjusted(result: xr.Dataset, variable: str | None) -> str:
    """The name of the p-values to adjust."""
    choices = adjustable(result)
    if "difference_p_value" in choices:
        choices = ["difference_p_value"]
    if not choices:
        raise ValueError(
            "This result has no p_value to adjust; use linear_trend, break_test or another test, "
            "with n_boot above 0."
        )
    if variable is None and (defaults := {"p_value", "difference_p_value"} & set(choices)):
        return defaults.pop()
    if variable is None:
        raise ValueError(f"This result has no p_value alone; pass variable= one of {choices}.")
    if variable not in choices:
        refuse("variable", variable, f"one of {choices}")
    return variable


def _check_whole(p_values: xr.DataArray, over: Hashable) -> None:
    """Pairs are told by position, so both axes must hold the same series in the same order."""
    axes = (over, f"{over}_other")
    if set(axes) <= set(p_values.dims):
        square = p_values.transpose(..., *axes).variable
        if square.shape[-1] == square.shape[-2] and (
            square.chunks or np.allclose(square, square.values.swapaxes(-1, -2), equal_nan=True)
        ):
            return
    raise ValueError(
        f"The comparison differs along {axes[0]!r} and {axes[1]!r}; call fdr before selecting."
    )


def with_q_values(
    result: xr.Dataset,
    alpha: float,
    dim: Hashable | Sequence[Hashable] | None,
    variable: str | None,
) -> xr.Dataset:
    alpha = CHECKS["alpha"]("alpha", alpha)
    variable = _adjusted(result, variable)
    if "fdr_alpha" not in result.attrs:
        result = making_room(result, ["q_value", "significant"])
    pairs, p_values = variable == "difference_p_value", result[variable]
    series_dims = list(result["status"].dims)
    family = series_dims if dim is None else list(dim) if isinstance(dim, list | tuple) else [dim]
    family = [alias(each) if alias(each) in series_dims else each for each in family]
    allowed = [*series_dims, *(each for each in _OWN_FAMILIES if each in p_values.dims)]
    if not set(family) <= set(allowed):
        refuse("dim", dim, f"some of {allowed}")
    size = math.prod(result.sizes[each] for each in family)
    if pairs:
        over = result.attrs["over"]
        _check_whole(p_values, over)
        family = [*(each for each in family if each != over), over, f"{over}_other"]
        size = math.prod(result.sizes[each] for each in family[:-1]) * (result.sizes[over] - 1) // 2

    n_boot = result.attrs["n_boot"]  # 0 for a method without replicates
    is_resolved = has_resolved(result, variable)
    q_values = xr.apply_ufunc(
        partial(_q_values, n_axes=len(family), pairs=pairs, alpha=alpha, n_boot=n_boot),
        p_values,
        result[RESOLVED] if is_resolved else p_values,
        input_core_dims=[family, family],
        output_core_dims=[family],
        dask="parallelized",
        output_dtypes=[float],
        dask_gufunc_kwargs={"allow_rechunk": True},
        keep_attrs=False,
    ).transpose(*p_values.dims)
    if q_values.chunks is None:
        size = int(q_values.notnull().sum(family).values.max(initial=0)) // (2 if pairs else 1)
    fewest = math.ceil(size / (alpha * (n_boot + 1)) - 1e-9) if n_boot and not is_resolved else 1
    significant = q_values <= alpha * (1 + 1e-12)
    return result.assign(
        q_value=q_values.assign_attrs(long_name="Benjamini-Hochberg adjusted p-value").variable,
        significant=significant.assign_attrs(
            long_name=f"discovery at a false discovery rate of {alpha:g}"
        ).variable,
    ).assign_attrs(
        fdr_alpha=alpha, fdr_variable=variable, fdr_tests=size, fdr_fewest_discoveries=fewest
    )


def warn_if_unresolved(*results: xr.Dataset) -> None:
    attrs = max((result.attrs for result in results), key=lambda a: a["fdr_fewest_discoveries"])
    if attrs["fdr_fewest_discoveries"] > 1:
        enough = math.ceil(attrs["fdr_tests"] / attrs["fdr_alpha"] - 1e-9) - 1
        warn(
            f"n_boot={attrs['n_boot']} is too small to resolve fewer than "
            f"{attrs['fdr_fewest_discoveries']} discoveries among {attrs['fdr_tests']} tests; "
            f"n_boot={enough} would resolve one."
        )
