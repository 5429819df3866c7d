"""The manual's examples run and print what it shows, and its links and tables hold."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

from ci import api_reference
from xtrend.accessor import TrendAccessor
from xtrend.status import Status

ROOT = Path(__file__).resolve().parents[1]
PAGES = ["README.md", *sorted(f"docs/{path.name}" for path in (ROOT / "docs").glob("*.md"))]

# A block of Python, and the text block that shows its output if one follows at once.
EXAMPLE = re.compile(r"^```python\n(.*?)^```\n(?:\n```text\n(.*?)^```\n)?", re.M | re.S)
CODE = re.compile(r"^```.*?^```$", re.M | re.S)


def text_of(page):
    return (ROOT / page).read_text(encoding="utf-8")


def anchors_of(path):
    headings = re.findall(r"^#+ (.*)", CODE.sub("", text_of(path)), re.M)
    return {re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings}


def test_the_api_reference_is_current():
    assert text_of("docs/api.md") == api_reference.reference(), "run python -m ci.api_reference"


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize(
    "page", ["README.md", "docs/tutorial.md", "docs/choosing.md", "docs/networks.md"]
)
def test_examples_print_what_the_page_shows(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    examples, namespace = EXAMPLE.findall(text_of(page)), {}
    assert examples
    try:
        for code, shown in examples:
            exec(code, namespace)
            printed = capsys.readouterr().out
            if shown:
                assert printed.split() == shown.split(), f"{page} should show:\n{printed}"
    finally:
        plt.close("all")


def test_an_analysis_takes_the_three_files_that_the_page_shows(tmp_path):
    shutil.copytree(ROOT / "xtrend", tmp_path / "xtrend")
    *files, (usage, shown) = EXAMPLE.findall(text_of("docs/architecture.md"))
    assert len(files) == 3
    for code, _ in files:
        path = tmp_path / code.split()[1]
        imported = "from xtrend.analyses.end_level import EndLevel\n" * path.exists()
        with path.open("a", encoding="utf-8") as file:
            file.write(code + imported)
    printed = subprocess.check_output([sys.executable, "-c", usage], cwd=tmp_path, text=True)
    assert printed == shown


@pytest.mark.parametrize("page", [*PAGES, "CONTRIBUTING.md"])
def test_relative_links_lead_somewhere(page):
    broken = []
    for link in re.findall(r"\]\((?!\w+:)([^)\s]+)\)", CODE.sub("", text_of(page))):
        name, _, anchor = link.partition("#")
        target = (ROOT / page).parent / name if name else ROOT / page
        if not target.exists() or (anchor and anchor not in anchors_of(target)):
            broken.append(link)
    assert not broken


def test_the_readme_lists_every_page():
    assert [page for page in PAGES[1:] if f"]({page})" not in text_of("README.md")] == []


def test_every_analysis_has_a_gallery_entry():
    analyses = [name for name in dir(TrendAccessor) if not name.startswith("_")]
    assert {"linear_trend", "pool"} < set(analyses)
    for name in [*analyses, "fdr"]:
        assert f".awb.{name}(" in text_of(f"docs/gallery/plot_{name}.py")


def test_the_table_of_statuses_is_complete():
    rows = re.findall(r"^\| (\d+) \| `(\w+)` \|", text_of("docs/results.md"), re.M)
    assert rows == [(str(each.value), each.name.lower()) for each in Status]
