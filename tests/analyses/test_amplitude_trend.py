import numpy as np
import pytest

from tests import factory
from tests.factory import along
from xtrend import UnusableSeriesError
from xtrend.status import Status

T = factory.months(480)
FROM_MIDDLE = T - T.mean()


def cycle(t):
    return 3 * np.sin(2 * np.pi * t) + 0.8 * np.cos(4 * np.pi * t + 1)


@pytest.mark.parametrize("polar_night", [False, True])
def test_growth_and_delay_are_told_apart_on_a_bending_trend(polar_night):
    trend = 315 + 30 * np.exp(FROM_MIDDLE / 20) + np.sin(FROM_MIDDLE / 2)
    values = trend + (1 + 0.005 * FROM_MIDDLE) * cycle(T + 0.2 / 365.25 * FROM_MIDDLE)
    da = along(T, values).where(~(polar_night & (T % 1 > 0.9)))
    fit = da.awb.amplitude_trend(n_boot=0)
    assert fit.amplitude == pytest.approx(np.ptp(cycle(np.arange(1000) / 1000)), rel=0.01)
    assert fit.amplitude_slope_percent == pytest.approx(0.5, rel=0.02)
    assert fit.phase_slope == pytest.approx(-0.2, rel=0.02)
    factory.assert_close(fit.trend + fit.seasonal + fit.residual, da)
    assert fit.awb.per("decade").phase_slope == pytest.approx(10 * fit.phase_slope.item())


def test_a_wandering_amplitude_is_noise_and_no_trend():
    sizes = 1 + 0.1 * factory.red_noise((100, 40), 0, correlation=0.5).repeat(12, axis=1)
    values = sizes * cycle(T) + 0.1 * factory.red_noise((100, 480), 1)
    da = along(T, T).expand_dims(run=100).copy(data=values)
    fit = da.awb.amplitude_trend(method="calibrated", seed=1, n_boot=199, components=False)
    assert (fit.p_value_amplitude <= 0.05).mean() <= 0.12  # three standard errors above 5%


def test_noise_alone_is_cautioned_against():
    fit = along(T, factory.red_noise(480, 0)).awb.amplitude_trend(seed=1, n_boot=99)
    assert "hardly stands out" in fit.awb.summary()


def test_annual_values_have_no_cycle():
    with pytest.raises(UnusableSeriesError) as error:
        along(np.arange(1950.0, 2000), factory.red_noise(50, 0)).awb.amplitude_trend()
    assert error.value.status == Status.NO_CYCLE


def test_a_cycle_that_changes_its_shape_is_cautioned():
    t, noise = factory.months(360), 0.1 * factory.red_noise(360, 0)
    since = (t - 2000) / 30
    growing = (1 + since) * np.cos(2 * np.pi * t)
    reshaped = np.cos(2 * np.pi * t) + 3 * since**2 * np.cos(4 * np.pi * t + 2)
    fits = [
        factory.analyse(factory.along(t, y + noise), "amplitude_trend") for y in (growing, reshaped)
    ]
    assert fits[0].range_slope == pytest.approx(2 / 30, rel=0.1)
    assert ["changes its shape" in fit.awb.summary() for fit in fits] == [False, True]
