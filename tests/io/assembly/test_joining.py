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


def test_rows_that_two_files_share_are_kept_once(tmp_path):
    for name, days in (("a", [1, 2, 3, 3]), ("b", [3, 3, 4]), ("c", [4, 5])):
        rows = "".join(f"2020-01-0{day},{day}\n" for day in days)
        (tmp_path / f"{name}.csv").write_text(f"date,v\n{rows}")
    assert open_series(tmp_path, station="A").values.tolist() == [1, 2, 3, 3, 4, 5]


def test_a_folder_is_read_by_content_and_says_what_it_leaves(write, tmp_path):
    write("a.14C", 2001, "A")
    write("b.csv", 2002, "A")
    write("b.csv.bak", 2003, "A")
    write("older/c.csv", 2000, "A")
    (tmp_path / "LICENCE").write_text("Simulated in 2020, and free to use.\n")
    (tmp_path / "plot.png").write_bytes(b"\x89PNG\r\n\x1a\n\0\0")
    with pytest.warns(ReadWarning, match="passed over LICENCE, b.csv.bak, older/, plot.png"):
        assert open_series(tmp_path).size == 6
    write("d.dat2", 2004, "A", title="ch4 (ppb),more")
    with pytest.raises(ReadError, match=r"d\.dat2"), pytest.warns(ReadWarning):
        open_series(tmp_path)
