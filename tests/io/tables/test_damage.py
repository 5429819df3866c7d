"""A damaged row gives the right series or an error, and never another series in silence."""

import calendar
import re
import warnings

import numpy as np
import pandas as pd
import pytest

from xtrend.io import ReadError

N_TRIALS = 60
MONTHS = list(calendar.month_abbr)[1:]
WORDS = ["M", "No data", "NA", "*****", "ice", "T", "<0.5", "error 7", "#VALUE!", "?"]
SENTINELS = ["-999", "-998", "-9999.9", "9999", "88888", "-7777", "1e20"]


def down(titles, template, delimiter):
    """A row for each month. Each layout gives its titles, its rows, and where their values are."""

    def layout(series):
        rows = [template.format(t=t, v=v).split("|") for t, v in series.items()]
        return titles, rows, delimiter, [template.split("|").index("{v:7.2f}")]

    return layout


def across(delimiter, summary):
    def layout(series):
        rows = []
        for year, values in series.groupby(series.index.year):
            cells = [*values, *[values.mean()] * summary]
            rows.append([str(year), *(f"{v:7.2f}" for v in cells), *[f"{year:7}"] * summary])
        names = ["Year", *(f"{name:>7}" for name in [*MONTHS, *["Ann", "Year"] * summary])]
        return delimiter.join(names), rows, delimiter, list(range(1, 13))

    return layout


LAYOUTS = {
    "dates": down("date,v,other", "{t:%Y-%m-%d}|{v:7.2f}|77.5", ","),
    "semicolons": down("year;month;other;v", "{t:%Y}|{t:%m}|77.5|{v:7.2f}", ";"),
    "a station first": down("site\tdate\tv", "A|{t:%Y-%m-%d}|{v:7.2f}", "\t"),
    "fixed width": down("year mo       v   other", "{t:%Y}|{t:%m}|{v:7.2f}|   77.5", " "),
    "names in a comment": down("# date v other", "{t:%Y-%m-%d}|{v:7.2f}|   77.5", " "),
    "months across": across(",", summary=False),
    "months across, with a mean": across(",", summary=True),
    "months across, of fixed width": across(" ", summary=True),
}


def damaged(row, delimiter, value_columns, rng):
    """The line, and the kind of damage."""
    row, at = list(row), rng.integers(len(row))
    kind = rng.choice(["word", "sentinel", "drop", "repeat", "fuse", "stars", "cut"])
    if kind in ("word", "sentinel"):
        row[rng.choice(value_columns)] = f"{rng.choice(WORDS if kind == 'word' else SENTINELS):>7}"
    elif kind == "drop":
        del row[at]
    elif kind == "repeat":
        row.insert(at, row[at])
    elif kind == "fuse":
        at = min(at, len(row) - 2)
        row[at : at + 2] = [row[at] + row[at + 1].strip()]
    elif kind == "stars":
        at = rng.choice(value_columns)
        row[at : at + 3] = ["*" * len(delimiter.join(row[at : at + 3]))]
    else:
        row = row[: max(at, 1)]
    return delimiter.join(row), kind


@pytest.mark.parametrize("name", LAYOUTS)
def test_a_damaged_row_never_gives_another_series(read, name):
    n_read = 0
    for seed in range(N_TRIALS):
        rng = np.random.default_rng(seed)
        time = pd.date_range("1990", periods=96, freq="MS") + pd.Timedelta(days=14)
        written = pd.Series(rng.normal(rng.choice([0, 15, 400]), 3, 96).round(2), time)
        titles, rows, delimiter, value_columns = LAYOUTS[name](written)
        lines = [delimiter.join(row) for row in rows]
        at = rng.choice([0, rng.integers(len(rows)), len(rows) - 1])  # the ends are the hardest
        lines[at], kind = damaged(rows[at], delimiter, value_columns, rng)
        context = f"seed {seed}, row {at}: {lines[at]!r}"

        is_across = len(value_columns) > 1
        if name == "months across" and at == len(rows) - 1 and kind == "drop":
            continue  # nothing tells this from a year that has reached November
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            try:
                found = read("\n".join([titles, *lines, ""]), None if is_across else "v")
            except ReadError:
                continue
        n_read += 1
        said = " ".join(str(each.message) for each in caught)
        found = found.to_series().dropna()
        if far := re.search(r"are kept: (\S+) in", said):
            found = found[found != float(far[1])]

        assert found.index.is_unique, context
        assert found.index.isin(written.index).all(), context
        if "stops short" not in said:
            assert (found.to_numpy() == written[found.index].to_numpy()).all(), context
        lost = np.flatnonzero(~written.index.isin(found.index))
        assert set(lost // len(value_columns)) <= {at}, context
        is_gone = kind in ("word", "sentinel", "stars", "cut")  # the file no longer has the value
        assert not lost.size or said or is_gone, context
    assert n_read >= N_TRIALS / 10
