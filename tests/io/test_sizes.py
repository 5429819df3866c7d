import gzip

import pytest

from xtrend.io import ReadError, sizes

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
