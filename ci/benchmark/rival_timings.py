"""Times one other package on a saved record: ``python rival_timings.py NAME RECORD.npy``.

It runs in an environment of its own. PyTimeVar is under the GPL and is never a dependency.
"""

import sys
import time

import numpy as np

FEW_REPLICATES = 20


def with_piecewise_regression(t, y):
    import piecewise_regression

    return lambda: piecewise_regression.Fit(t, y, n_breakpoints=1)


def with_pwlf(t, y):
    import pwlf

    return lambda: pwlf.PiecewiseLinFit(t, y, seed=1).fit(2)


def with_pytimevar(t, y):
    from PyTimeVar import LocalLinear

    def bands():
        model = LocalLinear(y[:, None], np.ones((len(y), 1)), h=0.1)
        model.fit()
        model.confidence_bands(bootstrap_type="AWB", B=FEW_REPLICATES)

    return bands


def with_xarray_mann_kendall(*fields):
    import xarray as xr
    from xarrayMannKendall import Mann_Kendall_test

    da = xr.DataArray(np.stack(fields), dims=("time", "y", "x"))
    da = da.assign_coords({dim: np.arange(size) for dim, size in da.sizes.items()})
    return Mann_Kendall_test(da, "time").compute


if __name__ == "__main__":
    work = globals()[f"with_{sys.argv[1]}"](*np.load(sys.argv[2]))
    start = time.perf_counter()
    work()
    print("\n", time.perf_counter() - start)
