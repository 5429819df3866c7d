"""Agreement between calls, methods and the parts of a result."""

import numpy as np
import pytest
import xarray as xr

from tests import factory
from tests.factory import analyse, assert_close, assert_same, each_analysis, each_method
from xtrend import UnusableSeriesWarning
from xtrend.status import Status

CHILDREN = {
    "linear_trend": {},
    "break_test": {},
    "broken_trend": {},
    "select_bandwidth": {},
    "smooth_trend": {},
    "extremum": {},
    "linearity_test": {"period": "after_minimum"},
    "monotonicity_test": {"period": "after_minimum"},
}


@each_method
@pytest.mark.parametrize("with_covariate", [False, True])
def test_the_children_of_analyze_equal_the_single_calls(method, with_covariate):
    da = factory.network(size=3)[1:]
    options = {"n_boot": 39, "seed": 1, "method": method, "keep_replicates": True}
    if with_covariate:
        options["covariates"] = {"index": factory.proxy(da.time.values)}
    tree = da.awb.analyze(**options)
    assert list(tree.children) == list(CHILDREN)
    for name, own in CHILDREN.items():
        assert_same(tree[name].to_dataset(), getattr(da.awb, name)(**options, **own))


def test_a_lazy_analyze_equals_the_eager_one():
    da = factory.network()
    with factory.without_computing():
        lazy = analyse(da.chunk(station=3), "analyze", replicate_chunks=20)
    computed = lazy.compute()
    for name, child in analyse(da, "analyze").children.items():
        assert_same(computed[name].to_dataset(), child.to_dataset())


def test_a_minimum_at_the_end_costs_only_the_shape_tests():
    falling = factory.station() - 2 * factory.station().time
    with pytest.warns(UnusableSeriesWarning, match="in linearity_test, monotonicity_test"):
        tree = analyse(falling, "analyze", bandwidth=0.15)
    for name, child in tree.children.items():
        assert child["status"] == (Status.PERIOD_TOO_SHORT if CHILDREN[name] else Status.OK)
    assert tree["linearity_test"]["p_value"].isnull().all()
    assert tree["extremum"]["at_edge"]


@pytest.mark.parametrize("analysis", [*factory.OWN_OPTIONS, "compare_trends"])
def test_estimates_depend_on_neither_method_nor_seed(analysis):
    da = factory.network()
    options = {"covariates": {"index": factory.proxy(da.time.values)}}
    if analysis == "segmented_trend":
        options["n_breaks"] = 2
    if analysis == "stepped_trend":
        options["n_shifts"] = 2
    estimates = analyse(da, analysis, n_boot=0, **options)
    assert not [name for name in estimates if name.endswith(("_lower", "p_value"))]
    for method in ("awb", "calibrated"):
        result = analyse(da, analysis, method=method, seed=99, **options)
        assert_same(result[list(estimates)], estimates, ignore=["persistence"])


@each_analysis
@pytest.mark.parametrize("seasonal", ["two_stage", "joint"])
def test_the_components_add_up_to_the_data(analysis, seasonal):
    da = factory.network()
    options = {"covariates": {"index": factory.proxy(da.time.values)}}
    if "bandwidth" in factory.OWN_OPTIONS[analysis]:
        options["seasonal"] = seasonal
    result = analyse(da, analysis, sigma=factory.sigma_like(da), **options)
    if analysis in ("select_bandwidth", "running_trend"):
        assert "time" not in result.dims
    else:
        parts = result.trend + result.seasonal + result.covariate_effect + result.residual
        assert_close(parts, da.broadcast_like(parts).transpose(*parts.dims))


@pytest.mark.parametrize(
    "analysis", sorted(set(factory.OWN_OPTIONS) - {"smooth_trend", "running_trend"})
)
def test_leaving_out_the_components_changes_nothing_else(analysis):
    da = factory.network()
    bare, full = analyse(da, analysis, components=False), analyse(da, analysis)
    assert not {"trend", "seasonal", "residual"} & set(bare)
    assert_same(bare, full[list(bare)])


@each_method
def test_a_recorded_seed_repeats_the_result(method):
    da = factory.station()
    first, other = (da.awb.linear_trend(method=method, n_boot=39) for _ in range(2))
    assert first.slope_lower != other.slope_lower
    again = da.awb.linear_trend(method=method, n_boot=39, seed=first.attrs["seed"])
    xr.testing.assert_identical(again, first)


@each_analysis
@each_method
def test_intervals_are_ordered_and_widen_with_their_level(analysis, method):
    options = {"n_breaks": 2} if analysis == "segmented_trend" else {}
    options["covariates"] = {"index": factory.proxy(factory.uneven_years())}
    narrow, wide = (
        analyse(factory.station(), analysis, method=method, alpha=alpha, n_boot=99, **options)
        for alpha in (0.5, 0.05)
    )
    for lower in (name for name in wide if name.endswith("_lower")):
        upper = lower.replace("_lower", "_upper")
        ends = np.array([wide[lower], narrow[lower], narrow[upper], wide[upper]])
        assert np.isfinite(ends).any(), lower
        assert not (np.diff(ends, axis=0) < -1e-9).any(), lower
