import numpy as np
import pytest
import xarray as xr

from tests import factory
from tests.factory import analyse, assert_same, each_analysis, months, station, without_computing
from xtrend import UnusableSeriesWarning


@pytest.fixture
def gases():
    co2, ch4 = station(months()).assign_attrs(units="ppm"), station(months(), seed=1)
    others = {"co2_unc": 0 * co2 + 0.1, "qc_flag": (0 * co2).astype(int), "altitude": 3397.0}
    return xr.Dataset({"co2": co2, "ch4": ch4, **others})


@each_analysis
def test_each_measured_variable_gets_its_own_result(gases, analysis):
    tree = analyse(gases, analysis)
    assert list(tree.children) == ["co2", "ch4"]
    for name, child in tree.children.items():
        assert_same(child.to_dataset(), analyse(gases[name], analysis))
        assert child.attrs["variable_units"] == gases[name].units
    assert "ch4" in tree.awb.summary()


def test_one_seed_repeats_the_tree(gases):
    tree = gases.awb.analyze(n_boot=39, bandwidth=0.15)
    assert tree["co2/break_test"].attrs["seed"] == tree["ch4/extremum"].attrs["seed"]


def test_options_may_differ_by_variable(gases):
    tree = analyse(gases, "linear_trend", baseline={"co2": 400.0, "ch4": 1800.0})
    assert [float(tree[name].baseline) for name in ("co2", "ch4")] == [400, 1800]
    with pytest.raises(ValueError, match="no entry for 'ch4'"):
        analyse(gases, "linear_trend", sigma={"co2": gases.co2_unc})


def test_an_unusable_variable_does_not_stop_the_others(gases):
    with pytest.warns(UnusableSeriesWarning) as caught:
        tree = analyse(gases.assign(n2o=gases.co2 * np.nan), "linear_trend")
    assert len(caught) == 1
    assert [int(child.status) for child in tree.children.values()] == [0, 0, 1]


def test_a_lazy_dataset_stays_lazy(gases):
    with without_computing():
        assert analyse(gases.chunk(), "linear_trend")["co2"].slope.chunks is not None


def test_deseasonalize_gives_a_dataset(gases):
    xr.testing.assert_identical(gases.awb.deseasonalize().co2, gases.co2.awb.deseasonalize())


def test_nothing_to_analyse(gases):
    with pytest.raises(ValueError, match="no measured variable"):
        gases[["qc_flag"]].awb.linear_trend()


def test_declared_quantities_are_analysed_whatever_their_names_and_the_rest_is_named(gases):
    ds = gases.assign(qa=gases.co2.assign_attrs(units="g kg-1"), co2_n=gases.co2.drop_attrs())
    tree = analyse(ds.assign(ch4_n=gases.ch4), "linear_trend")
    assert list(tree.children) == ["co2", "ch4", "qa", "ch4_n"]
    assert tree.attrs["left_out"] == "co2_unc, qc_flag, co2_n"
    assert "co2_unc, qc_flag, co2_n" in " ".join(tree.awb.summary().split())


@pytest.mark.parametrize(
    ("options", "advice"),
    [
        ({"components": False}, "no option 'components'; leave it out. It goes with linear_trend"),
        ({"nboot": 9}, "no option 'nboot'; pass 'n_boot'"),
        ({"xyz": 1}, "no option 'xyz'; its options are .*bandwidth"),
    ],
)
def test_a_keyword_that_the_analysis_lacks(gases, options, advice):
    for data in (gases, gases.co2):
        with pytest.raises(TypeError, match=rf"smooth_trend\(\) has {advice}"):
            data.awb.smooth_trend(**options)


@pytest.mark.parametrize(
    ("analysis", "wrong", "right"),
    [("level_shift", "break_date", "shift_date"), ("sen_trend", "period", "between")],
)
def test_a_keyword_that_must_not_be_left_out_is_given_its_counterpart(analysis, wrong, right):
    with pytest.raises(TypeError, match=f"pass '{right}' in its place"):
        getattr(factory.station().awb, analysis)(**{wrong: 2005})
