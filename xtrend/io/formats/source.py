"""What every file format offers to the rest of the reader."""

import re
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import xarray as xr

from xtrend.io.errors import ReadError, listing
from xtrend.io.keywords import ReadOptions

LATITUDE = re.compile(r"(sample_|site_|station_|inlet_)?lat(itude)?(\.instrument)?", re.I)
LONGITUDE = re.compile(r"(sample_|site_|station_|inlet_)?lon(g|gitude)?(\.instrument)?", re.I)
HEIGHT = re.compile(r"(sample_)?(intake|inlet|sampling)[_ ](height|ht)|inlet", re.I)
FLAG = re.compile(r"(.*[_. ])?(qc|qa|(qc|qa|q)?_?flags?|quality)", re.I)
STATION = re.compile(r"(sample_)?(station|site|stn|location)s?([_ ]?(code|id|name))?", re.I)
SPECIES = re.compile(r"parameter(_formula)?|species|gas|compound|variable|element|pollutant", re.I)
_HOUSEKEEPING = re.compile(
    r"(sample_)?(alt(itude)?|elev(ation)?)|id|index|n|count|nvalue|ndays|column_\d+"
    r"|(.*[_. ])?(unc|uncertainty|err|error|sd|std|stdev|std_dev|sigma|noise|repeatability)",
    re.I,
)
_AUXILIARY = (LATITUDE, LONGITUDE, HEIGHT, FLAG, STATION, _HOUSEKEEPING)
# ObsPack, NOAA event files and AGAGE use one variable name whatever the gas.
_GENERIC_NAMES = ("value", "analysis_value", "mf")
_SPECIES_ATTRIBUTES = ("dataset_parameter", "species")
_STATION_ATTRIBUTES = ("site_code", "station_id", "station_name", "station", "site")


def first_match(pattern: re.Pattern[str], names: Iterable[Hashable]) -> str | None:
    return next((str(name) for name in names if pattern.fullmatch(str(name))), None)


class File:
    """One of `n_files` files to be read. What is entered on `stack` is closed afterwards."""

    def __init__(self, path: Path, options: ReadOptions, n_files: int, stack: ExitStack) -> None:
        self.path, self.options, self.n_files, self.stack = path, options, n_files, stack
        with path.open("rb") as stream:
            self.head = stream.read(4)
        if not self.head:
            raise ReadError("the file is empty")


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
        main = [name for name in names if not any(kind.fullmatch(name) for kind in _AUXILIARY)]
        return main or names

    def find(self, variable: str) -> str | None:
        """The stored name of a series that the user names by either of its names."""
        names = self.series_names()
        if variable in names:
            return variable
        matches = [name for name in names if self.public_name(name).lower() == variable.lower()]
        return matches[0] if len(matches) == 1 else None

    def choose(self, variable: str | None) -> str:
        """The stored name of the series asked for, or of the only one."""
        if not self.series_names():
            raise ReadError(f"no numeric variable runs along time among {listing(self.names())}")
        if variable is None:
            main = self.main_names()
            if len(main) > 1:
                raise ReadError(f"choose with variable= (--var) among {listing(main, 40)}")
            return main[0]
        if (name := self.find(variable)) is None:
            choices = listing(map(self.public_name, self.series_names()), 40)
            raise ReadError(f"no time series {variable!r}; there are {choices}")
        return name
