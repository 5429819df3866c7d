"""Real archives, unchanged, through the command."""

import pandas as pd
import pytest

from xtrend.cli import main

# File pattern, options, and the range in which the median slope per year must lie.
TRENDS = [
    ("ARH_ch4_*", "", 3.5, 5),
    ("ch4_esp_*", "", 3.5e-9, 5.5e-9),
    ("co2_mlo_*", "", 1.75, 1.85),
    ("c2h6_brw_*", "--intake-height 5", 5, 11),
    ("c2h6_sum_*", "--average daily", 7, 14),
    ("TUW_*", "", -0.2, 0.2),
    ("ahccd_*", "--var tasmax", 0.02, 0.045),
    ("ostia_*", "", 0, 0.15),
    ("tas_Amon_*", "", 0.04, 0.08),
    ("o3_Amon_*", "", 1e-11, 1e-10),
]
TOO_SHORT = ["agage_*", "ch4_bao_*", "ch4_spf_*", "groundbased_*.h5", "groundbased_*.hdf"]


@pytest.fixture
def archive(shared):
    return shared / "data" / "as-distributed"


def analyse(path, options=""):
    options += " -o out.nc --table out.csv --analysis linear_trend --n-boot 0 --no-components"
    return main(["run", str(path), *options.split()])


@pytest.mark.parametrize(("pattern", "options", "low", "high"), TRENDS)
def test_long_records_give_sound_slopes(archive, folder, pattern, options, low, high):
    assert analyse(archive / pattern, options) == 0
    assert low < pd.read_csv("out.csv")["linear_trend.slope"].median() < high


@pytest.mark.parametrize("pattern", TOO_SHORT)
def test_short_records_are_called_short(archive, folder, capsys, pattern):
    if pattern.endswith(".hdf"):
        pytest.importorskip("pyhdf")
    assert analyse(archive / pattern) in (0, 1)
    assert "too short" in capsys.readouterr().err


def test_every_file_is_covered(archive):
    patterns = [row[0] for row in TRENDS] + TOO_SHORT
    assert {path for each in patterns for path in archive.glob(each)} == set(archive.iterdir())


def test_the_undeclared_fill_is_reported(archive, folder, capsys):
    analyse(archive / "ch4_spf_*", "--quality all --intake-height merge")
    assert "-999.99 look like an undeclared fill" in capsys.readouterr().err


def test_seven_years_of_ebas_files_go_to_a_report(shared, folder):
    files = shared / "data" / "providers" / "ebas_nas"
    options = "-o out.nc --table out.csv --report out.html --seed 1 --n-boot 19"
    assert main(["run", str(files), *options.split()]) == 0
    row = pd.read_csv("out.csv").iloc[0]
    unflagged = sum(path.read_text("utf-8").count(" 0.000\n") for path in files.iterdir())
    assert (row["station"], row["units"], row["n_obs"]) == ("CH0001G", "pmol/mol", unflagged)
    assert "ethane" in (folder / "out.html").read_text(encoding="utf-8")
