import numpy as np
import pytest
from scipy.fft import dct

from tests.factory import assert_close, months
from xtrend.kernels import spectra
from xtrend.models.noise import Noise
from xtrend.models.noise_posterior import posterior_models
from xtrend.models.observation_times import ObservationTimes
from xtrend.models.regression import Regression
from xtrend.models.spectrum import Spectrum


def line(t, weights):
    return Regression(np.column_stack([np.ones(len(t)), t - t[0], np.cos(2 * np.pi * t)]), weights)


@pytest.mark.parametrize("n", [8, 40, 300])
def test_slow_directions_are_orthonormal_and_blind_to_the_fit(n):
    rng = np.random.default_rng(n)
    model = line(np.sort(rng.uniform(2000, 2020, n)), rng.uniform(0.5, 2, n))
    spectrum = Spectrum(model)
    assert_close(spectrum.directions.T @ spectrum.directions, np.eye(len(spectrum.numbers)))
    assert np.abs((spectrum.directions.T * spectrum.root_weights) @ model.design).max() < 1e-9
    assert len(spectrum.numbers) >= min(48, n - 5)


def test_bands_hold_the_mean_squares_of_the_cosine_transform():
    values = np.random.default_rng(0).normal(size=300)
    spectrum = Spectrum(line(months(300), np.ones(300)))
    bands, counts = spectrum.powers(values)[48:], spectrum.freedom[48:].astype(int)
    fastest = dct(values, norm="ortho")[-counts.sum() :] ** 2
    assert_close(bands, [each.mean() for each in np.split(fastest, counts.cumsum()[:-1])])


@pytest.mark.parametrize(("period", "oscillates"), [(3.5, True), (None, False)])
def test_an_oscillation_is_found_where_there_is_one(period, oscillates):
    t, rng = months(1200), np.random.default_rng(0)
    lags = np.abs(np.subtract.outer(t, t))
    covariance = np.exp(-lags / 2.1) * (np.cos(2 * np.pi * lags / period) if period else 1)
    model, times = line(t, np.ones(len(t))), ObservationTimes(t, np.ones(len(t)))
    residuals = model.residuals(np.linalg.cholesky(covariance) @ rng.normal(size=(len(t), 20)))
    drawn = posterior_models(Noise(times, residuals, model, 100), np.linspace(0.05, 0.95, 10))
    assert (drawn.family.catalogue.variances[drawn.indices, -1].mean() > 0.5) == oscillates


def test_a_fit_that_leaves_one_direction_has_that_one():
    model = Regression(np.vander(np.linspace(-1, 1, 8) ** 3, 7, increasing=True), np.ones(8))
    assert Spectrum(model).directions.shape == (8, 1)


def test_the_cosines_are_those_of_the_transform():
    numbers, rows = np.array([1, 7, 48, 1777, 2499]), dct(np.eye(2500), norm="ortho", axis=0)
    assert_close(spectra.chosen_cosines(2500, numbers), rows[numbers].T)
    assert_close(spectra.cosine_columns(2500, 48), rows[1:49].T)
