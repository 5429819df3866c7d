"""A paragraph on how the results were made, fit to adapt for a paper."""

from collections.abc import Iterable, Iterator

import numpy as np

from xtrend.methods import METHODS
from xtrend.models.completeness import LEAST_AT_THE_ENDS
from xtrend.report import as_text
from xtrend.report.presentation import presentation_of
from xtrend.report.view import View

CITATION = (
    "Friedrich, M., Beutner, E., Reuvers, H., Smeekes, S., Urbain, J.-P., Bader, W., Franco, B., "
    "Lejeune, B. and Mahieu, E. (2020). A statistical analysis of time trends in atmospheric "
    "ethane. Climatic Change 162, 105-125. doi:10.1007/s10584-020-02806-2"
)


def _duration(years: float) -> str:
    return (
        f"{365.25 * years:.3g} days" if years < 1.1 else f"{as_text.number(round(years, 1))} years"
    )


def noise_sentence(view: View) -> str:
    """What a method that models the noise's memory counted as noise."""
    limit = view.option("max_memory")
    if limit.replace(".", "").isdecimal():
        limit += " years"
    # Results of 0.1.0 record no limit, and had none.
    if not limit and "band_coverage" in view and view.option("xtrend_version") != "0.1.0":
        years = np.unique(view.half_window.values[view.usable.values] / 2)
        limit = "half the bandwidth" + (f" ({_duration(years[0])})" if len(years) == 1 else "")
    if limit in ("", "span"):
        fit = "a flexible trend" if "bandwidth" in view else "the fit"
        return f"All variation about {fit} was counted as noise, however long its memory."
    return (
        f"Noise was allowed a memory of at most {limit}; slower variation, natural or not, was "
        "counted as trend."
    )


def _treatment(view: View) -> Iterator[str]:
    harmonics = view["harmonics"].values[view.usable.values]
    if harmonics.any():
        least, most = int(harmonics.min()), int(harmonics.max())
        count = str(most) if least == most else f"{least} to {most}"
        yield f"The seasonal cycle of {view.subject} was modelled by {count} annual harmonics."
    if share := view.option("min_completeness"):
        yield (
            f"Series were left out if they covered under {float(share):.0%} of the period, or "
            f"under {LEAST_AT_THE_ENDS:.0%} of its first or last tenth."
        )
    if view.option("covariates"):
        yield f"The covariates were {view.option('covariates')}."
    if view.option("sigma"):
        yield presentation_of(view).weighting
    if view.has_uncertainty:
        method = METHODS[view.option("method")]
        drawn = f" ({view.n_boot} replicates, seed {view.option('seed')})" * method.draws
        yield f"Uncertainty is at the {view.level} level, from {method.description}{drawn}."
        if method.models_memory:
            yield noise_sentence(view)
    if "q_value" in view:
        rate = view.data.attrs["fdr_alpha"]
        yield f"The false discovery rate was held at {rate:g} by the Benjamini-Hochberg procedure."


def methods_paragraph(views: Iterable[View]) -> str:
    views = list(views)
    versions = ", ".join(dict.fromkeys(view.option("xtrend_version") for view in views))
    sentences = [
        f"Trends were analysed with xtrend {versions}, after Friedrich et al. (2020).",
        *(presentation_of(view).sentence for view in views),
        "Gaps were not filled.",
        *(sentence for view in views for sentence in _treatment(view)),
    ]
    return " ".join(dict.fromkeys(sentences))
