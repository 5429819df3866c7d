import io
import sys
from unittest.mock import Mock

import pytest

import xtrend
from xtrend.cli import command, main
from xtrend.cli.settings import ANALYSES, flag, keywords


def test_version(capsys):
    assert main(["--version"]) == 0
    assert capsys.readouterr().out == f"xtrend {xtrend.__version__}\n"


def test_help_offers_every_keyword_with_its_meaning(capsys):
    assert main(["run", "--help"]) == 0
    text = " ".join(capsys.readouterr().out.split())
    names = {name for method in ANALYSES.values() for name in keywords(method)}
    assert [n for n in names - {"dim", "covariates"} if flag(n) not in text] == []
    assert "--n-boot N Bootstrap replicates" in text
    assert "examples:" in text


def test_info_shows_what_would_be_read(tmp_path, capsys):
    rows = ["date,ch4 (ppb),unc", "2020-01-03,1900,1", "2020-02-01,-999,1", "2021-03-05,1910,1"]
    (tmp_path / "good.csv").write_text("\n".join(rows) + "\n")
    (tmp_path / "bad.nc").write_text("<html>not found</html>")
    assert main(["info", str(tmp_path)]) == 1
    out, err = capsys.readouterr()
    for fact in ["ppb", "2020-01-03 to 2021-03-05", "2, from 1900 to 1910", "undeclared fill"]:
        assert fact in out
    assert "bad.nc: the file holds no data" in err

    assert main(["info", str(tmp_path / "good.csv"), "--fill-values", "-999"]) == 0
    assert "note" not in capsys.readouterr().out


def test_missing_file(tmp_path, capsys):
    assert main(["run", str(tmp_path / "absent.nc"), "-o", str(tmp_path / "out.nc")]) == 2
    assert "no data file found" in capsys.readouterr().err


def test_any_console_can_print_any_name(tmp_path, monkeypatch):
    (tmp_path / "a.csv").write_text("date,δ13C\n2020-01-01,1\n", encoding="utf-8")
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(console := io.BytesIO(), "cp1252"))
    assert main(["info", str(tmp_path)]) == 0
    sys.stdout.flush()
    assert rb"\u03b413C" in console.getvalue()


@pytest.mark.parametrize("error", [MemoryError, KeyError])
def test_a_crash_is_not_reported_as_written(tmp_path, monkeypatch, error):
    (tmp_path / "a.csv").write_text("date,v\n2020-01-01,1\n")
    monkeypatch.setattr(command, "run_batch", Mock(side_effect=error))
    assert main(["run", str(tmp_path), "-o", str(tmp_path / "out.nc")]) == 2
