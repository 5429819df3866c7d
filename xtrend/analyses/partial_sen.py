"""``sen_trend`` within seasons, or with values below a detection limit."""

from dataclasses import dataclass

import numpy as np

from xtrend.analyses.parametric import trend_components
from xtrend.analyses.robust import RobustTrend
from xtrend.analyses.score_inversion import LINEAR_TAU, ScoreInversion
from xtrend.analyses.variables import Variable
from xtrend.arrays import Bools, Floats, Ints, Named
from xtrend.methods.bootstrap_errors import Errors
from xtrend.methods.tally import Tally
from xtrend.models.centring import typical_size
from xtrend.models.gehan import Comparisons, RankRegression, censored_median
from xtrend.models.noise import Noise
from xtrend.models.partial_pairs import PartialPairSlopes
from xtrend.models.regression import Regression
from xtrend.models.sampling import FEWEST_OBSERVATIONS, Sampling, Series
from xtrend.models.ties import Ties, share_that_matters
from xtrend.options import Options, Within
from xtrend.status import Status, UnusableSeriesError

# As many as the shortest record without seasons has.
_FEWEST_PAIRS = FEWEST_OBSERVATIONS * (FEWEST_OBSERVATIONS - 1) / 2
# Of the record, within which the hidden share is counted. A wider window blurs a change of limit.
_SHARE_OF_WINDOW = 0.1


def _strata_and_times(sampling: Sampling, within: Within | None) -> tuple[Ints, Floats]:
    """(n,) seasons, and (n,) times in spans. A season's time is its year; DJF's is January's."""
    if within is None:
        return np.zeros(sampling.n, int), sampling.x
    months = sampling.stamps.months
    years, seasons = np.divmod(months, 12) if within == "month" else np.divmod((months + 1) // 3, 4)
    return np.unique(seasons, return_inverse=True)[1], (years - years[0]) / sampling.span


def _fitted_to_scores(sampling: Sampling, censored: Bools) -> Regression:
    """The line's terms, in proportion to how much the scores can vary at each time.

    Where a limit hides everything the scores are constant, so the fit takes its level and slope
    from the other stretches alone. With a share c hidden, a score's variance goes as 1 - c^3.
    """
    from scipy.ndimage import uniform_filter1d

    if not censored.any():
        return sampling.line
    window = max(round(_SHARE_OF_WINDOW * sampling.n), FEWEST_OBSERVATIONS)
    hidden = uniform_filter1d(censored.astype(float), window).clip(0, 1)
    return Regression(sampling.line.design * np.sqrt(1 - hidden**3)[:, None], sampling.weights)


@dataclass(frozen=True)
class _PartialLine:
    """The line through a series less any harmonics and covariates, which a rank regression gives.

    Attributes
    ----------
    coefficients
        (p,) coefficients of ``sampling.line``.
    season_levels, residuals
        (n,) each value's season's level about the line, and what is left.
    """

    pairs: PartialPairSlopes
    regression: RankRegression | None
    coefficients: Floats
    season_levels: Floats
    residuals: Floats

    @classmethod
    def of(cls, series: Series, times: Floats, comparisons: Comparisons) -> "_PartialLine":
        sampling, strata, censored = series.sampling, comparisons.strata, comparisons.censored
        design, regression, effects = sampling.line.design, None, np.empty(0)
        if design.shape[1] > 2:
            regression = RankRegression(series.values, design[:, 1:], comparisons)
            effects = regression.coefficients[1:]
        adjusted = series.values - design[:, 2:] @ effects
        seasons = [strata == each for each in range(strata.max() + 1)]
        if max(np.ptp(adjusted[own]) for own in seasons) <= comparisons.tie:
            raise UnusableSeriesError(Status.CONSTANT)
        pairs = PartialPairSlopes(times, adjusted, comparisons)
        if pairs.total < _FEWEST_PAIRS * comparisons.weights.min() ** 2 - 1e-9:
            raise UnusableSeriesError(Status.TOO_SHORT)
        if pairs.most_tau < 1e-9:
            raise UnusableSeriesError(Status.TOO_CENSORED)
        (rise,) = pairs.at()
        left = adjusted - rise * sampling.x
        levels = np.array([censored_median(left[own], censored[own]) for own in seasons])[strata]
        coefficients = np.r_[levels.mean(), rise, effects]
        residuals = series.significant(left - levels)
        return cls(pairs, regression, coefficients, levels - levels.mean(), residuals)


class PartialSenTrend(RobustTrend):
    """To first order, tau is linear in Gehan's scores of the residuals.

    The method resamples them in time order, and so allows for correlation between seasons. Its
    stack holds one series.
    """

    name = "sen_trend"

    @classmethod
    def own_variables(cls, options: Options) -> list[Variable]:
        return []  # ``SenTrend`` declares them, and hands a series over

    def ties_among(self, values: Floats, rounding: Floats) -> Ties:
        """Of the detected values, since limits are not rounded readings."""
        return Ties(values[:, ~self.censored], rounding)

    def offsets(self, ties: Ties) -> Floats:
        """A limit stays below the values that were rounded to it."""
        offsets = np.full((1, self.sampling.n), -0.5)
        offsets[:, ~self.censored] = ties.offsets()
        return offsets

    def fit(self) -> None:
        series, sampling = self.centred.members(0), self.sampling
        self.censored = np.zeros(sampling.n, bool) if series.censored is None else series.censored
        n_terms = sampling.line.design.shape[1]
        if np.count_nonzero(~self.censored) < max(FEWEST_OBSERVATIONS, n_terms):
            raise UnusableSeriesError(Status.TOO_CENSORED)
        strata, times = _strata_and_times(sampling, self.options.within)
        if not np.ptp(times):
            raise UnusableSeriesError(Status.TOO_SHORT)
        root_weights = np.sqrt(sampling.weights)
        comparisons = Comparisons(strata, self.censored, root_weights, float(series.rounding))
        self.textbook = self.line = _PartialLine.of(series, times, comparisons)
        rise = self.textbook.coefficients[[1]]
        about_line = series.values - rise * times
        is_held = self._tied_share(about_line, comparisons) >= share_that_matters(sampling.n)
        is_held &= bool(self.textbook.residuals.any())  # a perfect fit needs no rounding to tie
        spread, self.steps = self.spread(rise, np.array([is_held]), about_line[np.newaxis])
        if not np.isnan(self.steps).all():
            self.line = _PartialLine.of(spread.members(0), times, comparisons)

        # Scores are put in the data's units, in which rounding error is judged.
        residuals = self.line.residuals
        size = typical_size(residuals if residuals.any() else series.values, series.rounding)
        to_data_units = size / np.bincount(strata, root_weights)[strata]
        self.fitted = _fitted_to_scores(sampling, self.censored)
        scores = self.fitted.residuals(to_data_units * comparisons.scores(residuals))
        self.residuals = series.significant(scores)[:, None]
        self.rows = self._rows(comparisons) / to_data_units
        self.noise = self._noise(float(size))

    def _tied_share(self, values: Floats, comparisons: Comparisons) -> float:
        """Of the pairs of detected ``values`` within a season."""
        tied, in_season = (
            np.bincount(groups[~self.censored])
            for groups in (comparisons.ranks(values), comparisons.strata)
        )
        return float(tied @ (tied - 1)) / max(float(in_season @ (in_season - 1)), 1)

    def _noise(self, size: float) -> Noise:
        # Beyond four typical residuals, about 2.7 standard deviations, a spike counts for no more.
        line = self.sampling.line
        bounded = line.residuals(self.line.residuals.clip(-4 * size, 4 * size))
        return self.noise_of_scores(
            self.line.coefficients[np.newaxis, [1]], bounded[:, None], self.fitted
        )

    def _rows(self, comparisons: Comparisons) -> Floats:
        """(1 + covariates, n): what turns Gehan's scores into tau, and into each effect."""
        pairs, regression, strata = self.line.pairs, self.line.regression, comparisons.strata
        # Among m values, this multiple of Spearman's sum has the variance of Kendall's S.
        m = np.bincount(strata)
        to_kendall = np.sqrt(1 + 2.5 / m) * m / (m + 1) / np.bincount(strata, comparisons.weights)
        tau = comparisons.weights * pairs.time_scores * to_kendall[strata] / pairs.total
        if regression is None:
            return tau[np.newaxis]
        tau = tau - tau @ regression.sensitivity[:, 1:] @ regression.solver[1:]
        n_covariates = len(self.options.covariates)
        return np.vstack([tau, regression.solver[len(regression.solver) - n_covariates :]])

    def estimates(self) -> Named:
        series, sampling, line = self.centred, self.sampling, self.line
        coefficients, levels = line.coefficients[:, None], line.season_levels[:, None]
        results = self.line_estimates(coefficients.T, self.steps, season_levels=levels)
        if self.options.components:
            fitted = sampling.line.design @ coefficients + levels
            results |= trend_components(series, coefficients, series.values - fitted)
            if self.options.within:
                results["seasonal"] = results["seasonal"] + sampling.on_grid(levels.T)
            results["below_limit"] = sampling.on_grid(1.0 * self.censored[np.newaxis])
        return results | {
            "tau": np.array([self.textbook.pairs.tau()]),
            "tied": self.ties.share,
            "n_censored": np.array([np.count_nonzero(self.censored)]),
            "misfit": self.noise.misfit(),
            "persistence": self.multipliers.persistence(self.noise),
        }

    def replicate(self, errors: Errors, tally: Tally) -> None:
        tally.keep("scores", errors.project(self.rows).swapaxes(0, 1))

    def summarise(self, tally: Tally) -> Named:
        span, pairs = self.sampling.span, self.line.pairs
        coefficients, scores = self.line.coefficients[np.newaxis], tally["scores"]
        reach = LINEAR_TAU * pairs.most_tau
        slope = ScoreInversion(
            coefficients[:, 1] / span, lambda falls: pairs.at(falls) / span, reach
        )
        size, tau = slope.size_at_zero(np.array([pairs.tau()])), scores[:, 0]
        results = slope.tested(self.method, "slope", tau, size)
        results |= self.resolved_of_first_score(results["p_value"], size, tau, self.rows[:1], 1.0)
        effects = coefficients[:, self.sampling.covariate_columns]
        return results | self.method.interval("coefficient", effects, scores[:, 1:])
