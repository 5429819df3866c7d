"""What every file format offers to the rest of the reader."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import xarray as xr

from xtrend.io.errors import NotDataError, ReadError, listing, option
from xtrend.io.formats.flags import Verdict, noaa_verdict
from xtrend.io.formats.netcdf_handles import NetcdfHandle
from xtrend.io.keywords import ReadOptions
from xtrend.io.tables.decoding import read_text
from xtrend.io.tables.time_names import plain

LATITUDE = re.compile(r"(sample_|site_|station_|inlet_)?lat(itude)?(\.instrument)?", re.I)
LONGITUDE = re.compile(r"(sample_|site_|station_|inlet_)?lon(g|gitude)?(\.instrument)?", re.I)
HEIGHT = re.compile(r"(sample_)?(intake|inlet|sampling)[_ ]?(height|ht)|inlet", re.I)
FLAG = re.compile(
    r"(.*[_. ])?(qc|qa|(qc|qa|q)?_?flags?(_?q[ac])?|quality([_ ](code|control))?|kvalitet"
    r"|status)",
    re.I,
)
_FLAG_OF = re.compile(
    r"(?:q[ac]?|flags?)_(.+)|(.+?)_(?:q[ac]?_?flags?|q[ac](?:_.+)?|flags?|quality|status)"
)
STATION = re.compile(
    r"(sample_|aeronet_)?(station|site|stn|location)s?([_ ]?(code|id|name))?|staid", re.I
)
SPECIES = re.compile(r"parameter(_formula)?|species|gas|compound|variable|element|pollutant", re.I)
_HOUSEKEEPING = re.compile(
    r"(sample_)?(alt(itude)?|elev(ation)?)|id|index|n|souid|(utc|gmt)[_ ]offset"
    r"|count|nvalues?|[n#]days|nbpoints|numb\.?|column_\d+|.+ N"
    r"|(.*[_. ])?(unc|uncertainty|err|error|sd|std|sigma|noise|repeatability)\.?"
    r"|(.*[_. ])?(st?d?[_. ]?dev)|(unc\.|st\.dev) of .*|(lower|upper) confidence limit",
    re.I,
)
_AUXILIARY = (LATITUDE, LONGITUDE, HEIGHT, FLAG, STATION, _HOUSEKEEPING)
# ObsPack, NOAA event files and AGAGE use one variable name whatever the gas.
_GENERIC_NAMES = ("value", "analysis_value", "mf")
_SPECIES_ATTRIBUTES = ("dataset_parameter", "species")
_STATION_ATTRIBUTES = ("site_code", "station_id", "station_name", "station", "site")
_SCALE_ATTRIBUTES = ("calibration_scale", "dataset_calibration_scale", "wmo_or_analogous_scale")


def first_match(pattern: re.Pattern[str], names: Iterable[Hashable]) -> str | None:
    return next((str(name) for name in names if pattern.fullmatch(str(name))), None)


def is_auxiliary(name: str) -> bool:
    """Whether a name is that of a flag, an uncertainty, a position or a count."""
    return any(kind.fullmatch(name) for kind in _AUXILIARY)


def declared_scale(attrs: Mapping[Any, Any]) -> xr.Variable | None:
    return next((xr.Variable((), str(attrs[k])) for k in _SCALE_ATTRIBUTES if k in attrs), None)


def fingerprint(path: Path) -> tuple[str, int, int]:
    """What changes when a file or a store does, without reading it."""
    stats = [each.stat() for each in (path, *(path.rglob("*") if path.is_dir() else ()))]
    return str(path.resolve()), sum(s.st_size for s in stats), max(s.st_mtime_ns for s in stats)


@dataclass(frozen=True)
class Request:
    """What is to be read from where, and how."""

    path: Path
    options: ReadOptions
    variable: str | None


class File(Request):
    """One of `n_files` files. What is put on `stack` gets closed."""

    def __init__(
        self, path: Path, options: ReadOptions, variable: str | None, n_files: int, stack: ExitStack
    ) -> None:
        super().__init__(path, options, variable)
        self.n_files, self.stack, self.head = n_files, stack, b""
        if not path.is_dir():
            with path.open("rb") as stream:
                self.head = stream.read(4096)
            if not self.head:
                raise NotDataError("the file is empty")

    @property
    def is_hdf5(self) -> bool:
        """A block of the user's may precede the signature."""
        return any(self.head.startswith(b"\x89HDF", start) for start in (0, 512, 1024, 2048))

    @cached_property
    def netcdf(self) -> NetcdfHandle:
        return NetcdfHandle(self.path, self.is_hdf5, self.stack)

    @cached_property
    def text(self) -> str:
        return read_text(self.path, self.head, self.options.encoding)

    @cached_property
    def opening(self) -> list[str]:
        """The first lines, by which a format is recognised."""
        return self.text[: 2**18].split("\n", 200)[:200]

    @cached_property
    def lines(self) -> list[str]:
        """The last is empty if the file ends with a line break."""
        return self.text.split("\n")


class Source(ABC):
    """One open file. Variables are decoded on request, so an unused one cannot fail a read."""

    path: Path
    format: str
    attrs: dict[str, Any]

    @abstractmethod
    def names(self) -> list[str]:
        """Every variable or column."""

    @abstractmethod
    def series_names(self) -> list[str]:
        """The numeric variables that run along time."""

    @abstractmethod
    def numbers(self, name: str) -> xr.Variable:
        """A variable as floats, NaN where the file declares it missing."""

    @abstractmethod
    def labels(self, name: str) -> xr.Variable:
        """A variable as stored, text or numbers: a flag or an identifier."""

    @abstractmethod
    def time(self, name: str) -> xr.Variable:
        """The decoded times of a series."""

    @abstractmethod
    def stations(self, name: str) -> xr.Variable | None:
        """Station labels along one dimension of a series, or none, if the file has any."""

    @abstractmethod
    def companions(self, name: str) -> list[str]:
        """The other variables that describe the observations of a series."""

    def grid_coordinates(self, name: str) -> dict[Hashable, xr.Variable] | None:
        """For a grid, its coordinates other than time. None for station series."""
        return None

    def flags(self, name: str) -> list[str]:
        """The companions that judge the values of a series."""
        owners = {other: self._owner(other) for other in self.companions(name)}
        return [
            other
            for other, owner in owners.items()
            if owner == name or (owner is None and FLAG.fullmatch(other))
        ]

    @cached_property
    def _by_plain_name(self) -> dict[str, str]:
        return {plain(name): name for name in self.series_names() if not is_auxiliary(name)}

    def _owner(self, flag: str) -> str | None:
        """The series that a flag such as "Q_TG" or "co2_flag" is named after."""
        match = _FLAG_OF.fullmatch(plain(flag))
        return self._by_plain_name.get(match[1] or match[2]) if match else None

    def judge(self, flag: str, name: str) -> Verdict | None:
        """What a flag says about a series, or None if that is not known."""
        return noaa_verdict(flag, self.labels(flag))

    def limits(self, name: str) -> xr.Variable:
        """True where ``numbers``, if asked to keep them, gives a lower detection limit."""
        return xr.Variable((), False)

    def scale(self, name: str) -> xr.Variable | None:
        """The calibration scale of a series, or of each of its values."""
        return declared_scale(self.attrs)

    def traits(self, name: str) -> dict[str, str]:
        """What else makes a series the quantity that it is, such as its wavelength."""
        return {}

    def station_names(self) -> dict[str, str]:
        """Where the stations go by number, the name under which each is shown."""
        return {}

    def described_units(self, name: str) -> str | None:
        """Units that only the prose of a header gives, so that the user may overrule them."""
        return None

    def site(self) -> str | None:
        """The station that the file's header names."""
        labels = (str(self.attrs.get(key, "")).strip() for key in _STATION_ATTRIBUTES)
        return next(filter(None, labels), None)

    def public_name(self, name: str) -> str:
        """The gas in place of a generic name, so that CO2 is never joined to CH4."""
        if name in _GENERIC_NAMES:
            for key in _SPECIES_ATTRIBUTES:
                if species := str(self.attrs.get(key, "")).strip():
                    return species.lower()
        return name

    def main_names(self) -> list[str]:
        """The series that are measurements, rather than their flags, errors or positions."""
        names = self.series_names()
        declared = [name for name in names if self.public_name(name) != name]
        if declared or self.attrs.get("main_variable") in names:
            return declared[:1] or [self.attrs["main_variable"]]
        main = [name for name in names if not is_auxiliary(name)]
        return main or names

    def find(self, variable: str) -> str | None:
        """The stored name of a series that the user names by either of its names."""
        names = self.series_names()
        if variable in names:
            return variable
        matches = [name for name in names if self.public_name(name).lower() == variable.lower()]
        matches = matches or [name for name in names if plain(name) == plain(variable)]
        return matches[0] if len(matches) == 1 else None

    def choose(self, variable: str | None) -> str:
        """The stored name of the series asked for, or of the only one."""
        if not self.series_names():
            raise NotDataError(f"no numeric variable runs along time among {listing(self.names())}")
        if variable is None:
            main = self.main_names()
            if len(main) > 1:
                raise ReadError(f"choose with {option('variable')} among {listing(main, 40)}")
            return main[0]
        if (name := self.find(variable)) is None:
            choices = listing(map(self.public_name, self.series_names()), 40)
            raise ReadError(f"no time series {variable!r}; there are {choices}")
        return name


def choose_part(
    parts: Mapping[str, Callable[[], Source]], wanted: object, variable: str | None, keyword: str
) -> Source:
    """The group or sheet that the user names, or else the only one that holds the series."""
    if wanted is not None:
        if str(wanted) not in parts:
            raise ReadError(f"no {keyword} {wanted!r}; there are {listing(parts, 40)}")
        return parts[str(wanted)]()
    sources: dict[str, Source | ReadError] = {}
    for name, open_part in parts.items():
        try:
            if (source := open_part()).series_names() or len(parts) == 1:
                sources[name] = source
        except ReadError as error:
            if len(parts) == 1 or not isinstance(error, NotDataError):
                sources[name] = error
    holders = {
        n: s for n, s in sources.items() if variable and isinstance(s, Source) and s.find(variable)
    }
    if len(candidates := holders or sources) > 1:
        raise ReadError(f"choose with {option(keyword)} among {listing(candidates, 40)}")
    if not candidates:
        raise NotDataError(f"no {keyword} holds a time series; there are {listing(parts, 40)}")
    (chosen,) = candidates.values()
    if isinstance(chosen, ReadError):
        raise chosen
    return chosen
