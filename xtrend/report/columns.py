"""Which tables each analysis has, and what their cells say."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import xarray as xr

from xtrend.analyses.variables import Quantity
from xtrend.report import as_text
from xtrend.report.view import View

_MOST_PERIODS = 10


@dataclass(frozen=True)
class Column:
    """Shown if the result has ``variable``; ``cell`` takes the view of one row."""

    heading: str
    variable: str
    quantity: Quantity = "number"
    cell: Callable[[View], str] | None = None

    def text(self, row: View) -> str:
        if self.cell:
            return self.cell(row)
        if row[self.variable].dtype == bool:
            return "yes" if row.value(self.variable) else "no"
        write = row.date if self.quantity == "year" else as_text.number
        return write(row.value(self.variable), *row.limits(self.variable))


@dataclass(frozen=True)
class Layout:
    """A table. It has a row wherever its first column has a value, unless ``rows`` says."""

    title: str
    columns: tuple[Column, ...]
    rows: Callable[[View], xr.DataArray] | None = None


def _between(start: str, end: str) -> Callable[[View], str]:
    return lambda row: f"{row.date(row.value(start))} to {row.date(row.value(end))}"


def _width(name: str) -> Callable[[View], str]:
    return lambda row: f"{row.value(name):.3g} ({row.value(name) * float(row.span):.3g} years)"


def _harmonics(row: View) -> str:
    return f"{row.value('harmonics'):.0f}" if np.isfinite(row.value("gamma")) else as_text.MISSING


def _break(row: View) -> str:
    year = row.value("break_year")
    if row.option("break_date"):
        return f"{row.date(year)} (given)"
    return row.date(year, *row.limits("break_year"))


def _local_minima(row: View) -> str:
    minima = row["candidate"].values[row["is_local_minimum"].values == 1]
    return ", ".join(f"{each:g}" for each in minima) or "none"


def _periods(sign: int) -> Callable[[View], str]:
    def cell(row: View) -> str:
        periods = [each for each in row["periods"].item() if each.sign == sign]
        longest = sorted(periods, key=lambda each: each.start - each.end)[:_MOST_PERIODS]
        lines = [f"{row.date(each.start)} to {row.date(each.end)}" for each in sorted(longest)]
        if len(periods) > len(longest):
            lines.append(f"and {len(periods) - len(longest)} shorter")
        return "\n".join(lines) or "none"

    return cell


def distinct_pairs(view: View) -> xr.DataArray:
    """Where ``slope_difference`` compares two usable series, each pair once."""
    difference, over = view["slope_difference"], view.option("over")
    first, second = (
        difference[n] if n in difference.dims else None for n in (over, f"{over}_other")
    )
    if first is not None and second is not None and np.array_equal(first, second):
        ranks = [each.copy(data=np.arange(each.size)) for each in (first, second)]
        return difference.notnull() & (ranks[0] < ranks[1])
    # After a selection there may be no labels to tell by, but a series less itself is exactly 0.
    return difference.notnull() & (difference != 0)


def _slopes(quantity: Quantity, *names: str) -> tuple[Column, ...]:
    suffix = "_percent" if quantity == "percent" else ""
    return tuple(Column(name.replace("_", " "), name + suffix, quantity) for name in names)


def _percentages(*names: str) -> Layout:
    baseline = Column("baseline", "baseline", "value")
    return Layout("In percent of the baseline", (*_slopes("percent", *names), baseline))


_FDR = (Column("q-value", "q_value"), Column("discovery", "significant"))
_P_VALUE = (Column("p-value", "p_value"), *_FDR)
_AT_EDGE = Column("at edge", "at_edge")
_BREAK = Column("break", "break_year", "year", _break)
_INTERCEPT = Column("level at first observation", "intercept", "value")
_BROKEN = ("slope_before", "slope_after", "slope_change")
_BANDWIDTH = Column("bandwidth", "bandwidth", cell=_width("bandwidth"))
_SMOOTHER = (
    _BANDWIDTH,
    Column("period", "period_start_year", cell=_between("period_start_year", "period_end_year")),
)
_BAND = Layout(
    "Smoother",
    (
        *_SMOOTHER,
        Column("band coverage", "band_coverage"),
        Column("pointwise alpha", "pointwise_alpha"),
    ),
)


def _test(quantity: Quantity) -> tuple[Column, ...]:
    critical = Column("critical value", "critical_value", quantity)
    return (Column("statistic", "statistic", quantity), critical, *_P_VALUE)


def _range(what: str, quantity: Quantity) -> tuple[Column, ...]:
    return tuple(Column(f"{end} {what}", end, quantity) for end in ("lowest", "highest"))


_SHAPE = (
    Layout("Test", _test("squared")),
    Layout("Smoother", (*_SMOOTHER, Column("slope of the null line", "slope", "slope"))),
)
_OWN = {
    "linear_trend": (
        Layout("Trend", (*_slopes("slope", "slope"), *_P_VALUE, _INTERCEPT)),
        _percentages("slope"),
    ),
    "break_test": (
        Layout("Test", (*_test("squared"), Column("most likely break", "break_year", "year"))),
    ),
    "broken_trend": (
        Layout("Break", (_BREAK, _AT_EDGE, _INTERCEPT)),
        Layout("Slopes", _slopes("slope", *_BROKEN)),
        _percentages(*_BROKEN),
    ),
    "segmented_trend": (
        Layout("Trend", (Column("breaks", "n_breaks"), _INTERCEPT)),
        Layout("Breaks", (Column("date", "break_year", "year"), _AT_EDGE)),
        Layout("Slopes", _slopes("slope", "slope")),
        _percentages("slope"),
        Layout("Tests of this many breaks against one fewer", _P_VALUE),
    ),
    "select_bandwidth": (
        Layout(
            "Bandwidth",
            (_BANDWIDTH, _AT_EDGE, Column("local minima", "criterion", cell=_local_minima)),
        ),
    ),
    "smooth_trend": (Layout("Trend", _range("trend", "value")), _BAND),
    "growth_rate": (
        Layout(
            "Growth",
            (
                *_range("rate", "slope"),
                Column("significant rise", "periods", cell=_periods(1)),
                Column("significant fall", "periods", cell=_periods(-1)),
            ),
        ),
        _BAND,
    ),
    "extremum": (
        Layout(
            "Extremum",
            (
                Column("date", "extremum_year", "year"),
                Column("trend there", "value", "value"),
                _AT_EDGE,
                Column("replicates without one", "n_no_extremum"),
            ),
        ),
        Layout("Smoother", _SMOOTHER),
    ),
    "linearity_test": _SHAPE,
    "shape_test": _SHAPE,
    "monotonicity_test": (
        Layout("Test", _test("number")),
        Layout(
            "Smoother",
            (*_SMOOTHER, Column("test bandwidth", "test_bandwidth", cell=_width("test_bandwidth"))),
        ),
    ),
    "compare_trends": (
        Layout("Slopes", _slopes("slope", "slope")),
        Layout(
            "Test of one common slope",
            # The q-values are of the pairs.
            (Column("common slope", "common_slope", "slope"), *_test("number")[: -len(_FDR)]),
        ),
        Layout(
            "Pairs",
            (
                Column("slope less the other's", "slope_difference", "slope"),
                Column("unadjusted p-value", "difference_p_value"),
                *_FDR,
            ),
            distinct_pairs,
        ),
    ),
}
_COVARIATES = Layout(
    "Covariates", (Column("change per unit of covariate", "coefficient", "value"),)
)
RECORD = Layout(
    "Record",
    (
        Column("observations", "n_obs", cell=lambda row: f"{row.value('n_obs'):.0f}"),
        Column("span", "first_year", cell=_between("first_year", "last_year")),
        Column("harmonics", "harmonics", cell=_harmonics),
    ),
    lambda view: view["n_obs"] > 0,
)


def layouts(view: View) -> tuple[Layout, ...]:
    if view.analysis not in _OWN:
        raise ValueError(
            f"The analysis {view.analysis!r} is unknown to this xtrend; upgrade to read it."
        )
    return (*_OWN[view.analysis], _COVARIATES)
