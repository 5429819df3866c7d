from collections.abc import Iterator

import numpy as np
import xarray as xr

from xtrend.report.columns import SMOOTHER, Column, Layout
from xtrend.report.presentation import Cautions, Presentation
from xtrend.report.view import View

_LEVELS = (Column("band coverage", "band_coverage"), Column("pointwise alpha", "pointwise_alpha"))
BAND = Layout("Smoother", (*SMOOTHER, *_LEVELS))


class SmoothTrendPresentation(Presentation):
    layouts = (
        Layout(
            "Trend", tuple(Column(f"{end} trend", end, "value") for end in ("lowest", "highest"))
        ),
        BAND,
    )
    sentence = "A smooth trend was estimated by kernel regression."
    unreliable_under_awb = True

    def digests(self, view: View) -> dict[str, xr.Variable]:
        curve, dim = view[self.curve].variable, view.time_dim
        found = {"lowest": curve.fillna(np.inf).min(dim), "highest": curve.fillna(-np.inf).max(dim)}
        if "band_lower" in view:
            outside = (curve < view["band_lower"].variable) | (curve > view["band_upper"].variable)
            found["leaves_band"] = outside.any(dim)
            if "residual" in view and self.curve == "trend":
                values = curve + view["residual"].variable
                reach = values.fillna(-np.inf).max(dim) - values.fillna(np.inf).min(dim)
                width = (view["band_upper"] - view["band_lower"]).variable
                found["band_exceeds_data"] = (width > reach).any(dim) & (reach > 0)
        return found

    def notes(self, view: View) -> Iterator[str]:
        if view.option("method") == "calibrated" and view.n_boot:
            yield "Intervals and band are about a bias-corrected curve, so may not contain trend."

    def cautions(self, view: View) -> Cautions:
        if "leaves_band" in view:
            yield (
                "The trend leaves its own band, which allows for the smoother's bias; pass "
                'degree=1, seasonal="joint" or a smaller bandwidth to lessen the bias.',
                view["leaves_band"],
            )
        if "band_exceeds_data" in view:
            yield (
                "The band is in places wider than the range of the data, since a window there "
                "holds too few values to show the size of the noise; pass a larger bandwidth, or a "
                "period that leaves out the ends.",
                view["band_exceeds_data"],
            )
