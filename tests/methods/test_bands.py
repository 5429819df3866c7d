"""Bands keep only the replicates' tails, in pieces; the answers must be those of the whole."""

import numpy as np
import pytest

from tests.factory import assert_close, red_noise
from tests.literal import bootstrap
from xtrend.methods.bands import RankBands, ScaledBands
from xtrend.methods.tally import Tally

PERIOD = np.arange(30) >= 12
each_size = pytest.mark.parametrize(
    ("count", "alpha"), [(20, 0.05), (99, 0.1), (400, 0.05), (333, 0.5), (60, 0.9)]
)


def band_in_pieces(search, deviations):
    tallies = []
    for start in range(0, len(deviations), 17):
        tally = Tally()
        tally.replicates = range(len(deviations))[start : start + 17]
        search.keep(deviations[tally.replicates].T.copy(), tally)
        tallies.append(tally)
    return search.band(Tally.merged(tallies), PERIOD)


@each_size
def test_rank_bands_are_the_three_step_search(count, alpha):
    deviations = red_noise((count, 30), count, 0.98)
    band = band_in_pieces(RankBands(count, alpha), deviations)
    level, coverage = bootstrap.three_step_search(deviations[:, PERIOD], alpha)
    assert_close([band.pointwise_alpha, band.coverage], [level, coverage])
    assert_close(band.pointwise, bootstrap.basic_interval(0, deviations, alpha))
    assert_close(band.simultaneous, bootstrap.basic_interval(0, deviations, level))


@each_size
def test_scaled_bands_take_the_quantile_of_the_largest_scaled_deviation(count, alpha):
    deviations = red_noise((count, 30), count, 0.9)
    band = band_in_pieces(ScaledBands(count, alpha), deviations)
    reach = bootstrap.quantile(np.abs(deviations), 1 - alpha)
    factor = bootstrap.quantile(np.abs(deviations / reach)[:, PERIOD].max(axis=1), 1 - alpha)
    assert_close(band.pointwise, [-reach, reach])
    assert_close(band.simultaneous, [-factor * reach, factor * reach])
    assert band.coverage >= 1 - alpha - 1e-12


@pytest.mark.parametrize("search", [RankBands, ScaledBands])
@pytest.mark.parametrize(("count", "flagged"), [(39, True), (1999, False)])
def test_too_few_replicates_are_flagged(search, count, flagged):
    band = band_in_pieces(search(count, 0.05), red_noise((count, 30), 0, 0.9))
    assert band.too_few_replicates == flagged
