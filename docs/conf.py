"""Sphinx's settings for the site. Build it with ``make docs``."""

import re
import warnings
from pathlib import Path

from sphinx_gallery.sorting import ExplicitOrder

import xtrend

ROOT = Path(__file__).resolve().parents[1]

project = "xtrend"
release = xtrend.__version__
copyright = "The xtrend developers"

extensions = ["myst_parser", "sphinx-mathjax-offline", "sphinx_gallery.gen_gallery"]
# The .myst files serve only the site, so that every .md file is a page that reads well without it.
source_suffix = {".md": "markdown", ".myst": "markdown", ".rst": "restructuredtext"}
exclude_patterns = ["gallery"]

# Anchors and formulas are written as GitHub reads them.
myst_heading_anchors = 4
myst_enable_extensions = ["dollarmath"]
myst_fence_as_directive = ["math"]

html_theme = "furo"
html_title = f"xtrend {release}"
html_static_path = ["static"]
html_css_files = ["site.css"]
html_copy_source = False

# Much as in the table of choosing.md: rates, shifts, breaks, curves, and then many series.
GALLERY = """
linear_trend sen_trend quantile_trend season_trends quadratic_trend amplitude_trend
level_shift stepped_trend break_test broken_trend segmented_trend running_trend detection_time
smooth_trend select_bandwidth growth_rate extremum linearity_test shape_test monotonicity_test
compare_trends pool fdr deseasonalize analyze
"""

sphinx_gallery_conf = {
    "examples_dirs": "gallery",
    "gallery_dirs": "auto_gallery",
    "ignore_pattern": r"records\.py",
    "within_subsection_order": ExplicitOrder([f"plot_{name}.py" for name in GALLERY.split()]),
    "capture_repr": ("_repr_html_",),
    "image_srcset": ["2x"],
    "notebook_extensions": set(),
    "download_all_examples": False,
    "write_computation_times": False,
    "min_reported_time": 3600,
    "show_signature": False,
}

# Sphinx does not count Python's warnings, so those of a gallery script are made errors.
for category in (UserWarning, RuntimeWarning):
    warnings.simplefilter("error", category)
warnings.filterwarnings("ignore", "numpy.ndarray size changed")

# Pages that lie outside docs/ in the repository, and the files that stand for them here.
FRONT_PAGES = {"index": "README.md", "contributing": "CONTRIBUTING.md"}
STAND_INS = {
    "../README.md": "index.myst",
    "../CONTRIBUTING.md": "contributing.myst",
    "gallery/README.rst": "auto_gallery/index.rst",
}
RELATIVE_LINK = re.compile(r"(?<=\]\()(?!\w+:)[^)#\s]+")


def seen_from_docs(link):
    return link[0].removeprefix("docs/") if link[0].startswith("docs/") else f"../{link[0]}"


def adapt_page(app, name, source):
    """Fill the front pages, and point the repository's links at the site's pages."""
    if name in FRONT_PAGES:
        text = (ROOT / FRONT_PAGES[name]).read_text(encoding="utf-8")
        source[0] = RELATIVE_LINK.sub(seen_from_docs, text) + "\n" + source[0]
    source[0] = RELATIVE_LINK.sub(lambda link: STAND_INS.get(link[0], link[0]), source[0])


def setup(app):
    app.connect("source-read", adapt_page)
