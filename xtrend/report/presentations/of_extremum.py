from xtrend.report.columns import AT_EDGE, SMOOTHER, Column, Layout
from xtrend.report.presentation import Cautions, Presentation
from xtrend.report.view import View

_MOST_WITHOUT_EXTREMUM = 0.1  # share of the replicates
_COLUMNS = (
    Column("date", "extremum_year", "year"),
    Column("trend there", "value", "value"),
    AT_EDGE,
    Column("replicates without one", "n_no_extremum"),
)


class ExtremumPresentation(Presentation):
    layouts = (Layout("Extremum", _COLUMNS), Layout("Smoother", SMOOTHER))
    sentence = "The date of the smooth trend's extremum was estimated."
    dated = "extremum_year"
    estimates = ("extremum_year",)

    def name(self, view: View) -> str:
        return f"{view.option('kind').capitalize()}imum of the trend"

    def cautions(self, view: View) -> Cautions:
        if "n_no_extremum" in view:
            yield (
                f"Over {_MOST_WITHOUT_EXTREMUM:.0%} of the replicates have no extremum inside the "
                "period, so the trend may only rise or only fall.",
                view["n_no_extremum"] > _MOST_WITHOUT_EXTREMUM * view.n_boot,
            )
        edge = "The extremum is at an end of the period, so the trend may not have turned at all."
        yield edge, view["at_edge"]
