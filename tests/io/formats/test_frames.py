"""A DataFrame gives what the same table gives as a file."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from xtrend.io import ReadError, ReadWarning, open_series

pytestmark = pytest.mark.filterwarnings("error")

TIME = pd.date_range("2001", periods=24, freq="MS") + pd.Timedelta(days=14)
VALUES = np.where(np.arange(24) == 3, np.nan, 1.234 + np.arange(24) / 8)
SERIES = pd.Series(VALUES, TIME, name="v")
TABLE = pd.DataFrame({"date": TIME, "v": VALUES})
PARTS = pd.DataFrame({"year": TIME.year, "month": TIME.month, "v": VALUES})
FRAMES = {
    "a column of dates": TABLE,
    "dates under any name": TABLE.rename(columns={"date": "wann"}),
    "dates as text": TABLE.astype({"date": str}),
    "dates as objects": TABLE.assign(date=TIME.date),
    "a Series": SERIES,
    "a Series without a name": SERIES.rename(None),
    "an index that kept its column": TABLE.set_index("date", drop=False),
    "an index of text": SERIES.set_axis(TIME.astype(str)),
    "an index beside parts of its dates": PARTS.set_index(TIME),
    "periods": SERIES.to_period("M"),
    "a zone": SERIES.tz_localize("UTC").tz_convert("Asia/Tokyo"),
    "parts": PARTS,
    "parts as floats": PARTS.astype(float),
    "parts in the index": PARTS.set_index(["year", "month"]),
    "parts without names": PARTS.set_axis(range(3), axis=1),
    "rows numbered like years": TABLE.set_axis(range(1990, 2014)),
    "nullable types": PARTS.convert_dtypes(),
    "numbers among words": TABLE.assign(v=SERIES.astype(object).fillna("M").to_numpy()),
    "months across": PARTS.assign(month=TIME.strftime("%b"))
    .pivot(index="year", columns="month", values="v")
    .reindex(columns=TIME[:12].strftime("%b")),
}


@pytest.mark.parametrize("name", FRAMES)
def test_a_series_survives_its_frame(name):
    frame = FRAMES[name].copy()
    series = open_series(frame)
    np.testing.assert_array_equal(series.time, TIME)
    np.testing.assert_array_equal(series, VALUES)
    series[:] = 0
    assert frame.equals(FRAMES[name])


def test_stations_flags_units_and_options_work_as_in_a_file(read):
    frame = pd.concat([TABLE.assign(site=7, flag=0), TABLE.assign(site=8, flag=[0, 1] * 12)])
    frame = frame.rename(columns={"v": "CH4 (ppm)"})
    options = {"select": {"flag": 0}, "average": "monthly"}
    expected = read(frame.to_csv(index=False), **options)
    xr.testing.assert_identical(open_series(frame, **options), expected)


def test_years_across_a_frame():
    frame = pd.DataFrame([[1.5, 2, 3], [4, 5, 6]], ["north", "south"], [2001, 2002, 2003])
    assert open_series(frame).sel(station="south", time=2002) == 5


def test_a_number_is_never_reread_as_thousands():
    frame = pd.DataFrame({"year": [2001, 2002], "v": [1.234, "1,5"]})
    assert open_series(frame, decimal=",").values.tolist() == [1.234, 1.5]


def test_an_unnamed_index_of_years_is_taken_aloud():
    with pytest.warns(ReadWarning, match="taken as the years"):
        assert open_series(pd.Series([1.5, 2.5], [2001, 2002], name="v")).time[1] == 2002
    assert open_series(pd.Series([1.5, 2.5], [2001.5, 2002.5], name="v")).time[1] == 2002.5


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (TABLE[:0], "empty"),
        (TABLE[["v"]], "no time column"),
        (TABLE.assign(v=[1.5, "broken"] * 12), "row 1: 'broken'"),
        (TABLE.assign(date=TIME.where(TIME.month != 3)), "row 2: cannot read"),
    ],
)
def test_a_frame_is_refused_in_its_own_terms(frame, message):
    with pytest.raises(ReadError, match=f"^DataFrame: .*{message}") as refusal:
        open_series(frame)
    assert "load it into" not in str(refusal.value)
