"""The filter and the expected powers against dense covariance matrices."""

import numpy as np
import pytest

from tests.factory import assert_close
from tests.literal.bootstrap import noise_covariance
from xtrend.kernels import kalman, signed_sums, spectra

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
    values, directions = rng.normal(size=(2, len(t))), rng.normal(size=(len(t), 5))
    models, series = np.repeat(MODELS, [11, 1, 3]), rng.integers(2, size=15)
    amounts = rng.normal(size=(15, 5))
    shocks = kalman.innovations(*filters[:3], models, series, values, directions, amounts)
    for own, model, left in zip(
        shocks, models, values[series] - amounts @ directions.T, strict=True
    ):
        assert_close(own, np.linalg.solve(unit_factor(t, model), left))


BLOCKS = np.array([[0, 70], [70, 71], [71, 79]])


def rebuilt(t, shocks, factors):
    parts = (shocks[m, :, None] * factors[:, slice(*BLOCKS[m])] for m in MODELS)
    return np.hstack([unit_factor(t, m) @ part for m, part in enumerate(parts)])


@pytest.mark.parametrize("signs_only", [False, True])
def test_rebuilding_gives_each_innovation_its_factor(t, filters, rng, signs_only):
    shocks, draws = rng.normal(size=(3, len(t))), rng.normal(size=(len(t), 79))
    of_rows, of_columns = rng.uniform(1, 2, len(t)), rng.uniform(1, 2, (1, 79))
    out = np.empty_like(draws)
    factors = np.sign(draws).astype(np.int8) if signs_only else draws
    kalman.rebuild(*filters, shocks, BLOCKS, MODELS, factors, of_rows, of_columns, out)
    dense = rebuilt(t, shocks, factors)
    assert_close(out, of_rows[:, None] * of_columns * dense)


@pytest.mark.parametrize("n_rows", [1, 8, 19])
def test_products_are_those_of_the_rebuilt_signs(t, filters, rng, n_rows):
    shocks, draws = rng.normal(size=(3, len(t))), rng.normal(size=(len(t), 79))
    rows, patterns = rng.normal(size=(n_rows, len(t))), signed_sums.sign_patterns(draws)
    products = signed_sums.rebuilt_products(*filters, 0 * MODELS, shocks, BLOCKS, patterns, rows)
    assert_close(products[:, 0], rows @ rebuilt(t, shocks, np.sign(draws)))


def test_expected_powers(t, carry, rng):
    directions = rng.normal(size=(len(t), 4))
    directions /= np.linalg.norm(directions, axis=0)
    for powers, shares in zip(
        spectra.component_powers(carry, 5, directions), np.eye(6), strict=True
    ):
        covariance = noise_covariance(t, MEMORIES, shares, PERIOD, FADING)
        assert_close(powers, np.diag(directions.T @ covariance @ directions))
