"""The sliding sums, through the smoother that sets them up."""

import numpy as np
import pytest

from tests.factory import assert_close
from tests.literal import curves
from xtrend.models.smoother import Smoother, neighbourhoods

each_kernel = pytest.mark.parametrize("kernel", curves.KERNELS)


def assert_equals_twin(t, y, w, h, kernel, at):
    for degree, derivative in ((0, 0), (1, 0), (1, 1)):
        smoother = Smoother(t, w, h * (t[-1] - t[0]), kernel, degree, at=at)
        valid = smoother.valid
        fast = smoother.slope(y) if derivative else smoother(y)
        slow = curves.smooth(t, y, w, h, kernel, degree, at[valid], derivative)
        assert valid.any()
        assert_close(fast[valid], slow, 1e-7, f"degree {degree}, derivative {derivative}")


@each_kernel
@pytest.mark.parametrize("h", [0.01, 0.1, 1.0])
def test_at_observations_and_in_gaps(t, w, rng, kernel, h):
    at = np.union1d(t[::3], np.linspace(t[0], t[-1], 23))
    assert_equals_twin(t, rng.normal(size=len(t)), w, h, kernel, at)


@each_kernel
def test_leaving_out_neighbours(t, w, rng, kernel):
    y = rng.normal(size=len(t))
    smoother = Smoother(t, w, 0.45 * (t[-1] - t[0]), kernel, leave_out=neighbourhoods(t, 4))
    criterion = np.mean(w * (smoother(y) - y) ** 2)
    assert_close(criterion, curves.cross_validation(t, y, w, 0.45, 4, kernel, 0))


@each_kernel
@pytest.mark.parametrize("h", [0.0001, 0.25])
def test_100_000_observations_lose_no_precision(long_record, kernel, h):
    t, y = long_record
    w, rows = np.ones(len(t)), [0, 1, 31_415, 77_777, 99_998, 99_999]
    smoother = Smoother(t, w, h * (t[-1] - t[0]), kernel, 1)
    for derivative, fast in enumerate([smoother(y), smoother.slope(y)]):
        slow = curves.smooth(t, y, w, h, kernel, 1, t[rows], derivative)
        assert_close(fast[rows], slow, 1e-8 if derivative else 1e-11)


def test_columns_are_smoothed_apart(t, w, rng):
    smoother, block = Smoother(t, w, 2.0, degree=1), rng.normal(size=(len(t), 5))
    assert_close(smoother(block).T, [smoother(column) for column in block.T], 1e-10)


def test_nothing_is_reported_inside_a_long_gap():
    t = np.r_[np.arange(0, 3, 0.1), np.arange(6, 9, 0.1)]
    smoother = Smoother(t, np.ones(len(t)), 1.0, at=np.array([1.05, 2.9, 3.1, 4.5, 5.9, 6.0]))
    assert smoother.valid.tolist() == [True, True, False, False, False, True]
