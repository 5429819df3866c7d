"""The figures of one analysis on a page."""

import io
import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from matplotlib.figure import Figure

from xtrend.report.plots.canvas import MOST_PANELS, CannotDraw
from xtrend.report.plots.sheets import chosen_kind, is_uniform, sheet_of, variables_of
from xtrend.report.plots.significance import is_signed
from xtrend.report.positions import mapped_dims, n_located
from xtrend.report.presentation import presentation_of
from xtrend.report.view import View

DOTS_PER_PIXEL = 1.5  # for sharp text on a fine screen
_PIXELS_PER_INCH = 96
_MAPS_OF_MANY = 6


def _png(view: View, kind: str, variable: str | None = None) -> bytes:
    """Without a title, which the page has. A bare Figure needs no display and no pyplot."""
    figure = replace(sheet_of(view, kind, variable, None), title="").draw(Figure)
    png = io.BytesIO()
    dpi = DOTS_PER_PIXEL * _PIXELS_PER_INCH
    figure.savefig(png, format="png", dpi=dpi, metadata={"Software": None})
    return png.getvalue()


def _maps(view: View, name: str, variable: str | None = None) -> Iterator[bytes | str]:
    """Of too many levels, a few from first to last."""
    sizes = {d: n for d, n in view[name].sizes.items() if d not in (mapped_dims(view) or ())}
    if math.prod(sizes.values()) <= MOST_PANELS:
        yield _png(view, "map", variable)
        return
    dim = max(sizes, key=sizes.__getitem__)
    some = np.unique(np.linspace(0, sizes[dim] - 1, _MAPS_OF_MANY).round().astype(int))
    yield _png(View(view.data.isel({dim: some})), "map", variable)
    yield f"The maps show {len(some)} of the {sizes[dim]} values of {dim}."


def _maps_of_columns(view: View) -> Iterator[bytes | str]:
    """Of the first table, in place of an estimate that is the same in every cell."""
    for column in presentation_of(view).layouts[0].columns:
        name = column.variable
        if name in view and view[name].dtype.kind == "f" and not is_uniform(view, name):
            shown = view[name].assign_attrs(units=view.units(column.quantity))
            if shown.dims == view.usable.dims:
                named = View(view.data.assign({column.heading: shown}))
                yield from _maps(named, column.heading, column.heading)


def illustrations(view: View) -> Iterator[bytes | str]:
    """PNG images, and remarks on them."""
    kind, name = chosen_kind(view, "auto", None, None), variables_of(view, None)[0]
    try:
        if kind == "map":
            if is_signed(name) or "p_value" in view or not is_uniform(view, name):
                yield from _maps(view, name)
            else:
                yield from _maps_of_columns(view)
            return
        if is_signed(name) and n_located(view) > 1:
            yield from _maps(view, name)
        yield _png(view, kind)
    except CannotDraw as error:
        yield f"No figure. {error}"
