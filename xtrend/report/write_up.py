"""A paragraph on how the results were made, fit to adapt for a paper."""

from collections.abc import Iterable, Iterator

from xtrend.report.view import View

CITATION = (
    "Friedrich, M., Beutner, E., Reuvers, H., Smeekes, S., Urbain, J.-P., Bader, W., Franco, B., "
    "Lejeune, B. and Mahieu, E. (2020). A statistical analysis of time trends in atmospheric "
    "ethane. Climatic Change 162, 105-125. doi:10.1007/s10584-020-02806-2"
)

_ANALYSES = {
    "linear_trend": "A straight line was fitted by least squares.",
    "break_test": (
        "A straight line was tested against one whose slope changes at an unknown date."
    ),
    "broken_trend": "A continuous line with one break was fitted by least squares.",
    "segmented_trend": (
        "A continuous line with several breaks, an extension of the paper, was fitted by least "
        "squares."
    ),
    "select_bandwidth": "Bandwidths were compared by modified cross-validation.",
    "smooth_trend": "A smooth trend was estimated by kernel regression.",
    "growth_rate": (
        "The growth rate, an extension of the paper, is the slope of a kernel-weighted local line."
    ),
    "extremum": "The date of the smooth trend's extremum was estimated.",
    "linearity_test": "The smooth trend was tested against a straight line.",
    "shape_test": "The smooth trend was tested against a parametric shape.",
    "monotonicity_test": "Monotonicity was tested by the U1 and U2 statistics.",
    "compare_trends": (
        "Linear slopes were compared between series, an extension of the paper, with bootstrap "
        "multipliers shared by timestamp."
    ),
}
_BOOTSTRAPS = {
    "awb": "the paper's autoregressive wild bootstrap",
    "calibrated": (
        "xtrend's calibrated bootstrap, which departs from the paper's by modelling the noise's "
        "persistence and studentising"
    ),
}


def _treatment(view: View) -> Iterator[str]:
    harmonics = view["harmonics"].values[view.usable.values]
    if harmonics.any():
        least, most = int(harmonics.min()), int(harmonics.max())
        count = str(most) if least == most else f"{least} to {most}"
        yield f"The seasonal cycle of {view.subject} was modelled by {count} annual harmonics."
    if view.option("covariates"):
        yield f"The covariates were {view.option('covariates')}."
    if view.option("sigma"):
        yield "Observations were weighted by the inverse of their variance."
    if view.n_boot:
        yield (
            f"Uncertainty is at the {view.level} level, from {_BOOTSTRAPS[view.option('method')]} "
            f"({view.n_boot} replicates, seed {view.option('seed')})."
        )
    if "q_value" in view:
        rate = view.data.attrs["fdr_alpha"]
        yield f"The false discovery rate was held at {rate:g} by the Benjamini-Hochberg procedure."


def methods_paragraph(views: Iterable[View]) -> str:
    views = list(views)
    versions = ", ".join(dict.fromkeys(view.option("xtrend_version") for view in views))
    sentences = [
        f"Trends were analysed with xtrend {versions}, after Friedrich et al. (2020).",
        *(_ANALYSES[view.analysis] for view in views),
        "Gaps were not filled.",
        *(sentence for view in views for sentence in _treatment(view)),
    ]
    return " ".join(dict.fromkeys(sentences))
