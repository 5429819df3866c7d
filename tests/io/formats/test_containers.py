"""Groups, zarr stores and workbooks."""

import bz2
import datetime
import gzip
import re
import subprocess
import sys
import zipfile

import numpy as np
import pytest
import xarray as xr

from xtrend.io import ReadError, ReadWarning, open_series, sizes

pytestmark = pytest.mark.filterwarnings("error::xtrend.io.ReadWarning")

TIME = {"time": ("time", [0, 1], {"units": "days since 2000-01-01"})}


@pytest.fixture(params=["netcdf", "zarr 2", "zarr 3"])
def write(request, tmp_path):
    def write(groups):
        path = tmp_path / "data.any"
        for index, (group, dataset) in enumerate(groups.items()):
            mode = "a" if index else "w"
            if request.param == "netcdf":
                dataset.to_netcdf(path, mode, group=group)
            else:
                version = int(request.param[-1])
                dataset.to_zarr(
                    path, mode=mode, group=group, zarr_format=version, consolidated=False
                )
        return path

    if request.param != "netcdf":
        pytest.importorskip("zarr")
    return write


def test_groups_inherit_time_and_station_and_are_found_by_their_variable(write):
    packed = {"scale_factor": 0.5, "valid_max": np.int16(10)}
    path = write(
        {
            None: xr.Dataset(TIME, attrs={"site_code": "SIM"}),
            "a": xr.Dataset({"v": ("time", [1.0, 2.0]), "w": ("time", np.int16([4, 11]), packed)}),
            "b/c": xr.Dataset({"v": ("time", [5.0, 6.0])}),
        }
    )
    np.testing.assert_array_equal(only := open_series(path, "w"), [2, np.nan])
    assert (only.station, only.time[1]) == ("SIM", np.datetime64("2000-01-02"))
    assert open_series(path, "b/c/v").values.tolist() == [5, 6]
    assert open_series(path.parent, group="/b/c").values.tolist() == [5, 6]
    with pytest.raises(ReadError, match=r"group=.*a, b/c"):
        open_series(path, "v")
    with pytest.raises(ReadError, match="no group 'd'"):
        open_series(path, group="d")


def test_stations_and_grids_with_gaps(write):
    values = np.array([[1.0, np.nan], [3, 4]])
    dataset = xr.Dataset(
        {"v": (("station", "time"), values), "g": (("time", "y", "x"), values[:, :, None])},
        TIME | {"station": np.array(["A", "Zürich"], object)},
    )
    dataset.v.encoding = {"dtype": "int16", "_FillValue": -1}
    path = write({None: dataset})
    np.testing.assert_array_equal(stations := open_series(path, "v"), values)
    assert stations.station.values.tolist() == ["A", "Zürich"]
    np.testing.assert_array_equal(open_series(path, "g")[..., 0], values)


@pytest.fixture
def workbook(tmp_path):
    def workbook(**sheets):
        book = pytest.importorskip("openpyxl").Workbook()
        book.active.append(["Simulated data, see the other sheets"])
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return workbook


DATED = [
    [None, "A title, above the names"],
    [None, "date", "T\n(°C)", "site"],
    [None, datetime.date(2020, 1, 1), 1.234, 'The "Cape", north'],
    [None, datetime.datetime(2020, 1, 2, 6), "#DIV/0!", 'The "Cape", north'],
    [],
    [None, "A note"],
]


def test_a_sheet_is_read_like_a_table(workbook):
    series = open_series(workbook(data=DATED))
    assert (series.name, series.units, series.station) == ("T", "°C", 'The "Cape", north')
    np.testing.assert_array_equal(series, [1.234, np.nan])
    assert series.time[1] == np.datetime64("2020-01-02T06")


def test_sheets_are_chosen_by_name_position_or_variable(workbook):
    path = workbook(a=DATED, b=[[None, "co2"], [None, "ppm"], [2001.5, 370], [2002.5, 372]])
    for choice in ({"sheet": "b"}, {"sheet": 2}, {"variable": "co2"}):
        assert open_series(path, **choice).to_series().to_dict() == {2001.5: 370, 2002.5: 372}
    with pytest.raises(ReadError, match=r"sheet=.*a, b"):
        open_series(path)


def test_a_workbook_that_is_cut_or_lacks_its_library(workbook, monkeypatch):
    path = workbook(data=DATED)
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(ReadError, match=r"xtrend\[xlsx\]"):
        open_series(path)
    path.write_bytes(path.read_bytes()[:-100])
    with pytest.raises(ReadError, match="truncated"):
        open_series(path)


@pytest.mark.parametrize("lazy", [False, True])
def test_a_file_with_strings_may_be_open_elsewhere(tmp_path, lazy):
    """In a process of its own, since the fault in HDF5 kills it."""
    grid = (("time", "x"), np.ones((2, 3)))
    labels = {"version": ("time", np.array(["0001", "0005"], object))}
    xr.Dataset({"v": grid, "w": grid}, TIME | labels).to_netcdf(tmp_path / "a.nc")
    code = f"""
import pickle, xarray, xtrend
if {lazy}:
    xtrend.io.assembly.joining._MAX_EAGER_BYTES = 0
held = xarray.open_dataset("a.nc")
grids = [xtrend.open_series("a.nc", name) for name in "vwv"]
assert all(pickle.loads(pickle.dumps(grid)).sum() == 6 for grid in grids)
assert xarray.open_dataset("a.nc").load().identical(held.load())
"""
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True)


def test_zarr_of_half_floats_and_without_names_for_dimensions(tmp_path):
    zarr = pytest.importorskip("zarr")
    halves = xr.Dataset({"v": ("time", np.float16([60000, 0.5]))}, TIME)
    halves.to_zarr(tmp_path / "a", encoding={"v": {"_FillValue": None}}, consolidated=False)
    assert open_series(tmp_path / "a").values.tolist() == [60000, 0.5]
    zarr.open_group(tmp_path / "b", mode="w").create_array("v", shape=(3,), dtype="f8")
    with pytest.raises(ReadError, match=r"does not name the dimensions.*DataFrame"):
        open_series(tmp_path / "b")


@pytest.mark.parametrize("level", [1, 5, 9])
def test_bzip2_at_any_level(read, level):
    assert read(bz2.compress(b"year,v\n2001,1.5\n", level)).item() == 1.5


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (b'{"2001": 1.5, "2002": 2.5}', "JSON"),
        (b"[\n [2001, 1.5],\n [2002, 2.5]\n]\n", "JSON"),
        (gzip.compress(b'[{"year": 2001, "v": 1.5}]', mtime=0), "JSON"),
        (b'<?xml version="1.0"?>\n<v year="2001">1.5</v>', "XML"),
        (b"<!DOCTYPE html>\n<p>404, 2001</p>", "HTML"),
        (b"PAR1\x15\x04\x00", "Parquet"),
        (b"\xd0\xcf\x11\xe0\x00", "xls"),
    ],
)
def test_another_format_is_refused_by_name_with_a_way_in(read, content, name):
    with pytest.raises(ReadError, match=f"{name}.*DataFrame"):
        read(content)


def dated(*values):
    days = (datetime.date(2020, 1, day) for day in range(1, 29))
    return [["date", "v"], *map(list, zip(days, values, strict=False))]


def rewrite(path, old, new):
    """Change the XML of a workbook's sheets, to hold what the library would not write."""
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, re.sub(old, new, content))


@pytest.mark.parametrize("decimal", [None, ","])
def test_a_numeric_cell_keeps_its_value(workbook, decimal):
    path = workbook(data=dated(1.234, "1,5", 1.301))
    assert open_series(path, decimal=decimal).values.tolist() == [1.234, 1.5, 1.301]
    path = workbook(data=[["year", "Jan", "Feb", "Mar"], [2001, 1.234, "1,5", 1.301]])
    assert open_series(path, decimal=decimal).values.tolist() == [1.234, 1.5, 1.301]


def test_formulas_need_their_results(workbook):
    path = workbook(data=dated(1.5, "=B2+1", '=IF(B2>9,1,"")'))
    with pytest.raises(ReadError, match=r"line 3: '=B2\+1'.*without its result"):
        open_series(path)
    rewrite(path, rb"(B2\+1</f>)<v ?/?>(</v>)?", rb"\1<v>2.5</v>")
    rewrite(path, rb'<c r="B4"', rb'<c r="B4" t="str"')
    np.testing.assert_array_equal(open_series(path), [1.5, 2.5, np.nan])


def test_formulas_in_place_of_times_or_with_zeros_for_results(workbook):
    with pytest.raises(ReadError, match="without its result"):
        open_series(workbook(data=[["year", "v"], [2001, 1.5], ["=A2+1", 2.5]]))
    path = workbook(data=dated(1.5, "=B2+1", "=B3+1"))
    rewrite(path, rb"</f><v ?/?>(</v>)?", b"</f><v>0</v>")
    with pytest.warns(ReadWarning, match="every formula has the result 0"):
        open_series(path)


@pytest.mark.parametrize("format", [b"[hh]:mm:ss", b"hh:mm:ss"])
def test_a_duration_is_a_time_of_day_or_a_number_of_hours(workbook, format):
    day, hour = datetime.date(2020, 1, 1), datetime.timedelta(hours=1)
    path = workbook(data=[["date", "time", "v"], [day, 6 * hour, 1.5], [day, 24 * hour, 2.5]])
    rewrite(path, rb"\[hh\]:mm:ss", format)
    assert open_series(path).time.values.astype("M8[h]").astype(str).tolist() == [
        "2020-01-01T06",
        "2020-01-02T00",
    ]
    sunshine = open_series(workbook(data=dated(7.5 * hour, 30 * hour)))
    assert (sunshine.values.tolist(), sunshine.units) == ([7.5, 30], "h")


def test_a_sparse_sheet_is_read_or_refused_without_filling_it_in(workbook, monkeypatch):
    rows = dated(1.5, 2.5)
    path = workbook(data=[["A title", *[None] * 16_000, "a stray cell"], *rows])
    assert open_series(path).values.tolist() == [1.5, 2.5]
    rewrite(path, b"</sheetData>", b'<row r="40000000"><c r="A40000000"/></row></sheetData>')
    monkeypatch.setattr(sizes, "MAX_SHEET_ROWS", 1000)
    with pytest.raises(ReadError, match="rows in a sheet"):
        open_series(path, sheet="data")


def formatted_book(path, title, rows, format="General"):
    book = pytest.importorskip("openpyxl").Workbook()
    for row in [("date", title), *rows]:
        book.active.append(row)
    for cell in book.active["B"]:
        cell.number_format = format
    book.save(path / "book.xlsx")
    return path / "book.xlsx"


@pytest.mark.parametrize(
    ("title", "format", "expected"),
    [
        ("rh (%)", "0.0%", [55, 100]),
        ("rh", "0%", [0.55, 1]),
        ("rh (%)", '0.00"%"', [0.55, 1]),
        ("rh (%)", "General", [0.55, 1]),
    ],
)
def test_percentages_agree_with_their_title(tmp_path, title, format, expected):
    path = formatted_book(tmp_path, title, [("2001-01-01", 0.55), ("2001-01-02", 1)], format)
    assert open_series(path).values.tolist() == expected


def test_dates_that_a_spreadsheet_may_have_swapped_are_doubted(tmp_path):
    rows = [(datetime.date(2001, 12, 1), 1), ("13/01/2001", 2)]
    with pytest.warns(ReadWarning, match="swapped day and month"):
        open_series(formatted_book(tmp_path, "x", rows))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (gzip.compress(b"CDF\x01" + bytes(99)), "compressed but holds no plain text; unpack it"),
        (bz2.compress(bytes(257) + b"ustar\0"), "compressed but holds no plain text; unpack it"),
        (b"version https://git-lfs.github.com/spec/v1\noid sha256:ab\nsize 9\n", "git lfs pull"),
    ],
    ids=["netCDF in gzip", "tar in bzip2", "Git LFS"],
)
def test_a_wrapper_is_refused_as_what_it_is(read, content, message):
    with pytest.raises(ReadError, match=message):
        read(content)


@pytest.mark.parametrize("data", [xr.Dataset({"x": ("time", [1])}), xr.DataArray([1]), {"x": [1]}])
def test_data_in_memory_are_not_taken_for_paths(data):
    with pytest.raises(TypeError, match=f"not a {type(data).__name__};"):
        open_series(data)
