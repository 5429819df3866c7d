import numpy as np
from scipy.optimize import minimize

from tests import factory
from xtrend.models.resistance import resistant_fit
from xtrend.models.sampling import Sampling, Series
from xtrend.options import Options


def test_it_is_at_the_minimum_of_the_bisquare_loss():
    t, rng = factory.months(240), np.random.default_rng(0)
    values = 0.1 * (t - 2010) + np.cos(2 * np.pi * t) + rng.standard_t(3, 240)
    sampling = Sampling(t, np.arange(240), np.ones(240), np.empty((240, 0)), Options())
    fit = resistant_fit(Series(sampling, values[:, None], np.zeros(1)), np.zeros((1, 240), bool))
    cutoff = 4.685 / 0.6745 * np.sort(np.abs(fit.residuals[0]))[(240 + 8) // 2]

    def loss(coefficients):
        scaled = (values - sampling.line.design @ coefficients) / cutoff
        return (1 - np.maximum(1 - scaled**2, 0) ** 3).sum()

    best = minimize(loss, fit.coefficients[0]).x
    standard_errors = fit.influence.std() * np.linalg.norm(sampling.line.solver, axis=1)
    assert (np.abs(fit.coefficients - best) < 0.01 * standard_errors).all()
