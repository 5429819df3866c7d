import numpy as np
import pytest

from xtrend.io import ReadError, ReadWarning, open_series

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def write(tmp_path):
    def write(name, year, site=None, title="ch4 (ppb)", level=1800, latitude=45):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        header = f"# site_code: {site}\n# site_latitude: {latitude}\n# site_longitude: 8\n"
        rows = "".join(f"{year}-0{month}-01,{level + month}\n" for month in (1, 2, 3))
        path.write_text((header if site else "") + f"date,{title}\n{rows}")
        return path

    return write


def test_one_station_joins_along_time_and_others_along_station(write, tmp_path):
    write("1.csv", 2002, "A", level=1900)
    write("2.csv", 1990, "B", title="ch4 (nmol/mol)")
    write("3.csv", 2001, "A")
    series = open_series(tmp_path / "*.csv")
    assert series.sizes == {"station": 2, "obs": 6}
    assert series.sel(station="A").values.tolist() == [1801, 1802, 1803, 1901, 1902, 1903]
    assert np.isnat(series.time.sel(station="B")).values.tolist() == [False] * 3 + [True] * 3
    assert series.identical(open_series([tmp_path, tmp_path / "1.csv"]))


@pytest.mark.parametrize(
    ("other", "message"),
    [
        ({"title": "ch4 (ppm)"}, "conflicting units, 'ppb' and 'ppm'"),
        ({"title": "ch4"}, "state the missing one"),
        ({"title": "co (ppb)"}, "different variables"),
        ({"latitude": -45}, "different places"),
        ({"year": 2001, "level": 400}, "different levels"),
    ],
)
def test_conflicts_name_both_files(write, other, message):
    paths = [write("a.csv", 2001, "A"), write("b.csv", **{"year": 2002, "site": "A"} | other)]
    with pytest.raises(ReadError, match=rf"a\.csv.*b\.csv.*{message}"):
        open_series(paths)


def test_units_label_but_do_not_convert(write):
    paths = [write("a.csv", 2001, "A"), write("b.csv", 2002, "A", title="ch4")]
    assert open_series(paths, units="ppb").units == "ppb"
    with pytest.raises(ReadError, match="converts nothing"):
        open_series(paths, units="ppm")


def test_overlapping_files_that_agree_are_pooled_with_a_warning(write):
    with pytest.warns(ReadWarning, match="overlap in time"):
        assert (
            open_series([write("a.csv", 2001, "A"), write("b.csv", 2001, "A", level=1801)]).size
            == 6
        )


def test_files_without_a_station_name(write):
    paths = [write("2001.csv", 2001), write("2002.csv", 2002)]
    with pytest.warns(ReadWarning, match="if they are one"):
        assert open_series(paths).station.values.tolist() == ["2001", "2002"]
    assert open_series(paths, station="A").sizes == {"time": 6}
    with pytest.raises(ReadError, match="same name"):
        open_series([write("north/data.csv", 2001), write("south/data.csv", 2001, level=1801)])


def test_pattern_that_matches_nothing(tmp_path):
    with pytest.raises(FileNotFoundError, match=r"\*\.nc"):
        open_series(tmp_path / "*.nc")
