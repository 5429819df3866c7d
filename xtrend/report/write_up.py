"""A paragraph on how the results were made, fit to adapt for a paper."""

from collections.abc import Iterable, Iterator, Sequence

from xtrend.methods import METHODS
from xtrend.models.completeness import LEAST_AT_THE_ENDS
from xtrend.report.noise_notes import noise_sentences
from xtrend.report.presentation import presentation_of
from xtrend.report.view import View

CITATION = (
    "Friedrich, M., Beutner, E., Reuvers, H., Smeekes, S., Urbain, J.-P., Bader, W., Franco, B., "
    "Lejeune, B. and Mahieu, E. (2020). A statistical analysis of time trends in atmospheric "
    "ethane. Climatic Change 162, 105-125. doi:10.1007/s10584-020-02806-2"
)


def _treatment(view: View) -> Iterator[str]:
    if view.is_logarithmic:
        yield f"The fit was to the natural logarithm of {view.subject}."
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


def _noise(views: Sequence[View]) -> Iterator[str]:
    """Each sentence once, with the analyses that it is true of unless those are all."""
    modelled = [v for v in views if v.has_uncertainty and METHODS[v.option("method")].models_memory]
    one_subject = len({view.title for view in modelled}) == 1
    said: dict[str, list[str]] = {}
    for view in modelled:
        for sentence in noise_sentences(view):
            name = view.analysis if one_subject else f"{view.analysis} of {view.title}"
            said.setdefault(sentence, []).append(name)
    for sentence, names in said.items():
        scope = f" ({', '.join(dict.fromkeys(names))})" * (len(names) < len(modelled))
        yield f"{sentence.removesuffix('.')}{scope}."


def _discoveries(view: View) -> str:
    rate = view.data.attrs["fdr_alpha"]
    return f"The false discovery rate was held at {rate:g} by the Benjamini-Hochberg procedure."


def methods_paragraph(views: Iterable[View]) -> str:
    views = list(views)
    versions = ", ".join(dict.fromkeys(view.option("xtrend_version") for view in views))
    sentences = [
        f"Trends were analysed with xtrend {versions}, after Friedrich et al. (2020).",
        *(presentation_of(view).described(view) for view in views),
        "Gaps were not filled.",
        *(sentence for view in views for sentence in _treatment(view)),
        *_noise(views),
        *(_discoveries(view) for view in views if "q_value" in view),
    ]
    return " ".join(dict.fromkeys(sentences))
