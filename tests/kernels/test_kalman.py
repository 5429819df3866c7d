"""The filter and the expected powers against dense covariance matrices."""

import numpy as np
import pytest

from tests.factory import assert_close
from tests.literal.bootstrap import noise_covariance
from xtrend.kernels import kalman, spectra

MEMORIES, PERIOD, FADING = np.array([0.03, 0.2, 1.0, 3.0, 10.0]), 3.5, 0.6
PARTS = np.tile(np.arange(7), (3, 1))
SHARES = np.array([[0, 1, 0, 0, 0, 0], [0.1, 0.2, 0.1, 0.2, 0.1, 0], [0.1, 0, 0.1, 0, 0.1, 0.6]])
MODELS = np.arange(3)


@pytest.fixture
def carry(t):
    gaps = np.diff(t, prepend=t[0])
    turn = np.exp(gaps / PERIOD * (2j * np.pi - 1 / FADING))
    return np.vstack([np.exp(-gaps / MEMORIES[:, None]), turn.real, turn.imag])


@pytest.fixture
def filters(carry):
    return carry, PARTS, kalman.filter_gains(carry, PARTS, SHARES)[0], MODELS


def unit_factor(t, model):
    """L of the covariance L D L', which turns innovations into values."""
    factor = np.linalg.cholesky(noise_covariance(t, MEMORIES, SHARES[model], PERIOD, FADING))
    return factor / np.diag(factor)


def test_innovations_are_the_errors_of_the_best_prediction(t, filters, rng):
    values = rng.normal(size=(2, len(t)))
    series = np.array([1, 0, 1])
    shocks = kalman.innovations(*filters, series, values)
    for model in MODELS:
        assert_close(shocks[model], np.linalg.solve(unit_factor(t, model), values[series[model]]))


def test_rebuilding_and_its_adjoint_give_each_innovation_its_factor(t, filters, rng):
    shocks, scale = rng.normal(size=(3, len(t))), rng.uniform(1, 2, len(t))
    blocks, factors = np.array([[0, 70], [70, 71], [71, 79]]), rng.normal(size=(len(t), 79))
    dense = scale[:, None] * np.hstack(
        [unit_factor(t, m) @ (shocks[m, :, None] * factors[:, slice(*blocks[m])]) for m in MODELS]
    )
    out = np.empty_like(factors)
    kalman.rebuild(*filters, shocks, blocks, factors, False, scale, out)
    assert_close(out, dense)
    columns = rng.normal(size=(len(t), 67))
    products = kalman.rebuilt_products(
        *filters, 0 * MODELS, shocks, blocks, factors.T.copy(), scale[:, None] * columns
    )
    assert_close(products[:, 0], columns.T @ dense)


def test_expected_powers(t, carry, rng):
    directions = rng.normal(size=(len(t), 4))
    directions /= np.linalg.norm(directions, axis=0)
    for powers, shares in zip(
        spectra.component_powers(carry, 5, directions), np.eye(6), strict=True
    ):
        covariance = noise_covariance(t, MEMORIES, shares, PERIOD, FADING)
        assert_close(powers, np.diag(directions.T @ covariance @ directions))
