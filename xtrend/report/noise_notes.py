"""What the calibrated method counted as noise, and whether the answer depends on that."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from xtrend.report import as_text
from xtrend.report.presentation import Cautions, presentation_of
from xtrend.report.view import View

# The factor is a rough estimate. Below this it is not worth a sentence.
_NOTABLE_WIDENING = 1.5
# Of the variances. Members of one ensemble stay within a factor of 2 of each other's.
_MOST_NOISE_RATIO = 2.0


def _duration(years: float) -> str:
    return (
        f"{365.25 * years:.3g} days" if years < 1.1 else f"{as_text.number(round(years, 1))} years"
    )


def _of_the_bends(view: View, fit: str, set_aside: xr.DataArray) -> Iterator[str]:
    """The rule is that of most series, and the others are its exceptions."""
    others = view.usable & ~set_aside
    if others.sum() > set_aside.sum():
        yield (
            f"All variation about {fit} was counted as noise, except that slow bends were counted "
            f"as trend for {view.names(set_aside)}."
        )
        return
    yield (
        f"Variation about {fit} was counted as noise, apart from slow bends too large for the "
        "faster variation to explain, which were counted as trend."
    )
    if others.any():
        yield f"Slow bends too were counted as noise for {view.names(others)}."


def noise_sentences(view: View) -> list[str]:
    """What a method that models the noise's memory counted as noise."""
    if view.option("noise"):
        return [
            "The noise was that of a reference run or ensemble, so the record's own slow variation "
            "was not counted as noise."
        ]
    limit = view.option("max_memory")
    if limit.replace(".", "").isdecimal():
        limit += " years"
    # Results of 0.1.0 and 0.2.0 record no default. That of 0.1.0 was always "span".
    has_band = "band_coverage" in view and view.option("xtrend_version") != "0.1.0"
    if limit in ("", "auto") and has_band:
        years = np.unique(view.half_window.values[view.usable.values] / 2)
        limit = "half the bandwidth" + (f" ({_duration(years[0])})" if len(years) == 1 else "")
    fit = "a flexible trend" if "bandwidth" in view else "the fit"
    # Bends are not set aside, for one, beside a step that they could have made.
    set_aside = view.usable & (view["span_widening"].notnull() if "span_widening" in view else True)
    if limit == "auto" and presentation_of(view).sets_bends_aside and set_aside.any():
        return list(_of_the_bends(view, fit, set_aside))
    if limit in ("", "auto", "span"):
        return [f"All variation about {fit} was counted as noise, however long its memory."]
    return [
        f"Noise was allowed a memory of at most {limit}; slower variation, natural or not, was "
        "counted as trend."
    ]


def _lost_under_span(view: View) -> xr.DataArray | None:
    """Where a finding is significant, but would not be with the wider interval."""
    widening, name = view["span_widening"], presentation_of(view).estimates[0]
    if "p_value" not in view or presentation_of(view).joint:
        return None
    if "critical_value" in view:
        power = 1 if view.analysis == "monotonicity_test" else 2  # the others square the data
        survives = view["statistic"] > view["critical_value"] * widening**power
    elif f"{name}_lower" in view:
        half_width = (view[f"{name}_upper"] - view[f"{name}_lower"]) / 2
        survives = abs(view[name]) > half_width * widening
    else:
        return None
    lost = (view["p_value"] <= view.alpha) & ~survives
    return lost.any([dim for dim in lost.dims if dim not in widening.dims])


def under_span(view: View) -> Iterator[str]:
    """What ``max_memory="span"`` would give, if that differs."""
    if "span_widening" not in view:
        return
    widening = view["span_widening"].where(view.usable)
    depends = widening > _NOTABLE_WIDENING
    if not depends.any():
        return
    least, most = (float(f"{each(widening.where(depends)):.2g}") for each in (np.nanmin, np.nanmax))
    factor = f"about {most:g}" if least == most else f"{least:g} to {most:g}"
    which = f" for {view.names(depends)}" if view.n_series > 1 and not depends.all() else ""
    sentence = (
        f'The answer depends on counting slow bends as trend{which}: max_memory="span", which '
        f"counts them as noise, would make the uncertainty {factor} times as large"
    )
    name, lost = presentation_of(view).estimates[0], _lost_under_span(view)
    if f"{name}_lower" in view and not view[name].ndim and not name.endswith("_year"):
        lower, upper = view.limits(name)
        half_width = float(f"{most * (upper - lower) / 2:.2g}")
        sentence += f" ({name.replace('_', ' ')} roughly {view.value(name):.3g} ± {half_width:g})"
    if lost is not None and (lost := lost & depends).any():
        where = f" for {view.names(lost)}" if view.n_series > 1 else ""
        sentence += f", and the finding perhaps not significant{where}"
    yield f"{sentence}. Only a control run or an ensemble, as noise=, can settle which is right."


def cautions_of_the_reference(view: View) -> Cautions:
    if "noise_ratio" not in view:
        return
    ratio = view["noise_ratio"]
    yield (
        f"The record varies over {_MOST_NOISE_RATIO:g} times as much as the reference noise "
        "(noise_ratio), so intervals may be too narrow; check that the reference is of the same "
        "quantity, units, place and averaging.",
        ratio > _MOST_NOISE_RATIO,
    )
    yield (
        f"The reference noise varies over {_MOST_NOISE_RATIO:g} times as much as the record "
        "(noise_ratio), so intervals may be too wide; check that the reference is of the same "
        "quantity, units, place and averaging.",
        ratio < 1 / _MOST_NOISE_RATIO,
    )
