"""The user's names win; xtrend's own variable then takes a prefix."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import xarray as xr

from tests.factory import analyse, assert_close, each_analysis, network


@each_analysis
@pytest.mark.parametrize("scalar", [False, True])
def test_a_forecast_step_is_kept(analysis, scalar, tmp_path):
    plain = network(size=2)
    leads = pd.to_timedelta([6, 12], "h")
    da = plain.rename(station="step").assign_coords(step=leads)
    da, plain = (da[0], plain[0]) if scalar else (da, plain)
    result, expected = analyse(da, analysis), analyse(plain, analysis)
    np.testing.assert_array_equal(result["step"], da["step"])
    assert_close(result["awb_step"], expected["step"])
    result.to_netcdf(tmp_path / "result.nc")
    with xr.open_dataset(tmp_path / "result.nc", decode_timedelta=True) as reopened:
        assert reopened.awb.summary() == result.awb.summary()


@pytest.mark.parametrize("name", ["status", "slope", "p_value", "harmonic", "trend", "q_value"])
@pytest.mark.filterwarnings("ignore:n_boot")
def test_any_name_of_a_result_may_be_the_users(name):
    da = network(size=2)
    result = analyse(da.rename(station=name), "linear_trend").awb.fdr()
    expected = analyse(da, "linear_trend").awb.fdr()
    assert result[name].values.tolist() == ["s0", "s1"]
    assert_close(result[f"awb_{name}"], expected[name])
    assert "s1" in result.awb.summary()
    plt.close(result.awb.plot())


def test_other_input_keeps_the_plain_names():
    assert not [name for name in analyse(network(), "linear_trend") if name.startswith("awb_")]
