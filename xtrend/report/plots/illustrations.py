"""The figures of one analysis on an HTML page."""

import io
import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from matplotlib.figure import Figure

from xtrend.report.curve_digest import STAND_INS
from xtrend.report.plots.kinds import choose_kind, choose_variables
from xtrend.report.plots.quantities import is_uniform
from xtrend.report.plots.significance import is_signed
from xtrend.report.plots.single_analysis import analysis_layout
from xtrend.report.plots.subplots import MAX_PANELS, CannotDraw
from xtrend.report.positions import mapped_dims, n_located
from xtrend.report.presentation import presentation_of
from xtrend.report.view import View

DOTS_PER_PIXEL = 1.5  # for sharp text on a fine screen, at about half the size of 2
_PIXELS_PER_INCH = 96  # as CSS defines them
_N_SAMPLE_MAPS = 6  # of too many levels: three rows of two


def _png(view: View, kind: str, variable: str | None = None) -> bytes:
    """Without a title, which the page has. A bare Figure needs no display and no pyplot."""
    layout = replace(analysis_layout(view, kind, variable), title="")
    figure = layout.draw(Figure)
    png = io.BytesIO()
    dpi = DOTS_PER_PIXEL * _PIXELS_PER_INCH
    figure.savefig(png, format="png", dpi=dpi, metadata={"Software": None})
    return png.getvalue()


def _maps(view: View, name: str, variable: str | None = None) -> Iterator[bytes | str]:
    """Of too many levels, a few from first to last."""
    plane = mapped_dims(view) or ()
    sizes = {dim: size for dim, size in view[name].sizes.items() if dim not in plane}
    if math.prod(sizes.values()) <= MAX_PANELS:
        yield _png(view, "map", variable)
        return
    longest = max(sizes, key=lambda dim: sizes[dim])
    sample = np.unique(np.linspace(0, sizes[longest] - 1, _N_SAMPLE_MAPS).round().astype(int))
    yield _png(View(view.data.isel({longest: sample})), "map", variable)
    yield f"The maps show {len(sample)} of the {sizes[longest]} values of {longest}."


def _maps_of_table_columns(view: View) -> Iterator[bytes | str]:
    """Of the first table, in place of an estimate that is the same in every cell."""
    for column in presentation_of(view).layouts[0].columns:
        name = column.variable
        if name not in view or view[name].dtype.kind != "f" or is_uniform(view, name):
            continue
        if view[name].dims == view.usable.dims:
            values = view[name].assign_attrs(units=view.units(column.quantity))
            under_heading = View(view.data.assign({column.heading: values}))
            yield from _maps(under_heading, column.heading, column.heading)


def illustrations(view: View) -> Iterator[bytes | str]:
    """Yield PNG images, and remarks on them.

    Parameters
    ----------
    view : View
        One analysis, in memory.
    """
    kind = choose_kind(view)
    name = choose_variables(view)[0]
    try:
        if kind != "map":
            if is_signed(name) and view.analysis not in STAND_INS and n_located(view) > 1:
                yield from _maps(view, name)
            yield _png(view, kind)
        elif view.analysis in STAND_INS:
            yield from _maps(view, name)
            yield from _maps_of_table_columns(view)
        elif is_signed(name) or "p_value" in view or not is_uniform(view, name):
            yield from _maps(view, name)
        else:
            yield from _maps_of_table_columns(view)
    except CannotDraw as error:
        yield f"No figure. {error}"
