import numpy as np
from scipy import stats

from tests import factory
from tests.factory import along, analyse, assert_close, each_method


def test_the_terms_and_their_conventional_interval_are_those_of_polyfit():
    t = factory.months()
    values = factory.valley(t) + factory.red_noise(len(t), 0)
    fit = along(t, values).awb.quadratic_trend(harmonics=0, method="ar1")
    terms, covariance = np.polyfit(t - (t[0] + t[-1]) / 2, values, 2, cov=True)
    assert_close([fit.acceleration, fit.slope], [2 * terms[0], terms[1]])
    assert_close(fit.intercept, fit.trend[0])
    freedom = fit.n_effective.item() - 3
    error = 2 * np.sqrt(covariance[0, 0] * (len(t) - 3) / freedom)
    assert_close(fit.acceleration_upper - fit.acceleration, stats.t.ppf(0.975, freedom) * error)
    assert_close(fit.p_value, 2 * stats.t.sf(2 * terms[0] / error, freedom))
    assert fit.acceleration.units == "ppb year-2"


@each_method
def test_a_line_without_noise_has_no_acceleration(method):
    t = factory.months()
    assert analyse(along(t, 3 * t), "quadratic_trend", method=method).p_value == 1
