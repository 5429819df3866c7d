"""The data less the harmonics."""

from xtrend.analyses.base import Analysis
from xtrend.analyses.variables import TIME, Variable
from xtrend.arrays import Named
from xtrend.methods.bootstrap_errors import Errors
from xtrend.methods.tally import Tally
from xtrend.models.seasonal import adjustment_of, flexible_noise
from xtrend.options import Options


class SeasonalAnalysis(Analysis):
    """An analysis of the adjusted data that has nothing of its own to bootstrap."""

    def fit(self) -> None:
        self.adjustment = adjustment_of(self.sampling, self.options.seasonal)
        self.noise = flexible_noise(self.series, self.sampling.line, self.options.max_memory)
        self.residuals = self.noise.residuals

    def replicate(self, errors: Errors, tally: Tally) -> None:
        """Only the covariates have intervals."""

    def summarise(self, tally: Tally) -> Named:
        return {}


class Deseasonalize(SeasonalAnalysis):
    name = "deseasonalize"

    @classmethod
    def own_variables(cls, options: Options) -> list[Variable]:
        return [Variable("deseasonalized", "deseasonalized {}", "value", (TIME,))]

    def estimates(self) -> Named:
        fourier, _ = self.adjustment.coefficients(self.series.values)
        values = self.series.values - self.sampling.fourier @ fourier + self.series.level
        return {"deseasonalized": self.sampling.on_grid(values)}
