import runpy
from pathlib import Path

import pandas as pd

import xtrend

EXAMPLE = Path(__file__).parents[2] / "examples" / "station_batch.py"


def test_the_example_finds_the_simulated_breaks_and_reports_them(tmp_path, monkeypatch):
    monkeypatch.setattr("sys.argv", [str(EXAMPLE), str(tmp_path)])
    runpy.run_path(str(EXAMPLE), run_name="__main__")
    table = pd.read_csv(tmp_path / "station_batch.csv", index_col="station")
    truth = xtrend.simulate.ethane_network().true_break_year.to_series()
    assert (table["broken_trend.break_year"] - truth).abs().median(skipna=False) < 0.5
    report = (tmp_path / "station_batch.html").read_text(encoding="utf-8")
    assert all(text in report for text in [*truth.index, "c2h6 / broken_trend"])
