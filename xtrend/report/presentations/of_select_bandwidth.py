from xtrend.report.cautions import NARROW_GRID
from xtrend.report.columns import AT_EDGE, BANDWIDTH, Column, Layout
from xtrend.report.presentation import Cautions, Presentation
from xtrend.report.view import View


def _local_minima(row: View) -> str:
    minima = row["candidate"].values[row["is_local_minimum"].values == 1]
    return ", ".join(f"{each:g}" for each in minima) or "none"


class SelectBandwidthPresentation(Presentation):
    layouts = (
        Layout(
            "Bandwidth",
            (BANDWIDTH, AT_EDGE, Column("local minima", "criterion", cell=_local_minima)),
        ),
    )
    sentence = "Bandwidths were compared by modified cross-validation."

    def name(self, view: View) -> str:
        return "Choice of bandwidth"

    def cautions(self, view: View) -> Cautions:
        yield NARROW_GRID, view["at_edge"]
