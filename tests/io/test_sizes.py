import gzip

import netCDF4
import pytest

from xtrend.io import ReadError, open_series, sizes
from xtrend.io.tables import decoding

ROWS = "date,site,v\n" + "".join(f"2020-01-{day:02},A,1\n" for day in range(1, 31))


@pytest.mark.parametrize(
    ("limit", "size"),
    [("MAX_TEXT_BYTES", len(ROWS)), ("MAX_LINES", 31), ("MAX_COLUMNS", 3), ("MAX_CELLS", 90)],
)
def test_each_limit_admits_its_size_and_no_more(read, monkeypatch, limit, size):
    monkeypatch.setattr(sizes, limit, size)
    assert read(gzip.compress(ROWS.encode())).size == 30
    monkeypatch.setattr(sizes, limit, size - 1)
    with pytest.raises(ReadError, match="the reader's limit"):
        read(gzip.compress(ROWS.encode()))


def test_padding_out_of_all_proportion_is_refused(read, monkeypatch):
    monkeypatch.setattr(sizes, "MAX_PADDED_VALUES", 100)
    text = ROWS + "".join(f"2020-01-01,S{number},1\n" for number in range(30))
    with pytest.raises(ReadError, match="padding 31 stations"):
        read(text)
    assert read(text, select={"site": ["A", "S1", "S2", "S3"]}).shape == (4, 30)


def test_an_enormous_line_is_refused_as_it_is_unpacked(read):
    row = gzip.compress(b",1" * 2**20) * 3
    with pytest.raises(ReadError, match="bytes in one line"):
        read(gzip.compress(b"date,v\n2000-01-01") + row)


@pytest.mark.parametrize("delimiter", ", ")
def test_cells_are_counted_before_the_text_is_decoded(read, monkeypatch, delimiter):
    monkeypatch.setattr(sizes, "MAX_CELLS", 80)
    monkeypatch.setattr(decoding, "_ALLOWANCE_FOR_NOTES", 0)
    monkeypatch.delattr(decoding, "_decode")
    with pytest.raises(ReadError, match="80 cells"):
        read(ROWS.replace(",", delimiter))


@pytest.mark.parametrize("group", [None, "below"])
@pytest.mark.parametrize("dims", [("time",), ("time", "x")])
def test_a_time_axis_is_refused_before_it_is_loaded(tmp_path, group, dims):
    with netCDF4.Dataset(tmp_path / "a.nc", "w") as file:
        file.createDimension("time", 10**11)  # never written, and far too long to load
        file.createDimension("x", 2)
        file.createVariable("time", "f8", "time", chunksizes=[2**20]).units = "s since 2000-01-01"
        holder = file.createGroup(group) if group else file
        holder.createVariable("v", "f4", dims, chunksizes=[2**20, 1][: len(dims)])
    with pytest.raises(ReadError, match="the reader's limit"):
        open_series(tmp_path / "a.nc")
