"""The tables that a presentation declares, and the columns that several share."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import xarray as xr

from xtrend.analyses.variables import Quantity
from xtrend.report import as_text
from xtrend.report.view import View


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


def width(name: str) -> Callable[[View], str]:
    return lambda row: f"{row.value(name):.3g} ({row.value(name) * float(row.span):.3g} years)"


def _harmonics(row: View) -> str:
    return f"{row.value('harmonics'):.0f}" if np.isfinite(row.value("gamma")) else as_text.MISSING


def dated(heading: str, event: str) -> Column:
    """The date of a "break" or "shift" with its interval, unless it was given."""
    name = f"{event}_year"

    def cell(row: View) -> str:
        if row.option(f"{event}_date"):
            return f"{row.date(row.value(name))} (given)"
        return row.date(row.value(name), *row.limits(name))

    return Column(heading, name, "year", cell)


def slopes(*names: str, quantity: Quantity = "slope") -> tuple[Column, ...]:
    suffix = "_percent" if quantity == "percent" else ""
    return tuple(Column(name.replace("_", " "), name + suffix, quantity) for name in names)


def percentages(*names: str) -> Layout:
    baseline = Column("baseline", "baseline", "value")
    return Layout("In percent", (*slopes(*names, quantity="percent"), baseline))


def verdict(quantity: Quantity) -> tuple[Column, ...]:
    critical = Column("critical value", "critical_value", quantity)
    return (Column("statistic", "statistic", quantity), critical, P_VALUE)


QUOTED = Layout(
    "Over the record",
    (
        Column("change", "change", "effect"),
        Column("standard error of the slope", "slope_se", "slope"),
    ),
)
P_VALUE = Column("p-value", "p_value")
FDR = (Column("q-value", "q_value"), Column("discovery", "significant"))
DISCOVERIES = Layout("False discovery rate", FDR)
"""Apart, for a result with several kinds of p-value."""
AT_EDGE = Column("at edge", "at_edge")
INTERCEPT = Column("level at first observation", "intercept", "value")
BANDWIDTH = Column("bandwidth", "bandwidth", cell=width("bandwidth"))
SMOOTHER = (
    BANDWIDTH,
    Column("period", "period_start_year", cell=_between("period_start_year", "period_end_year")),
)
COVARIATES = Layout(
    "Covariates", (Column("change per unit of covariate", "coefficient", "effect"),)
)
RECORD = Layout(
    "Record",
    (
        Column("observations", "n_obs", cell=lambda row: f"{row.value('n_obs'):.0f}"),
        Column("span", "first_year", cell=_between("first_year", "last_year")),
        Column("harmonics", "harmonics", cell=_harmonics),
        Column("autocorrelation", "autocorrelation"),
        Column("variance over the reference's", "noise_ratio"),
        Column("effective observations", "n_effective"),
    ),
    lambda view: view["n_obs"] > 0,
)
