import cftime
import numpy as np
import pytest
import xarray as xr

from xtrend.io import ReadError, ReadWarning, open_series
from xtrend.io.assembly import joining

pytestmark = pytest.mark.filterwarnings("error::xtrend.io.ReadWarning")

DAYS = {"units": "days since 2000-01-01"}
IDS = ("site", np.array([b"A", b"BB"]), {"cf_role": "timeseries_id"})
NAN = np.nan


@pytest.fixture
def write(tmp_path):
    def write(variables, name="data.nc", format="NETCDF4", **attrs):
        dataset = xr.Dataset(variables, attrs=attrs)
        plain = {key: {"_FillValue": None} for key, v in dataset.items() if v.dtype.kind == "f"}
        dataset.to_netcdf(tmp_path / name, format=format, engine="netcdf4", encoding=plain)
        return tmp_path / name

    return write


def grid(days, lat=(10.0, 20.0), **time_attrs):
    values = 280 + np.add.outer(np.asarray(days, float), np.zeros((2, 3)))
    return {
        "tas": (("time", "lat", "lon"), values, {"units": "K"}),
        "time": ("time", days, DAYS | time_attrs),
        "lat": ("lat", list(lat)),
    }


LAYOUTS = {
    "contiguous": {
        "row_size": ("site", [3, 2], {"sample_dimension": "obs"}),
        "time": ("obs", [0.0, 1, 2, 5, 7], DAYS),
        "v": ("obs", [1.0, 2, 3, 4, 5]),
    },
    "indexed": {
        "which": ("obs", [1, 0, 0, 1, 0, -1], {"instance_dimension": "site", "_FillValue": -1}),
        "time": ("obs", [5.0, 0, 2, 7, 1, NAN], DAYS),
        "v": ("obs", [4.0, 1, 3, 5, 2, NAN]),
    },
    "incomplete": {
        "time": (("site", "obs"), [[0.0, 1, 2], [5, 7, -9]], DAYS | {"missing_value": -9.0}),
        "v": (("site", "obs"), [[1.0, 2, 3], [4, 5, NAN]]),
    },
    "incomplete, transposed": {
        "time": (("obs", "site"), [[0.0, 5], [1, 7], [2, NAN]], DAYS),
        "v": (("obs", "site"), [[1.0, 4], [2, 5], [3, NAN]]),
    },
}


@pytest.mark.parametrize("format", ["NETCDF4", "NETCDF3_CLASSIC"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts_give_each_station_its_own_times(write, layout, format):
    variables = LAYOUTS[layout] | {"name": IDS, "lat": ("site", [50.0, -3.5])}
    series = open_series(write(variables, format=format, featureType="timeSeries")).sortby(
        "station"
    )
    assert series.dims == series.time.dims == ("station", "obs")
    assert series.station.values.tolist() == ["A", "BB"]
    assert series.latitude.values.tolist() == [50, -3.5]
    np.testing.assert_array_equal(series, [[1, 2, 3], [4, 5, NAN]])
    np.testing.assert_array_equal(series.time.dt.day, [[1, 2, 3], [6, 8, NAN]])


def test_orthogonal_layout_keeps_one_time_axis(write):
    variables = {"name": IDS, "time": ("time", [0, 1], DAYS), "v": (("time", "site"), [[1, 2]] * 2)}
    series = open_series(write(variables))
    assert series.dims == ("station", "time")
    assert series.sel(station="BB").values.tolist() == [2, 2]


def test_model_calendar_pads_with_none(write):
    time = ("obs", [0.0, 1, 2, 5, 59], DAYS | {"calendar": "360_day"})
    series = open_series(write(LAYOUTS["contiguous"] | {"name": IDS, "time": time}))
    assert series.time.values[1, 1:].tolist() == [cftime.Datetime360Day(2000, 2, 30), None]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"row_size": ("site", [3, 4], {"sample_dimension": "obs"})}, "2 more observations"),
        ({"name": ("site", ["A", "A"], IDS[2])}, "share the label A"),
        ({"time": ("obs", [0.0, 1, 2, 3, 4])}, "neither dates nor decimal years"),
    ],
)
def test_inconsistent_files_are_refused(write, change, message):
    with pytest.raises(ReadError, match=message):
        open_series(write(LAYOUTS["contiguous"] | change))


@pytest.mark.parametrize(
    ("numbers", "units", "calendar", "last"),
    [
        ([0, 13], "months since 1960-01-01", "standard", "1961-02-01 00:00"),
        ([0.5, 13.5], "months since 1960-01-01", "360", "1961-02-16 00:00"),
        ([0, 1], "months since 2001-1-31", "standard", "2001-02-28 00:00"),
        ([0, 2.25], "years since 1850-01-01", "noleap", "1852-04-01 00:00"),
        ([20000101.0, 20000229.5], "day as %Y%m%d.%f", "standard", "2000-02-29 12:00"),
        ([0, 365], "days since 2000-01-01", "noleap", "2001-01-01 00:00"),
        ([17067072, 17067096], "hours since 1-1-1 00:00:0.0", "standard", "1948-01-02 00:00"),
    ],
)
def test_time_axes(write, numbers, units, calendar, last):
    time = ("time", numbers, {"units": units, "calendar": calendar})
    series = open_series(write({"time": time, "v": ("time", [1.0, 2.0])}))
    assert series.time.dt.strftime("%Y-%m-%d %H:%M").values[-1] == last


def test_times_at_the_end_of_their_interval_move_to_the_middle(write):
    variables = grid([31, 60], bounds="edges") | {"edges": (("time", "two"), [[0, 31], [31, 60]])}
    with pytest.warns(ReadWarning, match="end of each interval"):
        assert open_series(write(variables)).time.dt.month.values.tolist() == [1, 2]


@pytest.mark.parametrize(
    ("stored", "attrs", "expected"),
    [
        (np.int16([5, -1]), {"_FillValue": np.int16(-1)}, 0.5),
        (np.int16([5, -1]), {"missing_value": "-1"}, 0.5),
        (np.int16([5, -32767]), {"add_offset": 270.0}, 270.5),
        (np.int16([5, 101]), {"valid_range": np.int16([0, 100])}, 0.5),
        (np.int16([500, 1001]), {"valid_range": np.float32([0, 100])}, 50),
        (np.int8([-56, -1]), {"_Unsigned": "true", "valid_max": np.int8(-2)}, 20),
    ],
)
def test_packed_integers(write, stored, attrs, expected):
    packed = ("time", stored, attrs | {"scale_factor": np.float32(0.1)})
    series = open_series(write({"time": ("time", [0, 1], DAYS), "v": packed}))
    np.testing.assert_allclose(series, [expected, NAN], rtol=1e-12)


@pytest.mark.parametrize("format", ["NETCDF4", "NETCDF3_CLASSIC", "NETCDF3_64BIT"])
def test_truncated_file_is_refused(write, format):
    path = write(grid(np.arange(50.0)), format=format)
    path.write_bytes(path.read_bytes()[:-16])
    with pytest.raises(ReadError, match=r"data\.nc.*truncated"):
        open_series(path)


def test_grids_join_in_order_of_time(write):
    series = open_series([write(grid([2, 3]), "b.nc"), write(grid([0, 1]), "a.nc")])
    assert series.dims == ("time", "lat", "lon")
    assert series[:, 0, 0].values.tolist() == [280, 281, 282, 283]
    assert series.units == "K"


@pytest.mark.parametrize(
    ("other", "message"),
    [
        (grid([0.5, 2]), "overlap in time"),
        (grid([2, 3], lat=(0.0, 5.0)), "different grids"),
        (grid([2, 3], calendar="noleap"), "noleap"),
    ],
)
def test_grids_that_do_not_belong_together(write, other, message):
    with pytest.raises(ReadError, match=message):
        open_series([write(grid([0, 1]), "a.nc"), write(other, "b.nc")])


def test_large_grid_stays_lazy_and_averages_like_a_small_one(write, monkeypatch):
    variables = grid(np.arange(60), calendar="360_day")
    variables["tas_unc"] = (variables["tas"][0], np.full((60, 2, 3), 30**0.5))
    path, options = write(variables), {"average": "monthly", "uncertainty": "tas_unc"}
    small = open_series(path, **options)
    monkeypatch.setattr(joining, "_MAX_EAGER_BYTES", 0)
    large = open_series(path, **options)
    assert large.chunks
    assert not small.chunks
    xr.testing.assert_identical(large.compute(), small)
    assert small[:, 0, 0].values.tolist() == [294.5, 324.5]
    np.testing.assert_allclose(small.uncertainty, 1)


def test_undeclared_fill_in_a_grid_is_never_averaged_in(write, monkeypatch):
    variables = grid(np.arange(31))
    variables["tas"][1][30, 0, 0] = -999
    path = write(variables)
    with pytest.warns(ReadWarning, match="undeclared fill"):
        assert open_series(path, average="monthly")[0, 0, 0] == 294.5
    monkeypatch.setattr(joining, "_MAX_EAGER_BYTES", 0)
    with pytest.raises(ReadError, match="averaging would hide"):
        open_series(path, average="monthly")
    assert open_series(path, average="monthly", fill_values=-999)[0, 0, 0] == 294.5


def obspack(heights, values=(1800.0, 1810, 1801, 1811), units="nanomol mol-1"):
    return {
        "start_time": ("obs", [-5, -5, -4, -4], DAYS),
        "time": ("obs", [0, 1, 2, 3], DAYS),
        "value": ("obs", np.float32(values), {"units": units}),
        "value_unc": ("obs", np.ones(4)),
        "intake_height": ("obs", heights),
        "qcflag": ("obs", np.array([b"...", b"..P", b".X.", b"..."])),
        "obs_flag": ("obs", [1, 0, 1, 1]),
    }


def test_obspack_is_named_after_its_gas_and_site(write):
    path = write(obspack([5.0] * 4), site_code="ABC", dataset_parameter="ch4")
    series = open_series(path, quality="background")
    assert (series.name, series.station.item(), series.dims) == ("ch4", "ABC", ("time",))
    assert series.dropna("time").time.dt.day.values.tolist() == [1, 4]
    assert open_series(path, "value").identical(open_series(path, "CH4"))


def test_interleaved_heights_are_split_picked_or_merged(write):
    path = write(obspack([10.0, 300, 10, 300]), site_code="ABC", dataset_parameter="ch4")
    with pytest.warns(ReadWarning, match="interleaved"):
        split = open_series(path)
    assert split.sel(station="ABC 300 m").values.tolist() == [1810, 1811]
    assert open_series(path, intake_height=10).values.tolist() == [1800, 1801]
    assert open_series(path, intake_height="merge").size == 4
    with pytest.raises(ReadError, match="no intake at 20 m, only at 10 m, 300 m"):
        open_series(path, intake_height=20)


def test_a_tower_with_a_file_per_height_is_split_too(write):
    low = write(obspack([10.0] * 4), "low.nc", site_code="ABC")
    high = write(obspack([300.0] * 4, values=[1700.0] * 4), "high.nc", site_code="ABC")
    with pytest.warns(ReadWarning, match="interleaved"):
        assert open_series([low, high], "value").sizes["station"] == 2


def test_a_moved_intake_stays_one_series_with_a_warning(write):
    with pytest.warns(ReadWarning, match="intake moved"):
        assert open_series(write(obspack([10.0, 10, 30, 30])), "value").dims == ("time",)


def test_impossible_mole_fraction_is_pointed_out(write):
    with pytest.warns(ReadWarning, match="cannot be in 'mol mol-1'"):
        open_series(write(obspack([5.0] * 4, units="mol mol-1")), "value")


def test_t_is_time_only_as_a_dimension(write):
    temperature = {"time": ("time", [0, 1], DAYS), "t": ("time", [280.0, 281.0])}
    assert open_series(write(temperature, "a.nc")).name == "t"
    years = {"t": ("t", [2000.5, 2001.5]), "v": ("t", [1.0, 2.0])}
    assert open_series(write(years, "b.nc")).time.values.tolist() == [2000.5, 2001.5]


def on_axis(write, numbers, name="data.nc", **attrs):
    time = ("time", numbers, attrs)
    return write({"time": time, "v": ("time", np.ones(len(numbers)))}, name, site_code="A")


@pytest.mark.parametrize(
    ("units", "calendar", "last"),
    [
        ("Days Since 2000-01-01", "Gregorian", "2000-01-03 00:00"),
        ("d after 2000/01/01", "utc", "2000-01-03 00:00"),
        ("weeks since 2000-1-1", "tai", "2000-01-15 00:00"),
        ("hrs since 2000-01-01 06:00:00 -6:00", "standard", "2000-01-01 14:00"),
        ("hours since 2000-01-01T06:30Z", "standard", "2000-01-01 08:30"),
        ("months since 19800701", "standard", "1980-09-01 00:00"),
        ("months since 1980/07/15 12:00", "standard", "1980-09-15 12:00"),
        ("days since 1 Jul 1980", "standard", "1980-07-03 00:00"),
        ("common_years since 2000-01-01", "standard", "2001-12-31 00:00"),
    ],
)
def test_spellings_of_time_units(write, units, calendar, last):
    series = open_series(on_axis(write, [0, 2], units=units, calendar=calendar))
    assert series.time.dt.strftime("%Y-%m-%d %H:%M").values[-1] == last


@pytest.mark.parametrize(
    "attrs",
    [
        {"units": "years since 1950 BP"},
        {"units": "months since 07-01-1980"},
        {"units": "moons since 2000-01-01"},
        {"units": "years", "long_name": "age before present"},
        DAYS | {"calendar": "none"},
        DAYS | {"calendar": "martian"},
    ],
)
def test_time_units_are_understood_in_full_or_refused(write, attrs):
    with pytest.raises(ReadError):
        open_series(on_axis(write, [1200, 1300], **attrs))


@pytest.mark.parametrize("places", [2, 3, 4])
def test_rounded_years_keep_their_months(write, places):
    years = np.round(np.arange(120) / 12, places)
    for numbers, units in ((years, "years since 1980-01-01"), (1980 + years, "year")):
        series = open_series(on_axis(write, numbers, units=units), average="monthly")
        assert series.time.dt.month.values.tolist() == list(range(1, 13)) * 10


def test_a_calendar_that_the_file_defines(write):
    def last(numbers, **attrs):
        return open_series(on_axis(write, numbers, **DAYS, **attrs)).time.values[-1]

    assert last([0, 360], month_lengths=[30] * 12) == cftime.Datetime360Day(2001, 1, 1)
    own = {"calendar": "126 kyr B.P.", "month_lengths": [34] * 6 + [16] * 6}
    assert last([0, 750], **own) == 2002.5
    assert last([0, 300 + 301 + 150], **own, leap_year=2005) == 2002.5


@pytest.mark.parametrize("shape", [(), (2, 2)])
def test_files_on_both_sides_of_1582_are_joined(write, shape):
    dims = ("time", "y", "x")[: 1 + len(shape)]
    paths = [
        write(
            {
                "time": ("time", [start, start + 1], {"units": "days since 1500-01-01"}),
                "v": (dims, np.ones((2, *shape))),
            },
            f"{start}.nc",
            site_code="A",
        )
        for start in (0, 73000)
    ]
    time = open_series(paths).time.values
    assert [(each - time[0]).days for each in time] == [0, 1, 73000, 73001]


def test_dates_as_text_or_in_parts(write):
    values = {"v": ("obs", [1.0, 2.0])}
    parts = {"year": ("obs", [2001, 2001]), "month": ("obs", [3, 4]), "day": ("obs", [5, 6])}
    for variables in (parts, {"time": ("obs", ["2001-03-05", "2001-04-06"])}):
        assert open_series(write(values | variables)).time[1] == np.datetime64("2001-04-06")


@pytest.mark.parametrize(
    "attrs",
    [
        {"valid_range": np.int16([0, 254])},
        {"valid_range": np.int8([0, -2])},
        {"valid_max": np.int16(255), "missing_value": np.int16(255)},
    ],
)
def test_a_valid_range_can_make_bytes_unsigned(write, attrs):
    stored = ("time", np.uint8([5, 200, 255]).view("i1"), attrs)
    series = open_series(write({"time": ("time", [0, 1, 2], DAYS), "v": stored}))
    np.testing.assert_array_equal(series, [5, 200, NAN])


def flagged(codes, **attrs):
    return {
        "time": ("time", [0, 1, 2], DAYS),
        "v": ("time", [1.0, 2, 3], {"ancillary_variables": "check"}),
        "w": ("time", [1.0, 2, 3]),
        "check": ("time", np.int8(codes), attrs),
    }


def test_cf_flags_are_applied_where_their_meaning_is_plain(write):
    path = write(flagged([1, 4, 1], flag_values=[1, 3, 4], flag_meanings="good odd bad_data"))
    np.testing.assert_array_equal(open_series(path, "v"), [1, NAN, 3])
    assert open_series(path, "v", quality="all").count() == open_series(path, "w").count() == 3
    path = write(flagged([0, 3, 1], flag_masks=[1, 2], flag_meanings="low_battery failed"))
    with pytest.warns(ReadWarning, match=r"low_battery \(1\) are kept"):
        np.testing.assert_array_equal(open_series(path, "v"), [1, NAN, 3])
    path = write(flagged([0, 1, 1], flag_values=[0, 1], flag_meanings="land sea"))
    with pytest.warns(ReadWarning, match="'check' is not applied.*land sea"):
        assert open_series(path, "v").count() == 3


def test_calibration_scales(write):
    def on(scale, day, site="A"):
        variables = {"time": ("time", [day], DAYS), "v": ("time", [1.0])}
        return write(variables, f"{day}.nc", site_code=site, dataset_calibration_scale=scale)

    first = on("WMO CH4 X2004A", 0)
    assert open_series([first, on("NOAA 2004A CH4", 1), on("unknown", 2)]).size == 3
    with pytest.warns(ReadWarning, match="stations are on different calibration scales"):
        open_series([first, on("X2004", 1, "B")])
    with pytest.raises(ReadError, match="different calibration scales"):
        open_series(paths := [first, on("X2004", 1)])
    assert open_series(paths, select={"scale": ["X2004", "WMO CH4 X2004A"]}).size == 2


def test_steps_that_two_grids_share_are_kept_once(write):
    first = write(grid(np.arange(20)), "a.nc")
    assert open_series([first, write(grid(np.arange(15, 40)), "b.nc")]).sizes["time"] == 40
    changed = grid(np.arange(19, 40))
    changed["tas"][1][0] += 1
    with pytest.warns(ReadWarning, match="both hold 2000-01-20, with different values"):
        assert open_series([first, write(changed, "b.nc")])[19, 0, 0] == 299
    changed = grid(np.arange(18, 40))
    changed["tas"][1][0] += 1
    with pytest.raises(ReadError, match="overlap in time"):
        open_series([first, write(changed, "b.nc")])


def projected(days, value=0, reference="crs", pole=40.0):
    variables = grid(days)
    variables["tas"][2]["grid_mapping"] = reference
    attrs = {"grid_mapping_name": "rotated_latitude_longitude", "grid_north_pole_latitude": pole}
    return variables | {"crs": ((), value, attrs)}


@pytest.mark.parametrize("average", [None, "monthly"])
@pytest.mark.parametrize(("value", "reference"), [(0, "crs"), (b"", "crs"), (NAN, "crs: lat lon")])
def test_a_grid_mapping_comes_along(write, tmp_path, value, reference, average):
    series = open_series(write(projected([0, 40], value, reference)), average=average)
    assert series.crs.ndim == 0
    assert series.crs.grid_north_pole_latitude == 40
    series.to_netcdf(tmp_path / "saved.nc")
    with xr.open_dataset(tmp_path / "saved.nc") as saved:
        assert saved.tas.grid_mapping == "crs"


def test_a_grid_mapping_that_the_file_lacks_is_passed_over(write):
    assert "crs" not in open_series(write(projected([0, 1], reference="lost"))).coords


def test_grids_join_unless_their_mappings_differ(write):
    paths = [write(grid([0, 1]), "a.nc"), write(projected([2, 3]), "b.nc")]
    series = open_series([*paths, write(projected([4, 5], value=1), "c.nc")])
    assert (series.sizes["time"], series.crs.grid_north_pole_latitude) == (6, 40)
    with pytest.raises(ReadError, match="different grids, by grid_north_pole_latitude"):
        open_series([*paths, write(projected([4, 5], pole=39.25), "d.nc")])
