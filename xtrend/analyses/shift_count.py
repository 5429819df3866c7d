"""Does a record support one more shift in level? ``break_count.py`` counts from these tests."""

from dataclasses import replace

from xtrend.analyses.base import Analysis
from xtrend.analyses.break_test import with_absorbed_cosines
from xtrend.analyses.variables import Variable
from xtrend.arrays import Floats, Named
from xtrend.methods.bootstrap_errors import Errors
from xtrend.methods.inference import p_value
from xtrend.methods.method import ErrorSource
from xtrend.methods.tally import Tally
from xtrend.models.shift_score import shift_scores
from xtrend.models.shift_sets import shift_sets, stepped_model
from xtrend.models.steps_or_bends import signal_of_steps
from xtrend.options import Options
from xtrend.status import Status, UnusableSeriesError


class NextShiftTest(Analysis):
    """Tests ``options.n_shifts`` shifts against one fewer, by the score of ``shift_score.py``.

    The shift in question is the weakest of the best set, and replicates search for one beside the
    others. The noise is what the whole set leaves, since a large shift would pass for persistence.
    """

    name = "stepped_trend"
    batch_copies = 6

    @classmethod
    def own_variables(cls, options: Options) -> list[Variable]:
        return [Variable("p_value", "p-value of this many shifts against one fewer")]

    def fit(self) -> None:
        options = self.options
        sets = shift_sets(self.series, options.trim, with_slope=options.with_slope)
        fewer = sets.best(options.n_shifts - 1)
        if not sets.residuals(fewer).any():
            raise UnusableSeriesError(Status.EXACT_FIT)
        rows = sets.best(options.n_shifts)
        others = sets.without_weakest(rows)
        gain = max(sets.gain(rows) - sets.gain(fewer), 0.0)
        self.search = sets.search_beside(others)
        (score,), (gain_beside_others,) = self._scores(sets.residuals(others)[:, None])
        # Two shifts chosen together flatter each other, so count the gain over the best fewer.
        self.score = score * gain / gain_beside_others if gain_beside_others else 0.0
        self.residuals = sets.residuals(rows)
        model = with_absorbed_cosines(self.search.model, self.sampling, options.n_shifts)
        stepped = stepped_model(self.sampling, rows, with_slope=options.with_slope)
        signal = signal_of_steps(self.series, stepped, len(rows), gain)
        self.noise = self.noise_left_by(model, signal)
        # A staircase leaves too little of a curve for the noise model to learn that it was one.
        if signal is None and sets.advantage_over_curve(rows) < 0:
            self.score = 0.0

    def _scores(self, values: Floats) -> tuple[Floats, Floats]:
        return shift_scores(self.search, values, float(self.series.rounding))

    def error_source(self) -> ErrorSource:
        return replace(super().error_source(), rescaled=False)  # the score has no units

    def estimates(self) -> Named:
        return {}

    def replicate(self, errors: Errors, tally: Tally) -> None:
        tally.keep("score", self._scores(errors.values)[0])

    def summarise(self, tally: Tally) -> Named:
        return {"p_value": p_value(self.score, tally["score"])}
