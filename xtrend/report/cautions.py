"""What a reader should know before quoting a result."""

import math
from typing import NamedTuple

import numpy as np
import xarray as xr

from xtrend.models.shift_search import CLEAR_ADVANTAGE
from xtrend.options import AUTO_HARMONICS, DEFAULT_BANDWIDTHS
from xtrend.report import as_text
from xtrend.report.noise_notes import cautions_of_the_reference
from xtrend.report.positions import is_field
from xtrend.report.presentation import FEWEST_FOR_AWB, Cautions, presentation_of
from xtrend.report.view import View

MOST_PERSISTENCE = 0.15
"""Above it method="awb" is unreliable (docs/calibration.md)."""

MOST_MISFIT = 30

_FEWEST_IN_TAIL = 5
_LEAST_OF_BASELINE = 0.8
_SHORTEST_RECORD = 2.0  # years
_EARLIEST_LIKELY_YEAR = 1000
_MOST_UNSEARCHED = 0.15  # of the span at one end, beyond trim

_LEAST_SHARE_OF_SPAN = 2 / 3  # 35 years of 50 are still much the same period; 30 are not
_LEAST_COMPLETENESS = 0.7  # as in the IPCC's maps
_RESISTANT = ("sen_trend", "quantile_trend")  # a few wild values hardly move these

# Beyond it, discoveries at the usual rate turn on p-values under 0.001. On the study's maps of 400
# cells, three in ten of awb's were false.
_MOST_TESTS_FOR_AWB = 50
_REMEDY = 'pass method="calibrated".'
NARROW_GRID = (
    "Cross-validation chose an end of its range of bandwidths; look at the criterion of "
    "select_bandwidth, and pass a bandwidth that suits the question."
)
_COUNTS = {
    "n_duplicates": "Values that shared a time were averaged",
    "n_unsorted": "Values out of time order were sorted",
    "n_infinite": "Infinite values were taken as missing",
}


class Caution(NamedTuple):
    message: str
    series: str
    """The names of those affected; empty if all are."""


def _few_beside_the_date(view: View) -> xr.DataArray | bool:
    """Whether a given date leaves few values on one side, were they evenly spread."""
    if not (view.option("break_date") or view.option("shift_date")):
        return False
    before = (view[presentation_of(view).dated] - view["first_year"]) / view.span
    return (0.5 - abs(before - 0.5)) * view["n_obs"] < FEWEST_FOR_AWB


def _of_the_method(view: View) -> Cautions:
    method = view.option("method")
    if method == "calibrated" or not view.has_uncertainty:
        return
    given = view.option("break_date") or view.option("shift_date")
    if presentation_of(view).unreliable_under_awb and view.n_boot and not given:
        yield f'method="awb" is unreliable for this analysis; {_REMEDY}', None
    elif view.n_boot:
        yield (
            f'method="awb" is unreliable where an estimate rests on so few values; {_REMEDY}',
            presentation_of(view).too_few_for_awb(view) | _few_beside_the_date(view),
        )
    if view.option("residuals") == "alternative" and presentation_of(view).chooses_residuals:
        yield f'method="awb" is unreliable with residuals="alternative"; {_REMEDY}', None
    if view.n_boot and view.data.attrs.get("fdr_tests", 0) > _MOST_TESTS_FOR_AWB:
        yield (
            'Among so many tests method="awb" does not hold the false discovery rate, since its '
            f"smallest p-values are far too small; {_REMEDY}",
            None,
        )
    fault = "intervals too narrow, p-values too small"
    if not view.n_boot:
        fault = "intervals too narrow on long memory, and far too wide on cycles such as ENSO"
    yield (
        f"The noise is persistent (persistence above {MOST_PERSISTENCE:g}), which makes "
        f'method="{method}" unreliable: {fault}; {_REMEDY}',
        view["persistence"] > MOST_PERSISTENCE,
    )


def _of_the_replicates(view: View) -> Cautions:
    n_boot, attrs = view.n_boot, view.data.attrs
    enough = math.ceil(_FEWEST_IN_TAIL / view.alpha - 1e-9) - 1
    if 0 < n_boot < enough:
        yield (
            f"n_boot={n_boot} is too small for alpha={view.alpha:g}: limits rest on the few most "
            f"extreme replicates, and no p-value can be below {1 / (n_boot + 1):.2g}; "
            f"pass at least n_boot={enough}.",
            None,
        )
    if "too_few_replicates" in view:
        yield (
            "There are too few replicates for the band to reach its level; pass a larger n_boot.",
            view["too_few_replicates"],
        )
    if attrs.get("fdr_fewest_discoveries", 1) > 1:
        yield (
            f"n_boot={n_boot} cannot resolve fewer than {attrs['fdr_fewest_discoveries']} "
            f"discoveries among {attrs['fdr_tests']} tests, so isolated ones are missed; "
            "pass a larger n_boot.",
            None,
        )


def _of_the_fit(view: View) -> Cautions:
    yield from presentation_of(view).cautions(view)
    if "step_advantage" in view and "break_year" in view:
        yield (
            "A step in level fits clearly better than a change of slope, so the break's date and "
            "slopes may be artefacts of it; try level_shift.",
            view["step_advantage"] > CLEAR_ADVANTAGE,
        )
    if "baseline_coverage" in view:
        yield (
            f"The observations cover under {_LEAST_OF_BASELINE:.0%} of the baseline's period, so "
            "percentages refer to that part of it, or are missing; pass a period that they cover.",
            view["baseline_coverage"] < _LEAST_OF_BASELINE,
        )
    if "misfit" in view:
        consequence = (
            "They count as noise, so intervals may be far too wide and tests weak; try more breaks "
            '(segmented_trend), a curve (smooth_trend), or method="calibrated" with '
            'max_memory="auto" to count them as trend.'
        )
        if "span_widening" in view or "noise_ratio" in view:
            consequence = (
                "It describes the record only on average; more breaks (segmented_trend) or a curve "
                "(smooth_trend) would show its course."
            )
        yield (
            f"The fitted shape misses slow swings that dwarf the scatter. {consequence}",
            view["misfit"] > MOST_MISFIT,
        )
    yield from cautions_of_the_reference(view)
    if "search_start_year" in view:
        margin = (view["search_start_year"] - view["first_year"]).clip(
            min=view["last_year"] - view["search_end_year"]
        )
        yield (
            "Much of the span was not searched for breaks, because trim counts observations and "
            "they are unevenly spread; average to one step, as in da.resample(time='MS').mean(), "
            "or pass a smaller trim.",
            margin / view.span > float(view.option("trim")) + _MOST_UNSEARCHED,
        )
    if view.option("bandwidth") == "mcv" and "bandwidth" in view and "criterion" not in view:
        given = view.option("bandwidths")
        grid = [float(each) for each in given.split(",")] if given else DEFAULT_BANDWIDTHS
        yield NARROW_GRID, view["bandwidth"].isin([min(grid), max(grid)])


def _of_the_record(view: View) -> Cautions:
    yield (
        "The record is under two years long, so the trend may hold part of the seasonal cycle.",
        view.span < _SHORTEST_RECORD,
    )
    # Each Fourier pair takes two observations a year, and the level one.
    wanted = np.floor(((view["n_obs"] - 1) / view.span - 1) / 2).clip(max=AUTO_HARMONICS)
    yield (
        "Fewer harmonics were fitted than the sampling calls for, so the trend holds part of any "
        "seasonal cycle; use a record that covers more of the year.",
        (view["harmonics"] < wanted)
        & (view.span >= _SHORTEST_RECORD)
        & (view["months_observed"] == 12 if "months_observed" in view else True)
        & (view.option("harmonics") == "auto" and not view.option("within")),
    )
    if view.option("time_units") == "assumed":
        yield (
            "The times are bare numbers, and were taken as years. If they count months, days or "
            "anything else, give dates instead; if they are years, set attrs['units'] = 'year'.",
            view["first_year"] < _EARLIEST_LIKELY_YEAR,
        )
    if "hours_change" in view:
        yield (
            "The hours of the day that were sampled change over the record, so any daily cycle "
            "passes for a trend; keep only hours that were sampled throughout.",
            (view["hours_change"] == 1) & (view["daily_harmonics"] == 0),
        )
    for name, message in _COUNTS.items():
        yield f"{message}: {int(view[name].where(view.usable).sum())} in all.", view[name] > 0


def _of_the_values(view: View) -> Cautions:
    """Results of 0.2.0 and before lack these variables."""
    if "outlier" in view and view.analysis not in _RESISTANT:
        found = np.unique(view["outlier"].where(view.usable))
        shown = ", ".join(as_text.label(each) for each in found[np.isfinite(found)][:3])
        yield (
            f"A value lies absurdly far from the rest of its series ({shown}), and can decide the "
            "fit alone. If it is a code for missing data or an error, mask it, as in "
            "da.where(da != result.outlier); if it is real, try sen_trend.",
            view["outlier"].notnull(),
        )
    if "n_invalid" in view:
        invalid = view["n_invalid"]
        count = int(invalid.where(view.usable).sum())
        if view.option("invalid_values") == "masked":
            yield (
                f"Values beyond the declared valid range were taken as missing: {count} in all.",
                invalid > 0,
            )
        else:  # if all are beyond it, the units have plainly changed
            yield (
                f"Values beyond the valid range in attrs were kept, {count} in all, since the data "
                "may have been converted after it was declared. If it still holds, mask them with "
                "da.where; if not, delete it.",
                (invalid > 0) & (invalid < view["n_obs"] + view["n_duplicates"]),
            )


def _of_the_period(view: View) -> Cautions:
    if view.option("caution"):
        yield view.option("caution"), None
    if not view.usable.any():
        return
    first, last = (view[name].where(view.usable) for name in ("first_year", "last_year"))
    together = float(last.max() - first.min())
    yield (
        f"The series cover different periods, some only {float((last - first).min()):.3g} of the "
        f"{together:.3g} years, so their results are not comparable; choose one period with "
        "between=, and pass min_completeness=0.7 to leave out those that do not cover it.",
        view.span < _LEAST_SHARE_OF_SPAN * together,
    )
    if "completeness" in view and view.option("between") and not view.option("min_completeness"):
        yield (
            f"The observations cover under {_LEAST_COMPLETENESS:.0%} of the period given as "
            "between, so the result may not stand for it; see completeness.",
            view["completeness"] < _LEAST_COMPLETENESS,
        )


def _which(view: View, hit: xr.DataArray) -> str:
    count, usable = int(hit.sum()), int(view.usable.sum())
    if not is_field(view):
        return "" if hit.all() else view.names(hit)
    return "" if count == usable else f"{count} of {usable} cells"


def cautions(view: View) -> list[Caution]:
    """Those that apply to a usable series, the gravest first."""
    found = []
    of_the_call = (_of_the_method, _of_the_replicates, _of_the_fit)
    for source in (_of_the_values, *of_the_call, _of_the_period, _of_the_record):
        for message, where in source(view):
            hit = view.usable if where is None else view.usable & where.astype(bool)
            hit = hit.any([dim for dim in hit.dims if dim not in view.usable.dims])
            if hit.any():
                found.append(Caution(message, "" if where is None else _which(view, hit)))
    return found
