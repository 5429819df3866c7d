"""Real files as their providers publish them, against an independent parse."""

import json

import numpy as np
import pandas as pd
import pytest

from xtrend.io import ReadWarning, open_series
from xtrend.io.units import same_units

pytestmark = pytest.mark.filterwarnings("ignore::xtrend.io.ReadWarning")

# These files do not state their units.
WITHOUT_UNITS = ("cpc_", "dwd", "gistemp", "gml_co2_mm", "gml_event", "gml_mm", "psmsl")


@pytest.fixture
def providers(shared):
    return shared / "data" / "providers"


def miss(found, expected):
    """By how many seconds. A whole year stands for its middle."""
    expected = pd.Timestamp(expected)
    if not isinstance(found, float):
        return abs(pd.Timestamp(str(found)) - expected).total_seconds()
    start, end = (pd.Timestamp(int(found) + step, 1, 1) for step in (0, 1))
    if found % 1 in (0, 0.5):
        return 0 if start.year == expected.year else np.inf
    return abs(start + found % 1 * (end - start) - expected).total_seconds()


def test_every_file_equals_the_independent_parse(providers):
    pytest.importorskip("openpyxl")
    for name, expected in json.loads(
        (providers / "expected.json").read_text(encoding="utf-8")
    ).items():
        series = open_series(providers / name, expected["variable"])
        known = series.notnull().values
        time = series.time.variable.set_dims(series.sizes).values[known]
        assert known.sum() == expected["n_valid"], name
        assert len(np.unique(time)) == expected["n_distinct_times"], name
        assert series.astype(float).mean() == pytest.approx(expected["mean"], rel=1e-9), name
        assert miss(time.min(), expected["first"]) <= 1, name
        assert miss(time.max(), expected["last"]) <= 1, name
        units = None if name.startswith(WITHOUT_UNITS) else expected["units"]
        found = series.attrs.get("units", "").replace("0.1 °C", "0.1 degC")
        assert same_units(found, units), name


def test_folders_join(providers):
    assert open_series(providers / "nc_groups", "average").sizes["time"] == 24
    with pytest.warns(ReadWarning, match="both hold 2099-12-16"):
        assert open_series(providers / "cmip_split").sizes["time"] == 4 * 300 + 229 - 1


# The first file does not state its units, and the others have none.
MORE_WITHOUT_UNITS = ("acis_daily", "aeronet", "noaa_paleo")


def test_every_further_layout_equals_the_independent_parse(shared):
    folder = shared / "data" / "more-providers"
    for name, expected in json.loads(
        (folder / "expected.json").read_text(encoding="utf-8")
    ).items():
        # The independent parse keeps a value that GHCN-Daily flags as inconsistent.
        quality = "all" if name.startswith("ghcnd") else "valid"
        series = open_series(folder / name, expected["variable"], quality=quality)
        known = series.notnull().values
        time = series.time.variable.set_dims(series.sizes).values[known]
        assert known.sum() == expected["n_valid"], name
        assert series.astype(float).mean() == pytest.approx(expected["mean"], rel=1e-9), name
        ends = np.array([expected["first"], expected["last"]]).astype(time.dtype)
        assert [time.min(), time.max()] == list(ends), name
        units = None if name.startswith(MORE_WITHOUT_UNITS) else expected["units"]
        assert same_units(series.attrs.get("units"), units), name
