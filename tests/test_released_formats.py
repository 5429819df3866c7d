"""Result files that users already hold must stay readable by every later release.

``released_formats/<format_version>/`` has results of simulated data, as that format wrote them.
NEVER regenerate or edit them: a failure here means that the reading code must be mended. A new
format gets a new folder beside the old ones.
"""

import json
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest
import xarray as xr

from tests import factory
from xtrend.results.labelling import FORMAT_VERSION
from xtrend.status import Status

FOLDER = Path(__file__).with_name("released_formats")

# For each file: some stored values by their path in it, and parts of its summary.
RELEASED = {
    "1/analyze": (
        {"broken_trend/slope_after": 0.50939668, "monotonicity_test/p_value": [0.965, 0.915]},
        ["2004-07-15 [2004-03-14, 2004-11-14]", "2004-09-15 [2004-04-15, 2005-01-15]"],
    ),
    "1/segmented_trend": (
        {"slope": [-0.70390974, 0.51589467, np.nan], "coefficient": [0.02142812]},
        ["-0.704 [-0.813, -0.595]", "proxy", "0.021 [-0.060, 0.103]"],
    ),
    "1/growth_rate": ({"band_coverage": 0.95477387}, ["2005-04-15 to 2008-09-15"]),
    "1/compare_trends": ({"p_value": 0.855}, ["0.021 [-0.088, 0.130]", "-0.001687"]),
    "1/shape_test": ({"p_value": [0.07, 0.12]}, ["degree 2", "0.03613"]),
    "1/grid_fdr": (
        {
            "status": [[0, 0, 0], [1, 0, 0]],
            "q_value": [[1 / 120, 0.67, 1 / 120], [np.nan, 0.40625, 1 / 120]],
        },
        ["0.108 [0.075, 0.140]", "0.008333", "empty (lat=20, lon=0)"],
    ),
    "1/calendar_360_day": ({"break_year": 2004.53888889}, ["2004-07-15 [2004-03-15, 2004-11-15]"]),
    # Written by 0.2.0; those above by 0.1.0.
    "1/sen_trend": ({"slope": [0.00796172, 0.04227682]}, ["0.008 [-0.567, 0.622]", "0.01541"]),
    "1/quantile_trend": ({"p_value": [[1, 0.995], [0.905, 0.905]]}, ["0.191 [-0.702, 0.661]"]),
    "1/season_trends": (
        {"p_value": [[0.92, 0.86, 0.965, 0.705], [0.83, 0.79, 0.88, 0.995]]},
        ["-0.025 [-0.628, 0.579]", "DJF"],
    ),
    "1/level_shift": ({"slope": [0.53796095, 0.64906436]}, ["-1.78 [-2.34, -1.08]", "2001-11-15"]),
    "1/quadratic_trend": (
        {"slope": [0.0539917, 0.15476471]},
        ["16.7 [9.7, 23.7]", "ppb per decade squared"],
    ),
    "1/linear_trend_ar1": ({"slope": [0.20526406, 0.19999852]}, ["0.205 [0.144, 0.266]", "34.83"]),
}

each_file = pytest.mark.parametrize("name", RELEASED)


def opened(name):
    load = xr.load_datatree if name.endswith("analyze") else xr.load_dataset
    return load(FOLDER / f"{name}.nc")


def variables_of(result):
    nodes = result.subtree if isinstance(result, xr.DataTree) else [xr.DataTree(result)]
    return {node.path: set(node.variables) for node in nodes if node.data_vars}


def released_variables(name):
    version, stem = name.split("/")
    lists = (
        json.loads(path.read_text(encoding="utf-8"))
        for path in (FOLDER / version).glob("variables*.json")
    )
    (groups,) = (each[stem] for each in lists if stem in each)
    return {path: set(names.split()) for path, names in groups.items()}


def test_every_format_and_every_file_is_tested():
    assert {f"{path.parent.name}/{path.stem}" for path in FOLDER.glob("*/*.nc")} == set(RELEASED)
    assert {int(name.split("/")[0]) for name in RELEASED} == set(range(1, FORMAT_VERSION + 1))


@each_file
def test_it_opens_whole_and_is_summarised(name):
    result, (values, texts) = opened(name), RELEASED[name]
    assert variables_of(result) == released_variables(name)
    for path, expected in values.items():
        np.testing.assert_allclose(result[path], expected, rtol=0, atol=1e-8, err_msg=path)
    summary = result.awb.summary()
    for text in texts:
        assert text in summary


@each_file
def test_it_is_plotted(name):
    figure = opened(name).awb.plot()
    try:
        figure.canvas.draw()
        assert any(ax.has_data() for ax in figure.axes)
    finally:
        plt.close(figure)


def test_status_codes_keep_their_meaning():
    flags = opened("1/grid_fdr").status.attrs
    meanings = [Status(code).name.lower() for code in flags["flag_values"]]
    assert meanings == flags["flag_meanings"].split()


def test_a_new_result_has_all_the_variables_of_its_format():
    da = factory.dated(factory.network())[0]
    written = variables_of(factory.analyse(da, "analyze", bandwidth=0.15))
    for path, names in released_variables(f"{FORMAT_VERSION}/analyze").items():
        assert names <= written[path], path


@pytest.mark.parametrize(
    "analysis", ["sen_trend", "quantile_trend", "season_trends", "level_shift", "quadratic_trend"]
)
def test_a_new_result_of_a_later_analysis_has_all_its_released_variables(analysis):
    result = factory.analyse(factory.dated(factory.network()), analysis)
    assert released_variables(f"1/{analysis}")["/"] <= variables_of(result)["/"]
