import matplotlib.pyplot as plt
import pytest

from tests import factory
from tests.factory import analyse, assert_same

ESTIMATE = {
    "linear_trend": "slope",
    "quadratic_trend": "acceleration",
    "quantile_trend": "slope",
    "sen_trend": "slope",
    "season_trends": "slope",
    "level_shift": "shift",
    "stepped_trend": "shift_year",
    "amplitude_trend": "phase_slope",
    "broken_trend": "slope_after",
    "segmented_trend": "break_year",
}
NETWORK = factory.network(size=12)


def limited(result):
    return {name.removesuffix("_lower") for name in result if name.endswith("_lower")}


@factory.each_method
@pytest.mark.parametrize("analysis", ESTIMATE)
def test_what_is_kept_equals_the_full_call(analysis, method):
    da, name = NETWORK if analysis == "linear_trend" else NETWORK[:2], ESTIMATE[analysis]
    full = analyse(da, analysis, method=method, keep_replicates=True)
    chosen = analyse(da, analysis, method=method, keep_replicates=True, intervals=(name,))
    assert_same(chosen, full[list(chosen)])
    assert (
        {name}
        <= limited(chosen)
        <= {name, f"{name}_percent", "change", name.replace("year", "date")}
    )
    lost = set(full) - set(chosen)
    assert all(each.endswith(("_lower", "_upper", "_replicates")) for each in lost)
    assert chosen.attrs["intervals"] == name


@pytest.mark.parametrize("analysis", ESTIMATE)
@pytest.mark.parametrize("kept", [0, 1])
def test_such_results_can_be_shown(analysis, kept):
    intervals = (ESTIMATE[analysis],)[:kept]
    result = analyse(NETWORK[:2], analysis, method="calibrated", intervals=intervals)
    assert bool(limited(result)) == bool(kept)
    for each in (result, result.isel(station=0)):
        assert "nan" not in each.awb.summary().split()
        assert len(each.awb.table())
    result.isel(station=0).awb.plot()
    plt.close("all")


@pytest.mark.parametrize("method", ["awb", "calibrated", "ar1"])
@pytest.mark.parametrize("name", ["intercept", "trend", "fourier_sin", "change", "coefficient"])
def test_each_term_of_a_line_alone(name, method):
    options = {"method": method, "covariates": {"proxy": factory.proxy(NETWORK.time.values)}}
    chosen = analyse(NETWORK[:3], "linear_trend", intervals=name, **options)
    assert name in limited(chosen)
    assert_same(chosen, analyse(NETWORK[:3], "linear_trend", **options)[list(chosen)])


def test_an_unknown_name_is_told_the_known_ones():
    with pytest.raises(ValueError, match=r"cannot be 'slope'; pass some of .*'slope_after'"):
        analyse(NETWORK.chunk(station=1), "broken_trend", intervals=("slope",))
