import numpy as np
import pandas as pd
import pytest
import xarray as xr

from tests import factory
from xtrend.inputs.timeaxis import decimal_years
from xtrend.methods.phases import PhaseRows
from xtrend.models.cycles import fourier_terms

MONTHS = pd.date_range("2030", periods=360, freq="MS")


def solver(t):
    return np.linalg.pinv(np.column_stack([np.ones(len(t)), t - t[0], fourier_terms(t, 3)]))


def test_sums_by_time_of_year_equal_the_dense_product():
    rng, t = np.random.default_rng(0), decimal_years(MONTHS.values)
    residuals, multipliers = rng.normal(size=(360, 37)), rng.normal(size=(360, 9))
    actual = PhaseRows.of(solver(t), t, (t - t[0])[None]).project(residuals, multipliers)
    dense = np.einsum("pi,is,ib->psb", solver(t), residuals, multipliers)
    np.testing.assert_allclose(actual, dense, atol=1e-11)


def test_rows_that_do_not_repeat_are_declined():
    t, uneven = factory.months(360), factory.uneven_years(360)
    weighted = solver(t) * np.random.default_rng(0).uniform(1, 2, 360)
    assert PhaseRows.of(weighted, t, (t - t[0])[None]) is None
    assert PhaseRows.of(solver(uneven), uneven, uneven[None]) is None


@pytest.mark.parametrize("with_covariate", [False, True])
def test_a_cell_of_a_monthly_grid_gets_the_result_it_has_alone(with_covariate):
    da = xr.DataArray(50 + factory.red_noise((20, 360), 0), {"time": MONTHS}, ("cell", "time"))
    index = xr.DataArray(factory.red_noise(360, 1), {"time": MONTHS})
    options = {"covariates": {"index": index} if with_covariate else None, "keep_replicates": True}
    together = factory.analyse(da, "linear_trend", **options).isel(cell=17)
    factory.assert_same(together, factory.analyse(da[17], "linear_trend", **options))
