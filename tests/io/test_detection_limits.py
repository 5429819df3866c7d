"""From a file with detection limits to the result."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from xtrend import open_series
from xtrend.cli import main
from xtrend.io import ReadError, ReadWarning

YEARS = range(1981, 2021)
LIMITS = np.where(np.array(YEARS) < 2000, 1.25, 0.75)
TRUE = np.random.default_rng(0).lognormal(0, 0.5, 40).round(2)
BELOW, VALUES = TRUE < LIMITS, np.maximum(TRUE, LIMITS)
CELLS = [f"{'<' * below}{value}" for below, value in zip(BELOW.tolist(), VALUES, strict=True)]
FRAME = pd.DataFrame({"year": YEARS, "lead": CELLS})


def assert_kept(series):
    np.testing.assert_array_equal(series, VALUES)
    np.testing.assert_array_equal(series.censored, BELOW)


def written(path, text):
    path.write_text(text, encoding="utf-8")
    return path


@pytest.mark.parametrize("mark", ["<", "< ", "\u2264"])
def test_cells(tmp_path, mark):
    text = FRAME.to_csv(index=False).replace("<", mark)
    assert_kept(open_series(written(tmp_path / "a.csv", text), censored="keep"))
    continental = text.replace(",", ";").replace(".", ",")
    assert_kept(open_series(written(tmp_path / "b.csv", continental), censored="keep"))
    with pytest.raises(ReadError, match="censored"):
        open_series(tmp_path / "a.csv")


def test_frames_columns_of_marks_and_saved_series(tmp_path):
    series = open_series(FRAME, censored="keep")
    assert_kept(series)
    plain = FRAME.assign(lead=VALUES)
    assert_kept(open_series(plain.assign(remark=np.where(BELOW, "<", "")), "lead", censored="keep"))
    assert_kept(open_series(plain.assign(PbND=1 * BELOW), "lead", censored="PbND"))
    series.to_netcdf(tmp_path / "saved.nc")
    assert_kept(open_series(tmp_path / "saved.nc", "lead", censored="keep"))
    with pytest.warns(ReadWarning, match="detection limits"):
        open_series(tmp_path / "saved.nc", "lead")


def test_what_cannot_be_kept_is_refused():
    for cell in (">9", "ND"):
        with pytest.raises(ReadError, match="detection limit"):
            open_series(FRAME.replace(CELLS[3], cell), censored="keep")
    with pytest.raises(ValueError, match="leave out average"):
        open_series(FRAME, censored="keep", average="monthly")
    two = FRAME.assign(lead=VALUES, zinc=TRUE, remark=np.where(BELOW, "<", ""))
    with pytest.raises(ReadError, match="any of several"):
        open_series(two, "lead", censored="keep")
    assert_kept(open_series(two, "lead", censored="remark"))
    with pytest.raises(ReadError, match="may or may not"):
        open_series(FRAME.assign(lead=VALUES, code="E"), "lead", censored="code")


def test_the_command_on_stations_of_different_lengths(tmp_path):
    both = pd.concat([FRAME.assign(station="a"), FRAME[5:].assign(station="b")])
    path, output = written(tmp_path / "two.csv", both.to_csv(index=False)), tmp_path / "out.nc"
    flags = ["--censored", "keep", "--analysis", "sen_trend", "--log", "--seed", "1"]
    assert not main(["run", str(path), *flags, "-o", str(output)])
    expected = open_series(FRAME, censored="keep").awb.sen_trend(log=True, seed=1)
    with xr.open_datatree(output) as tree:
        (result,) = (node for node in tree.subtree if "slope" in node.data_vars)
        assert result.n_censored.values.tolist() == [BELOW.sum(), BELOW[5:].sum()]
        assert result.slope[0] == pytest.approx(expected.slope.item())
