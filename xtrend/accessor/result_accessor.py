"""``result.awb``: what to do with a result, fresh or reopened from a file."""

from collections.abc import Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, Generic, Literal, TypeVar

import pandas as pd
import xarray as xr

from xtrend.accessor.datasets import DatasetAnalyses
from xtrend.report.loading import views_of
from xtrend.report.summary import summarise
from xtrend.report.view import parts_of
from xtrend.results.fdr import has_p_values, warn_if_unresolved, with_q_values
from xtrend.results.naming import as_published
from xtrend.results.per import with_rates_per
from xtrend.results.series_table import table_of

if TYPE_CHECKING:
    import numpy as np
    from matplotlib.axes import Axes
    from matplotlib.colors import Colormap
    from matplotlib.figure import Figure

Result = TypeVar("Result", xr.Dataset, xr.DataTree)
PlotKind = Literal[
    "auto", "series", "distribution", "criterion", "profile", "windows", "estimates", "map"
]


@xr.register_datatree_accessor("awb")
class ResultAccessor(Generic[Result]):
    """Summaries, plots, tables, units and false discovery rates of a result of ``da.awb``."""

    def __init__(self, result: Result) -> None:
        self._result: Result = result

    def summary(self) -> str:
        """Describe the result in tables, with its method, its seed and any cautions.

        Intervals are in square brackets, and dates in the data's own calendar. A large batch is
        shortened to counts and its first and last rows, and a grid to its finding and the range of
        each quantity. Series without a result, other than a grid's mask, are listed by status,
        with the remedy. A lazy result is computed, so call ``.compute()`` first if you will use it
        again.

        Returns
        -------
        str
            To print, or to leave as the last line of a notebook's cell, which shows it as HTML.

        Examples
        --------
        >>> import numpy as np, xarray as xr, xtrend
        >>> t = np.arange(1980.0, 2020.0)
        >>> rising = 340 + 2 * (t - 1980) + np.random.default_rng(0).normal(size=40)
        >>> da = xr.DataArray(rising, {"time": t}, name="co2", attrs={"units": "ppm"})
        >>> da.awb.linear_trend(seed=1, method="calibrated").awb.summary()
        Linear trend: co2
        =================
        method="calibrated", 999 replicates, seed 1, 95% level.
        <BLANKLINE>
          slope   2.0... [..., 2.0...] ppm per year
          p-value 0.001
        ...
        """
        return summarise(self._result)

    def plot(
        self,
        *,
        ax: "Axes | Sequence[Axes] | np.ndarray | None" = None,
        kind: PlotKind = "auto",
        variable: str | None = None,
        cmap: "str | Colormap | None" = None,
        vmin: float | None = None,
        vmax: float | None = None,
        levels: "int | Sequence[float] | np.ndarray | None" = None,
        robust: bool | None = None,
    ) -> "Figure":
        """Draw the result; for a tree, an overview of its analyses.

        Time runs in decimal years, whatever the calendar. A lazy result is computed.

        Parameters
        ----------
        ax : matplotlib.axes.Axes or a sequence of them, optional
            Where to draw, one for each panel; by default a new pyplot figure. Several series on
            one Axes are drawn as "estimates" or "map". A cartopy GeoAxes gets a "map".
        kind : str
            By default, "auto" chooses. These have a panel for each series: "series", the data and
            trend along time (the paper's Figures 1 and 3); "distribution", a test's statistic
            against its bootstrap distribution; "criterion", that of cross-validation (Figure 2);
            "profile", the slope against quantile or season; "windows", that of moving windows.
            "estimates" shows all series' values with their intervals.
            "map" shows a grid, or stations with latitudes and longitudes, with a
            panel for each level of any further dimension, stippled by ``significant`` after
            ``fdr`` and else by each cell's own p-value or interval; cartopy, if installed, adds
            coastlines and a projection. "auto" takes "map" for a grid or over 40 stations with
            positions, a panel each for up to 12 series, and "estimates" for more, or where
            ``components=False`` left nothing along time.
        variable : str, optional
            What "estimates" or "map" shows, such as "slope_percent".
        cmap : str or matplotlib.colors.Colormap, optional
            A map's colours, such as "BrBG" for rainfall. This and the next four are as in
            xarray's plots. Of several variables, they apply to the first and those like it.
        vmin, vmax : float, optional
            The limits of the colours. Where these centre on zero, one gives the other.
        levels : int or sequence of float, optional
            Discrete colours: about how many boundaries, or the boundaries themselves.
        robust : bool, optional
            Whether the limits leave out the most extreme 2%; by default, with 100 cells or more.

        Returns
        -------
        matplotlib.figure.Figure
            Always; with ``ax``, the one that holds it. The panels are in its ``axes``.

        Examples
        --------
        >>> import matplotlib.figure, numpy as np, xarray as xr, xtrend
        >>> t = 2000 + np.arange(240) / 12
        >>> noise = np.random.default_rng(0).normal(0, 0.2, 240)
        >>> fit = xr.DataArray(abs(t - 2012) + noise, {"time": t}).awb.broken_trend(seed=1)
        >>> figure = fit.awb.plot(ax=matplotlib.figure.Figure().add_subplot())
        >>> figure.axes[0].get_title()
        'break 2012.000'
        """
        from xtrend.report.plots.color_options import checked_color_options
        from xtrend.report.plots.figure import plot

        colors = checked_color_options(cmap, vmin, vmax, levels, robust)
        return plot(self._result, ax, kind, variable, colors)

    def fdr(
        self,
        alpha: float = 0.05,
        *,
        dim: Hashable | Sequence[Hashable] | None = None,
        variable: str | None = None,
    ) -> Result:
        """Control the false discovery rate over stations or cells, by Benjamini-Hochberg.

        Unusable series are not counted. Each kind of test is a family of its own; for
        ``compare_trends`` the pairs are. Among more than ``alpha * (n_boot + 1)`` tests the
        replicates cannot resolve a lone discovery, so ``p_value_resolved`` stands in for
        ``p_value``. A result without it gets a warning.

        Parameters
        ----------
        alpha : float
            The expected share of false discoveries.
        dim : hashable or sequence of them, optional
            The dimensions that make up a family; by default all that the series lie along. Add
            "quantile" or "season" to pool those too.
        variable : str, optional
            The p-values to adjust, such as "p_value_after" of ``broken_trend``; by default
            ``p_value``.

        Returns
        -------
        xarray.Dataset or xarray.DataTree
            A copy with ``q_value`` and ``significant`` for those p-values.

        Examples
        --------
        >>> import numpy as np, xarray as xr, xtrend
        >>> t = np.arange(1980.0, 2020.0)
        >>> rising = np.outer([1, 0, 0], t) + np.random.default_rng(0).normal(size=(3, 40))
        >>> da = xr.DataArray(rising, {"station": ["a", "b", "c"], "time": t})
        >>> da.awb.linear_trend(seed=1, method="calibrated").awb.fdr().significant.values
        array([ True, False, False])
        """
        parts = parts_of(self._result)
        tested = {path: each for path, each in parts.items() if has_p_values(each, variable)}
        adjusted = {
            path: with_q_values(each, alpha, dim, variable)
            for path, each in (tested or parts).items()
        }
        warn_if_unresolved(*adjusted.values())
        return self._with_parts(adjusted)

    def per(self, unit: Literal["year", "decade", "century"]) -> Result:
        """Give every rate per decade or century, with its units, summary and plots.

        Slopes, percentages and growth rates scale with the unit, and accelerations with its
        square. Dates, levels and p-values stay. A lazy result stays lazy.

        Parameters
        ----------
        unit : {"year", "decade", "century"}
            The result records it as ``attrs["per"]``, so a second call converts from there.

        Returns
        -------
        xarray.Dataset or xarray.DataTree
            A copy.

        Examples
        --------
        >>> import numpy as np, xarray as xr, xtrend
        >>> t = np.arange(1980.0, 2020.0)
        >>> da = xr.DataArray(0.02 * t, {"time": t}, attrs={"units": "K"})
        >>> slope = da.awb.linear_trend(n_boot=0).awb.per("decade").slope
        >>> print(f"{slope:.2f} {slope.units}")
        0.20 K decade-1
        """
        parts = parts_of(self._result)
        return self._with_parts({path: with_rates_per(each, unit) for path, each in parts.items()})

    def table(self) -> pd.DataFrame:
        """Give a row for each series, as the command's ``--table`` does.

        The columns are the series' labels, the ``units`` of the data, its span, and results such
        as ``broken_trend.break_year`` and ``quantile_trend.slope.0.95``. A status is a word.
        Curves and pairwise differences are left out. A lazy result is computed.

        Returns
        -------
        pandas.DataFrame
            Its text is not escaped for a spreadsheet, as that of the command's file is.

        Examples
        --------
        >>> import numpy as np, xarray as xr, xtrend
        >>> t = np.arange(1980.0, 2020.0)
        >>> da = xr.DataArray(np.outer([1, 2], t), {"station": ["a", "b"], "time": t})
        >>> da.awb.linear_trend(n_boot=0).awb.table()[["station", "linear_trend.slope"]]
          station  linear_trend.slope
        0       a                 1.0
        1       b                 2.0
        """
        results: dict[str, dict[str, xr.Dataset]] = {}
        for path, view in views_of(self._result).items():
            own = results.setdefault(view.option("variable"), {})
            prefix = path.replace("/", ".") if view.analysis in own else view.analysis
            own[prefix] = as_published(view.data)
        return table_of(results)

    def _with_parts(self, parts: Mapping[str, xr.Dataset]) -> Result:
        if isinstance(self._result, xr.Dataset):
            return as_published(parts["."])
        tree = self._result.copy()
        for path, each in parts.items():
            (tree if path == "." else tree[path]).dataset = as_published(each)
        return tree


@xr.register_dataset_accessor("awb")
class DatasetAccessor(ResultAccessor[xr.Dataset], DatasetAnalyses):
    """A Dataset is either a result or data to analyse."""
