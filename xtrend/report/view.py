"""One analysis' result as the reports see it: its series, their names and their units."""

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import xarray as xr

from xtrend.analyses.variables import Quantity
from xtrend.inputs.record import as_years
from xtrend.inputs.time_units import YearScale
from xtrend.report import as_text
from xtrend.results.georeference import grid_mapping_of
from xtrend.results.labelling import FORMAT_VERSION
from xtrend.results.naming import as_computed

Place = Mapping[Hashable, int]
"""Positions along some dimensions."""

_MOST_SELECTED = 4
_MOST_NAMED = 12
_EXAMPLES = 2


def parts_of(result: xr.Dataset | xr.DataTree) -> dict[str, xr.Dataset]:
    """The analyses within a result, by path; "." is the result itself."""
    if not isinstance(result, xr.Dataset | xr.DataTree):
        raise TypeError(
            f"A result is a Dataset or DataTree, not a {type(result).__name__}; "
            "pass what da.awb.linear_trend() or another analysis returns."
        )
    nodes = (
        {".": result}
        if isinstance(result, xr.Dataset)
        else {path: node.to_dataset() for path, node in result.subtree_with_keys}
    )
    parts = {
        path: as_computed(each) for path, each in nodes.items() if "analysis" in each.attrs and each
    }
    if not parts:
        raise ValueError(
            "This holds no xtrend result. Analyse one variable, as in "
            "ds['name'].awb.linear_trend(); open a file with groups by xr.open_datatree."
        )
    if any(each.attrs.get("format_version", 1) > FORMAT_VERSION for each in parts.values()):
        raise ValueError("This result was written by a later xtrend; upgrade to read it.")
    return parts


def places(mask: xr.DataArray, rows: np.ndarray | slice = slice(None)) -> Iterator[Place]:
    """Where ``mask`` holds; ``rows`` picks among those places."""
    for index in np.argwhere(mask.values)[rows]:
        yield dict(zip(mask.dims, map(int, index), strict=True))


def _holds_text(coordinate: xr.DataArray) -> bool:
    return coordinate.dtype.kind in "OSUT"


@dataclass(frozen=True, eq=False)
class View:
    """A whole result, or what is left of it after selecting."""

    data: xr.Dataset

    def __contains__(self, name: str) -> bool:
        return name in self.data.variables

    def __getitem__(self, name: str) -> xr.DataArray:
        return self.data[name]

    def at(self, place: Place) -> "View":
        return View(self.data.isel(place))

    def value(self, name: str) -> float:
        return float(self.data.variables[name].values)

    def limits(self, name: str) -> list[float]:
        """Of a scalar's interval; none without a bootstrap."""
        names = (f"{name}_lower", f"{name}_upper")
        return [self.value(each) for each in names] if all(n in self for n in names) else []

    def option(self, name: str) -> str:
        return str(self.data.attrs.get(name, ""))

    @property
    def analysis(self) -> str:
        return self.option("analysis")

    @property
    def subject(self) -> str:
        return as_text.label(self.option("variable_long_name"))

    @property
    def is_logarithmic(self) -> bool:
        """Whether the logarithm was fitted. Levels and components are still in the data's units."""
        return self.option("log") == "True"

    @property
    def n_boot(self) -> int:
        """The replicates that the result rests on."""
        unused = "criterion" in self and "coefficient" not in self
        return 0 if unused else int(self.data.attrs["n_boot"])

    @property
    def has_uncertainty(self) -> bool:
        return bool(self.n_boot) or "n_effective" in self

    @property
    def adjusted(self) -> str:
        """The p-values that ``fdr`` has adjusted, if any."""
        default = "difference_p_value" if "difference_p_value" in self else "p_value"
        return (self.option("fdr_variable") or default) if "q_value" in self else ""

    @property
    def alpha(self) -> float:
        return float(self.data.attrs["alpha"])

    @property
    def level(self) -> str:
        return f"{100 * (1 - self.alpha):g}%"

    @property
    def n_series(self) -> int:
        return self["status"].size

    @property
    def usable(self) -> xr.DataArray:
        return self["status"] == 0

    @property
    def span(self) -> xr.DataArray:
        """In years."""
        return self["last_year"] - self["first_year"]

    @property
    def half_window(self) -> xr.DataArray:
        """The smoother's bandwidth in years."""
        return self["bandwidth"] * self.span

    @property
    def time_dim(self) -> str:
        return self.option("time_dimension")

    @property
    def years(self) -> xr.DataArray:
        """The time coordinate, as decimal years."""
        attrs = self.data.attrs
        scale = YearScale(attrs.get("time_origin", 0.0), attrs.get("time_factor", 1.0))
        return as_years(self[self.option("time_coordinate")], scale)

    def date(self, year: float, *limits: float) -> str:
        return as_text.date(self.option("calendar"), year, *limits, brief=self._is_annual)

    @cached_property
    def _is_annual(self) -> bool:
        """Whether no series has more than one observation a year, on average."""
        if not all(name in self for name in ("n_obs", "first_year", "last_year")):
            return False
        count, first, last = (self.data.variables[n] for n in ("n_obs", "first_year", "last_year"))
        return not (count - 1 > last - first).any()

    def event(self, name: str) -> str:
        """What the year ``name`` is the date of."""
        return name.removesuffix("_year").replace("extremum", f"{self.option('kind')}imum")

    @cached_property
    def units_coordinate(self) -> xr.DataArray | None:
        """Where series have their own units, as in ``gas_units`` along ``gas``."""
        if self.option("variable_units"):
            return None
        coords = self.data.coords
        owners = [self.option("variable"), *(n for n, c in coords.items() if _holds_text(c))]
        names = ("units", *(f"{owner}_units" for owner in owners))
        return next((coords[n] for n in names if n in coords and _holds_text(coords[n])), None)

    @property
    def mixes_units(self) -> bool:
        own = self.units_coordinate
        return own is not None and len(set(own.values.flat)) > 1

    def units(self, quantity: Quantity) -> str:
        """Of a kind of variable. Where the series' units differ, "units" stands for them."""
        own = as_text.label(self.option("variable_units"))
        if self.units_coordinate is not None:
            first = self.units_coordinate.values.flat[0]
            own = "units" if self.mixes_units else as_text.label(first)
        per, value = self.option("per") or "year", own
        own = "" if self.is_logarithmic else own
        return {
            "value": value,
            "effect": own,
            "delay": f"days per {per}",
            "squared": own and (f"{own}^2" if own.isalpha() else f"({own})^2"),
            "slope": f"{own} per {per}".strip(),
            "acceleration": f"{own} per {per} squared".strip(),
            "percent": f"% per {per}",
            "years": "years",
        }.get(quantity, "")

    def _labels(self, dim: Hashable) -> xr.DataArray:
        """A dimension's own labels, else names that lie along it, else positions."""
        if dim not in self.data.coords:
            for name, each in self.data.coords.items():
                if each.dims == (dim,) and _holds_text(each) and not str(name).endswith("units"):
                    return each
        return self.data[dim]

    def key(self, dim: Hashable, position: int) -> str:
        return as_text.label(self._labels(dim).values[position])

    def name(self, place: Place) -> str:
        """Such as "ALT" or "co2, lat=35"."""
        return ", ".join(
            ("" if _holds_text(self._labels(dim)) else f"{as_text.label(dim)}=")
            + self.key(dim, position)
            for dim, position in place.items()
        )

    def names(self, mask: xr.DataArray) -> str:
        """Of the places where ``mask`` holds; of many, their number and the first few."""
        count = int(mask.sum())
        few = count <= _MOST_NAMED // max(mask.ndim, 1)
        names = (self.name(place) for place in places(mask, slice(None if few else _EXAMPLES)))
        listed = ("; " if mask.ndim > 1 else ", ").join(names)
        return listed if few else f"{count} series, such as {listed}"

    @property
    def title(self) -> str:
        """The subject, and what was selected from it."""
        scalars = [
            each
            for name, each in self.data.coords.items()
            if not each.ndim
            and not str(name).endswith("units")
            and name != grid_mapping_of(self.data)
        ]
        scalars.sort(key=lambda each: not _holds_text(each))
        selected = ", ".join(
            f"{as_text.label(each.name)}={as_text.label(each.values[()])}"
            for each in scalars[:_MOST_SELECTED]
        )
        return f"{self.subject} ({selected})" if selected else self.subject
