"""Groups, zarr stores and workbooks."""

import datetime
import sys

import numpy as np
import pytest
import xarray as xr

from xtrend.io import ReadError, open_series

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
