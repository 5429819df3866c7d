"""The public reader."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from xtrend.io.assembly.extract import Content, extract
from xtrend.io.assembly.joining import join
from xtrend.io.assembly.observations import any_overlap
from xtrend.io.errors import option, warn
from xtrend.io.formats import open_source
from xtrend.io.formats.frames import open_frame
from xtrend.io.keywords import Average, DecimalMark, HeightRule, Quality, ReadOptions
from xtrend.io.paths import Paths, expand_paths


def open_series(
    paths: Paths | pd.DataFrame | pd.Series,
    variable: str | None = None,
    *,
    quality: Quality = "valid",
    select: Mapping[str, Any] | None = None,
    fill_values: float | Sequence[float] = (),
    missing: Sequence[str] = (),
    intake_height: HeightRule | float = "auto",
    average: Average | None = None,
    uncertainty: str | None = None,
    censored: str | None = None,
    units: str | None = None,
    station: str | None = None,
    station_column: str | None = None,
    time_column: str | None = None,
    date_format: str | None = None,
    decimal: DecimalMark | None = None,
    encoding: str | None = None,
    columns: Sequence[str] | None = None,
    group: str | None = None,
    sheet: str | int | None = None,
) -> xr.DataArray:
    """Read one variable from netCDF, zarr, HDF, text or Excel files, or from a DataFrame.

    Files of one station, or of one grid, are joined along time; different stations are joined
    along ``station``.

    Parameters
    ----------
    paths : str, path, list of them, or pandas.DataFrame
        Files, folders or glob patterns. A DataFrame or Series is read as a table is, with its
        index: the way in for a format or layout that xtrend does not know.
    variable : str, optional
        The variable or column. By default the only measured series. Where an archive calls
        every gas ``value``, the name of the gas serves too. In a netCDF group it may be
        written ``"group/name"``.
    quality : {"valid", "background", "all"}
        Which values the known flags let through: "valid" drops rejected samples, "background"
        also those that are not representative, "all" none.
    select : mapping, optional
        Keep only the observations where another variable has one of the given values.
        For example ``{"proc_flag": [0, 1]}``.
    fill_values : float or sequence of float
        Numbers that mean "missing" although the file does not say so.
    missing : sequence of str
        Words that mean "missing" in a table, besides the usual ones such as NA, M and "No data".
    intake_height : {"auto", "split", "merge"} or float
        What to do with several intake heights: "auto" splits those that are interleaved,
        "split" all, "merge" none, and a number keeps that height alone.
    average : {"daily", "monthly"}, optional
        Take the mean of each UTC day or month.
    uncertainty : str, optional
        A variable of measurement uncertainties. It is carried along as the coordinate
        ``uncertainty``, to be passed to an analysis as ``sigma``.
    censored : str, optional
        "keep" reads a cell such as <0.05, or a format's code for it, as the detection limit, and
        marks it in the coordinate ``censored``, which ``sen_trend`` uses and other analyses
        refuse. Or the name of a column that marks the limits, by 1, true, yes, < or ND.
    units : str, optional
        The units of files that declare none.
    station : str, optional
        Treat all files as one station of this name. By default a file that names no station
        is a station of its own, named after the file.
    station_column : str, optional
        The column or variable that labels the stations, if it is not recognised.
    time_column : str, optional
        The column or variable that holds the times, if it is not recognised.
    date_format : str, optional
        The strptime format of a table's dates, such as "%d/%m/%Y".
    decimal : {".", ","}, optional
        A table's decimal mark, where its numbers can be read both ways.
    encoding : str, optional
        A table's encoding, if it is neither UTF-8 nor cp1252 and has no byte-order mark.
    columns : sequence of str, optional
        A name for each column of a table, in place of its titles. Units may follow a name in
        brackets.
    group : str, optional
        The netCDF or zarr group, if several hold the variable.
    sheet : str or int, optional
        The sheet of a workbook, or the table of a text file that has several, by its name.
        In Python also a sheet's position, from 0.

    Returns
    -------
    xarray.DataArray
        Along ``time`` for one station; (station, time) for stations with the same times;
        otherwise (station, obs), padded with NaN, with a two-dimensional coordinate ``time``.
        A grid keeps its dimensions, and is backed by dask if it is larger than 64 MiB.

    Raises
    ------
    ReadError
        If a file is damaged or ambiguous, or if files conflict, for example in their units.

    Warns
    -----
    ReadWarning
        When undeclared fills are blanked, a value lies far from all others, intake heights are
        split, or flags go unused.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> folder = tempfile.TemporaryDirectory()
    >>> path = pathlib.Path(folder.name, "summit.csv")
    >>> rows = ["date,CH4 (ppb)", "2020-01-03,1900", "2020-01-20,1910", "2020-02-07,1921"]
    >>> _ = path.write_text("\\n".join(rows))
    >>> ch4 = open_series(path, average="monthly")
    >>> ch4.name, ch4.units, ch4.station.item(), ch4.values.tolist()
    ('CH4', 'ppb', 'summit', [1905.0, 1921.0])
    >>> folder.cleanup()

    >>> import pandas as pd
    >>> frame = pd.DataFrame({"year": [2001, 2002, 2003], "flow (m3/s)": [4.5, "ice", 3.9]})
    >>> open_series(frame, missing=["ice"]).values.tolist()
    [4.5, nan, 3.9]
    """
    keywords = {key: value for key, value in locals().items() if key not in ("paths", "variable")}
    options = ReadOptions(**keywords)
    if isinstance(paths, pd.DataFrame | pd.Series):
        with open_frame(paths, options, variable) as source:
            contents = [extract(source, variable, options)]
    else:
        contents = read_files(expand_paths(paths, options), variable, options)
    unnamed = [record for content in contents for record in content.records if not record.is_named]
    series = join(contents, options)
    if len({record.station for record in unnamed}) > 1 and not any_overlap(unnamed):
        warn(
            "the files name no station and follow one another in time, yet each is taken as a "
            f"station of its own; if they are one, pass {option('station')}"
        )
    return series


def read_files(paths: Sequence[Path], variable: str | None, options: ReadOptions) -> list[Content]:
    """Each file's share of a variable. Files are opened one at a time."""
    contents = []
    for path in paths:
        with open_source(path, options, variable, len(paths)) as source:
            contents.append(extract(source, variable, options))
    return contents
