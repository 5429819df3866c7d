"""``da.awb``: the signatures and their help. The arithmetic is in ``xtrend.analyses``."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, Literal, Unpack

import xarray as xr

from xtrend.accessor import workflows
from xtrend.accessor.networks import Pooling
from xtrend.accessor.signatures import (
    Bootstrap,
    Common,
    Duration,
    Estimating,
    Fitting,
    Smoothing,
    SmoothingCommon,
    Width,
    with_options,
)
from xtrend.analyses.amplitude_trend import AmplitudeTrend
from xtrend.analyses.break_count import NextBreakTest
from xtrend.analyses.break_test import BreakTest
from xtrend.analyses.broken_trend import BrokenTrend
from xtrend.analyses.detection_time import DetectionTime
from xtrend.analyses.extremum import Extremum
from xtrend.analyses.growth_rate import GrowthRate
from xtrend.analyses.level_shift import LevelShift
from xtrend.analyses.linear_trend import LinearTrend
from xtrend.analyses.linearity_test import LinearityTest
from xtrend.analyses.monotonicity_test import MonotonicityTest
from xtrend.analyses.quadratic_trend import QuadraticTrend
from xtrend.analyses.quantile_trend import QuantileTrend
from xtrend.analyses.running_trend import RunningTrend
from xtrend.analyses.season_trends import SeasonTrends
from xtrend.analyses.segmented_trend import SegmentedTrend
from xtrend.analyses.select_bandwidth import SelectBandwidth
from xtrend.analyses.sen_trend import SenTrend
from xtrend.analyses.shape_test import ShapeTest
from xtrend.analyses.shift_count import NextShiftTest
from xtrend.analyses.smooth_trend import SmoothTrend
from xtrend.analyses.stepped_trend import SteppedTrend
from xtrend.inputs.checks import refuse
from xtrend.options import BasisFunction, Direction, Kernel, Kind, Residuals, Seasonal, Within

Moment = Any
"""A date of any calendar, an ISO date string, a decimal year, or a DataArray of these."""
Period = tuple[Moment | None, Moment | None] | Literal["after_minimum", "after_maximum"]
Baseline = Literal["mean", "start"] | tuple[Moment | None, Moment | None] | float | xr.DataArray


@xr.register_dataarray_accessor("awb")
class TrendAccessor(Pooling):
    """Trends along time, for every series of a DataArray.

    In what the methods return, ``x±`` stands for ``x``, ``x_lower`` and ``x_upper``. Dask-backed
    data gives a lazy result. A series that cannot be analysed gets NaN and a ``status``; if it
    is the only one, ``UnusableSeriesError`` is raised.
    """

    def __init__(self, da: xr.DataArray) -> None:
        self._da = da

    @with_options
    def linear_trend(
        self, *, baseline: Baseline = "mean", log: bool = False, **common: Unpack[Estimating]
    ) -> xr.Dataset:
        """Fit a straight line and a seasonal cycle.

        The model is y = intercept + slope (t - t_first) + harmonics + noise.

        {parameters}

        Returns
        -------
        xarray.Dataset
            ``slope±`` per year, ``slope_percent±``, ``baseline``, ``p_value`` of a zero slope,
            ``change±`` over the record, ``slope_se``, ``intercept±``, ``fourier_cos±``,
            ``fourier_sin±``, ``trend±``, ``seasonal`` and ``residual``.

        Examples
        --------
        >>> import numpy as np, xarray as xr, xtrend
        >>> t = 2000 + np.arange(240) / 12
        >>> noise = np.random.default_rng(0).normal(0, 0.2, 240)
        >>> da = xr.DataArray(0.5 * t + np.cos(2 * np.pi * t) + noise, {"time": t})
        >>> fit = da.awb.linear_trend(seed=1)
        >>> print(f"{fit.slope:.2f} a year, p = {fit.p_value:.3f}")
        0.50 a year, p = 0.001
        """
        return workflows.single(LinearTrend, self._da, locals())

    @with_options
    def quadratic_trend(
        self, *, baseline: Baseline = "mean", log: bool = False, **common: Unpack[Estimating]
    ) -> xr.Dataset:
        """Fit a parabola and a seasonal cycle, and say whether the trend accelerates.

        The trend is level + slope (t - t_mid) + acceleration (t - t_mid)^2 / 2, where t_mid is
        halfway between the first and the last observation.

        {parameters}

        Returns
        -------
        xarray.Dataset
            ``acceleration±`` per year squared and its ``p_value``; ``slope±`` and
            ``slope_percent±`` at mid-record; the other terms and components of ``linear_trend``.

        Examples
        --------
        >>> import numpy as np, xarray as xr, xtrend
        >>> t = 2000 + np.arange(240) / 12
        >>> noise = np.random.default_rng(0).normal(0, 0.2, 240)
        >>> da = xr.DataArray(0.05 * (t - 2000) ** 2 + noise, {"time": t})
        >>> fit = da.awb.quadratic_trend(seed=1, method="calibrated")
        >>> print(f"{fit.acceleration:.2f} a year squared, {fit.slope:.1f} a year at mid-record")
        0.10 a year squared, 1.0 a year at mid-record
        """
        return workflows.single(QuadraticTrend, self._da, locals())

    @with_options
    def quantile_trend(
        self,
        *,
        q: float | Sequence[float] = (0.05, 0.5, 0.95),
        baseline: Baseline = "mean",
        log: bool = False,
        **common: Unpack[Estimating],
    ) -> xr.Dataset:
        """Fit a straight line to each of several quantiles, by exact quantile regression.

        Each fit minimises the sum of u (q - 1{u < 0}) over its residuals u, and has its own
        harmonics and covariates. Intervals and p-values invert the test of the residuals' signs.
        Coarsely rounded values, which would hold a slope at zero, are first spread over their step.

        {parameters}

        Returns
        -------
        xarray.Dataset
            Along ``quantile``: ``slope±``, ``slope_percent±``, ``baseline``, ``intercept``,
            ``p_value`` of a zero slope, ``change±``, ``slope_se``, ``tied``, ``rounding_step``,
            ``trend``, ``seasonal`` and ``residual``.

        Examples
        --------
        >>> import numpy as np, xarray as xr, xtrend
        >>> t = 2000 + np.arange(240) / 12
        >>> noise = np.random.default_rng(0).normal(0, 0.2, 240)
        >>> da = xr.DataArray(noise * (t - 1995), {"time": t})  # only the spread grows
        >>> fit = da.awb.quantile_trend(q=(0.1, 0.9), seed=1, method="calibrated")
        >>> np.sign(fit.slope.values), fit.p_value.values < 0.05
        (array([-1.,  1.]), array([ True,  True]))
        """
        return workflows.single(QuantileTrend, self._da, locals())

    @with_options
    def sen_trend(
        self,
        *,
        baseline: Baseline = "mean",
        within: Within | None = None,
        censored: xr.DataArray | None = None,
        log: bool = False,
        **common: Unpack[Estimating],
    ) -> xr.Dataset:
        """Estimate Sen's slope, with a Mann-Kendall test that allows for autocorrelation.

        The slope is the median of (y_j - y_i) / (t_j - t_i) over all pairs, where y is the data
        less ``seasonal`` and any ``covariate_effect``. Outliers move neither those nor the slope.
        Coarsely rounded values, which would hold it at zero, are first spread over their step.
        With detection limits it is the Akritas-Theil-Sen line: a pair whose order is unknown ties.

        {parameters}

        Returns
        -------
        xarray.Dataset
            ``slope±``, ``slope_percent±``, ``baseline``, Kendall's ``tau`` and its ``p_value``,
            ``change±``, ``slope_se``, ``intercept``, ``tied``, ``rounding_step``, ``trend``,
            ``seasonal`` and ``residual``. With limits, ``n_censored`` and ``below_limit``.

        Examples
        --------
        >>> import numpy as np, xarray as xr, xtrend
        >>> t = 2000 + np.arange(240) / 12
        >>> noise = np.random.default_rng(0).normal(0, 0.2, 240)
        >>> da = xr.DataArray(0.5 * (t - 2000) + noise + 500 * (t == 2019), {"time": t})
        >>> fit = da.awb.sen_trend(seed=1, method="calibrated")
        >>> print(f"{fit.slope:.2f} a year, tau = {fit.tau:.2f}, p = {fit.p_value:.3f}")
        0.50 a year, tau = 0.96, p = 0.001
        """
        return workflows.single(SenTrend, self._da, locals())

    @with_options
    def season_trends(
        self,
        *,
        by: Literal["season", "month"] | Sequence[str] | Mapping[str, Sequence[int]] = "season",
        baseline: Baseline = "mean",
        log: bool = False,
        **common: Unpack[Estimating],
    ) -> xr.Dataset:
        """Fit a straight line to each season, and test whether they share one slope.

        Each season has its own level, slope, baseline and cycle within it. Every value keeps its
        own time, so December goes with the January and February that follow it. A season with
        under 8 values, or under 1.5 years, gets NaN.

        {parameters}

        Returns
        -------
        xarray.Dataset
            Along ``season``: ``slope±``, ``slope_percent±``, ``baseline``, ``p_value``,
            ``change±``, ``slope_se``, ``intercept`` and ``n_in_season``. ``p_value_common`` of one
            slope for all; ``trend`` (the line of each time's season), ``seasonal`` and
            ``residual``.

        Examples
        --------
        >>> import numpy as np, xarray as xr, xtrend
        >>> t = 2000 + np.arange(240) / 12
        >>> noise = np.random.default_rng(0).normal(0, 0.2, 240)
        >>> winter = np.isin(np.arange(240) % 12, [11, 0, 1])
        >>> da = xr.DataArray(0.3 * winter * (t - 2000) + 0.1 * t + noise, {"time": t})
        >>> fit = da.awb.season_trends(seed=1, method="calibrated")
        >>> print(fit.slope.values.round(1), f"p = {fit.p_value_common:.3f}")
        [0.4 0.1 0.1 0.1] p = 0.001
        """
        return workflows.single(SeasonTrends, self._da, locals())

    @with_options
    def level_shift(
        self,
        *,
        shift_date: Moment | None = None,
        with_slope: bool = True,
        trim: float = 0.1,
        **common: Unpack[Estimating],
    ) -> xr.Dataset:
        """Fit and test a jump in level, at a known or an unknown date.

        The trend is intercept + slope (t - t_first) + shift 1{t >= shift_year}. Without a date,
        every observation is tried, and the p-value allows for that search.

        {parameters}

        Returns
        -------
        xarray.Dataset
            ``shift_year±``, the first observation at the new level (and ``shift_date±`` for
            datetime64 input); ``shift±``; ``slope±`` if there is one; ``p_value`` of no shift;
            ``intercept±``, ``at_edge``, ``step_advantage``, ``further_advantage``,
            ``unsearched_shift_year``, Fourier coefficients and components.

        Examples
        --------
        >>> import numpy as np, xarray as xr, xtrend
        >>> t = 2000 + np.arange(240) / 12
        >>> noise = np.random.default_rng(0).normal(0, 0.2, 240)
        >>> da = xr.DataArray(0.1 * t - 2 * (t >= 2012) + noise, {"time": t})
        >>> fit = da.awb.level_shift(seed=1, method="calibrated")
        >>> print(f"{fit['shift']:.0f} from {fit.shift_year:.2f}, p = {fit.p_value:.3f}")
        -2 from 2012.00, p = 0.001
        """
        return workflows.single(LevelShift, self._da, locals())

    @with_options
    def running_trend(
        self,
        *,
        window: Duration | float | Sequence[float] | Sequence[Duration],
        every: Duration | float = "1Y",
        **common: Unpack[Bootstrap],
    ) -> xr.Dataset:
        """Fit straight lines over moving windows, and test whether any departs from the rest.

        Each window has its own level and seasonal cycle. The noise and any covariates are those
        of the whole record. A window that overhangs the record, or is mostly empty, gets NaN.

        {parameters}

        Returns
        -------
        xarray.Dataset
            Along ``centre_year``, and ``window`` for a list: ``slope±``, ``p_value`` of a zero
            slope and ``n_in_window``. ``overall_slope±``; ``p_value_constant`` of that slope in all
            windows, which allows for the search; ``departure_year``, ``departure_window`` and
            ``departure_slope`` of the window that departs most.

        Examples
        --------
        >>> import numpy as np, xarray as xr, xtrend
        >>> t = 2000 + np.arange(240) / 12
        >>> noise = np.random.default_rng(0).normal(0, 0.2, 240)
        >>> paused = xr.DataArray(0.3 * (t - t.clip(2008, 2013)) + noise, {"time": t})
        >>> fit = paused.awb.running_trend(window="5Y", seed=1, method="calibrated")
        >>> print(f"{fit.departure_year:.1f}, p = {fit.p_value_constant:.2f}")
        2010.5, p = 0.00
        """
        return workflows.single(RunningTrend, self._da, locals())

    @with_options
    def detection_time(
        self,
        *,
        slope: float | xr.DataArray | None = None,
        power: float = 0.9,
        **common: Unpack[Common],
    ) -> xr.Dataset:
        """Estimate how long a record like this must be to find a slope, and what this one finds.

        To find a slope is for ``linear_trend``, with the same method and ``alpha``, to call it
        significant. The record's sampling and noise are taken to go on as they are.

        {parameters}

        Returns
        -------
        xarray.Dataset
            ``years``, the whole length needed for ``sought_slope``; ``detectable_slope``, the
            least that this record finds; and the line, as ``linear_trend`` gives it.

        Examples
        --------
        >>> import numpy as np, xarray as xr, xtrend
        >>> t = 2000 + np.arange(240) / 12
        >>> noise = np.random.default_rng(0).normal(0, 0.2, 240)
        >>> fit = xr.DataArray(noise, {"time": t}).awb.detection_time(slope=0.02, method="ar1")
        >>> print(f"{fit.years:.0f} years; these 20 find {fit.detectable_slope:.3f} a year")
        11 years; these 20 find 0.008 a year
        """
        return workflows.single(DetectionTime, self._da, locals())

    @with_options
    def stepped_trend(
        self,
        *,
        n_shifts: int | Literal["auto"] = "auto",
        max_shifts: int = 5,
        with_slope: bool = True,
        trim: float = 0.1,
        **common: Unpack[Estimating],
    ) -> xr.Dataset:
        """Fit several jumps in level, as changes of instrument make, beside one slope.

        The trend is a line plus shift_j 1{t >= shift_year_j} for each shift j.

        {parameters}

        Returns
        -------
        xarray.Dataset
            ``n_shifts``; along ``event``, padded with NaN, ``shift_year±``, the first observation
            at each new level, ``shift±`` and ``at_edge``; ``slope±`` if there is one;
            ``intercept±``, ``step_advantage`` over a smooth curve, Fourier coefficients and
            components; and for "auto" the sequential tests' ``p_value`` along ``event``.

        Examples
        --------
        >>> import numpy as np, xarray as xr, xtrend
        >>> t = 2000 + np.arange(240) / 12
        >>> noise = np.random.default_rng(0).normal(0, 0.2, 240)
        >>> da = xr.DataArray(0.1 * t + 2 * ((t >= 2006) & (t < 2013)) + noise, {"time": t})
        >>> fit = da.awb.stepped_trend(seed=1, method="calibrated")
        >>> print(int(fit.n_shifts), fit.shift_year.values[:2], fit["shift"].values[:2].round())
        2 [2006. 2013.] [ 2. -2.]
        """
        return workflows.counted(SteppedTrend, NextShiftTest, "n_shifts", self._da, locals())

    @with_options
    def amplitude_trend(self, **common: Unpack[Estimating]) -> xr.Dataset:
        """Say whether the seasonal cycle is growing, and whether it is coming earlier or later.

        Each harmonic changes linearly with time, beside a flexible trend that follows any bends.

        {parameters}

        Returns
        -------
        xarray.Dataset
            ``amplitude``, peak to trough at mid-record; ``amplitude_slope±`` per year and
            ``amplitude_slope_percent±``; ``phase_slope±`` in days a year, positive if later;
            ``p_value_amplitude``, ``p_value_phase``, ``amplitude_score``, ``trend``, ``seasonal``
            and ``residual``.

        Examples
        --------
        >>> import numpy as np, xarray as xr, xtrend
        >>> t = 2000 + np.arange(240) / 12
        >>> noise = np.random.default_rng(0).normal(0, 0.2, 240)
        >>> cycle = (5 + 0.1 * (t - 2010)) * np.cos(2 * np.pi * t)
        >>> da = xr.DataArray(0.05 * (t - 2000) ** 2 + cycle + noise, {"time": t})
        >>> fit = da.awb.amplitude_trend(seed=1, method="calibrated")
        >>> print(f"{fit.amplitude:.0f}, growing by {fit.amplitude_slope_percent:.0f}% a year")
        10, growing by 2% a year
        """
        if common["harmonics"] == 0:
            refuse("harmonics", 0, "'auto' or at least 1, since they are the seasonal cycle")
        return workflows.single(AmplitudeTrend, self._da, locals())

    @with_options
    def break_test(
        self,
        *,
        trim: float = 0.1,
        residuals: Residuals = "null",
        log: bool = False,
        **common: Unpack[Common],
    ) -> xr.Dataset:
        """Test a straight line against one whose slope changes at an unknown date.

        The statistic is the fall in squared error from the best break (the paper's Algorithm 1).

        {parameters}

        Returns
        -------
        xarray.Dataset
            ``statistic``, ``critical_value``, ``p_value``, ``null_distribution``, ``break_year``,
            ``step_advantage`` (large if ``level_shift`` suits the data better), and the components
            of the broken fit.

        Examples
        --------
        >>> import numpy as np, xarray as xr, xtrend
        >>> t = 2000 + np.arange(240) / 12
        >>> noise = np.random.default_rng(0).normal(0, 0.2, 240)
        >>> da = xr.DataArray(abs(t - 2012) + noise, {"time": t})
        >>> test = da.awb.break_test(seed=1, method="calibrated")
        >>> print(f"{test.break_year:.0f}, p = {test.p_value:.3f}")
        2012, p = 0.001
        """
        return workflows.single(BreakTest, self._da, locals())

    @with_options
    def broken_trend(
        self,
        *,
        trim: float = 0.1,
        break_date: Moment | None = None,
        baseline: Baseline = "mean",
        log: bool = False,
        **common: Unpack[Estimating],
    ) -> xr.Dataset:
        """Fit a continuous line with one break, and say when it turned (Algorithm 2).

        The trend is intercept + slope_before (t - t_first) + slope_change max(t - break_year, 0).
        A break is always fitted: ``break_test`` says whether there is one.

        {parameters}

        Returns
        -------
        xarray.Dataset
            ``break_year±`` (and ``break_date±`` for datetime64 input), ``slope_before±``,
            ``slope_after±``, ``slope_change±``, the three in percent, ``p_value_before``,
            ``p_value_after``, ``p_value_change``, ``intercept±``, Fourier coefficients,
            ``at_edge``, ``step_advantage``, ``trend``, ``seasonal``, ``residual``.

        Examples
        --------
        >>> import numpy as np, xarray as xr, xtrend
        >>> t = 2000 + np.arange(240) / 12
        >>> noise = np.random.default_rng(0).normal(0, 0.2, 240)
        >>> da = xr.DataArray(abs(t - 2012) + noise, {"time": t})
        >>> fit = da.awb.broken_trend(seed=1)
        >>> print(f"{fit.slope_before:.1f}, then {fit.slope_after:.1f} from {fit.break_year:.0f}")
        -1.0, then 1.0 from 2012
        """
        return workflows.single(BrokenTrend, self._da, locals())

    @with_options
    def segmented_trend(
        self,
        *,
        n_breaks: int | Literal["auto"] = "auto",
        max_breaks: int = 5,
        trim: float = 0.1,
        baseline: Baseline = "mean",
        log: bool = False,
        **common: Unpack[Estimating],
    ) -> xr.Dataset:
        """Fit a continuous line with several breaks.

        The trend is a line plus change_j max(t - break_j, 0) for each break j.

        {parameters}

        Returns
        -------
        xarray.Dataset
            ``n_breaks``; ``break_year±`` and ``at_edge`` along ``break``; ``slope±`` and
            ``slope_percent±`` along ``segment``, padded with NaN; the other terms and components of
            ``broken_trend``; and for "auto" the sequential tests' ``p_value`` along ``break``.

        Examples
        --------
        >>> import numpy as np, xarray as xr, xtrend
        >>> t = 2000 + np.arange(240) / 12
        >>> noise = np.random.default_rng(0).normal(0, 0.2, 240)
        >>> da = xr.DataArray(t - (t.clip(2006, 2013)) + noise, {"time": t})
        >>> fit = da.awb.segmented_trend(n_breaks=2, seed=1)
        >>> fit.break_year.values.round()
        array([2006., 2013.])
        """
        return workflows.counted(SegmentedTrend, NextBreakTest, "n_breaks", self._da, locals())

    @with_options
    def deseasonalize(
        self, *, seasonal: Seasonal = "two_stage", **common: Unpack[Fitting]
    ) -> xr.DataArray:
        """Subtract the fitted harmonics, keeping the level and any effect of the covariates.

        {parameters}

        Returns
        -------
        xarray.DataArray
            The data less the seasonal cycle; NaN for a series that cannot be fitted.

        Examples
        --------
        >>> import numpy as np, xarray as xr, xtrend
        >>> t = 2000 + np.arange(240) / 12
        >>> noise = np.random.default_rng(0).normal(0, 0.2, 240)
        >>> da = xr.DataArray(10 + 3 * np.cos(2 * np.pi * t) + noise, {"time": t})
        >>> flat = da.awb.deseasonalize()
        >>> print(f"{flat.mean():.0f} +- {flat.std():.1f}")
        10 +- 0.2
        """
        return workflows.deseasonalized(self._da, locals())

    @with_options
    def select_bandwidth(
        self,
        *,
        bandwidths: Sequence[float] | None = None,
        leave_out: int | Duration = "auto",
        kernel: Kernel = "epanechnikov",
        degree: Literal[0, 1] = 0,
        seasonal: Seasonal = "two_stage",
        **common: Unpack[Common],
    ) -> xr.Dataset:
        """Choose the smoother's bandwidth by modified cross-validation.

        The criterion is the mean squared error of predicting each observation without itself and
        its neighbours. It often prefers an end of the grid, so look at its local minima too. The
        bootstrap serves only the intervals of any covariates.

        {parameters}

        Returns
        -------
        xarray.Dataset
            ``bandwidth``, ``at_edge``; ``criterion`` and ``is_local_minimum`` along ``candidate``.

        Examples
        --------
        >>> import numpy as np, xarray as xr, xtrend
        >>> t = 2000 + np.arange(240) / 12
        >>> noise = np.random.default_rng(0).normal(0, 0.2, 240)
        >>> da = xr.DataArray(np.sin(t / 2) + noise, {"time": t})
        >>> float(da.awb.select_bandwidth(bandwidths=[0.05, 0.2, 0.5]).bandwidth)
        0.05
        """
        return workflows.single(SelectBandwidth, self._da, locals())

    @with_options
    def smooth_trend(
        self, *, period: Period | None = None, **common: Unpack[Smoothing]
    ) -> xr.Dataset:
        """Estimate a smooth trend, with intervals and a simultaneous band (Algorithm 3).

        The trend is a kernel-weighted local mean, or local line, of the deseasonalized data. It is
        NaN in gaps longer than the bandwidth.

        {parameters}

        Returns
        -------
        xarray.Dataset
            ``trend±`` (pointwise), ``band_lower``, ``band_upper`` (simultaneous over ``period``),
            ``pointwise_alpha``, ``band_coverage``, ``too_few_replicates``, ``bandwidth``,
            ``seasonal``, ``residual``.

        Examples
        --------
        >>> import numpy as np, xarray as xr, xtrend
        >>> t = 2000 + np.arange(240) / 12
        >>> noise = np.random.default_rng(0).normal(0, 0.2, 240)
        >>> da = xr.DataArray(np.sin(t / 3) + noise, {"time": t})
        >>> fit = da.awb.smooth_trend(bandwidth="730D", degree=1, seed=1, method="calibrated")
        >>> bool(abs(fit.trend - np.sin(t / 3)).mean() < 0.1)
        True
        """
        return workflows.single(SmoothTrend, self._da, locals())

    @with_options
    def growth_rate(
        self,
        *,
        bandwidth: Width = "mcv",
        leave_out: int | Duration = "auto",
        kernel: Kernel = "epanechnikov",
        seasonal: Seasonal = "joint",
        period: Period | None = None,
        **common: Unpack[Common],
    ) -> xr.Dataset:
        """Estimate the smooth trend's derivative, and when it rose or fell significantly.

        The rate is the slope of a kernel-weighted local line, so it and its intervals describe the
        growth averaged over the window. The harmonics are fitted jointly by default, because what
        two stages leak into them would show as an annual cycle in the rate.

        {parameters}

        Returns
        -------
        xarray.Dataset
            ``growth_rate±`` per year, ``band_lower``, ``band_upper``, ``direction`` (1 or -1 where
            the band excludes zero), and the diagnostics and components of ``smooth_trend``.

        Examples
        --------
        >>> import numpy as np, xarray as xr, xtrend
        >>> t = 2000 + np.arange(240) / 12
        >>> noise = np.random.default_rng(0).normal(0, 0.2, 240)
        >>> da = xr.DataArray(abs(t - 2012) + noise, {"time": t})
        >>> rate = da.awb.growth_rate(bandwidth=0.1, seed=1, method="calibrated")
        >>> rate.direction.sel(time=[2005, 2016]).values
        array([-1.,  1.])
        """
        return workflows.single(GrowthRate, self._da, {**locals(), "degree": 1})

    @with_options
    def extremum(
        self, *, kind: Kind = "min", period: Period | None = None, **common: Unpack[SmoothingCommon]
    ) -> xr.Dataset:
        """Find when the smooth trend was lowest or highest (Algorithm 4).

        {parameters}

        Returns
        -------
        xarray.Dataset
            ``extremum_year±`` (``extremum_date±`` too for datetime64 input), ``value``,
            ``at_edge``, ``n_no_extremum`` (replicates without an interior one), and components.

        Examples
        --------
        >>> import numpy as np, xarray as xr, xtrend
        >>> t = 2000 + np.arange(240) / 12
        >>> noise = np.random.default_rng(0).normal(0, 0.2, 240)
        >>> da = xr.DataArray(abs(t - 2012) + noise, {"time": t})
        >>> print(f"{da.awb.extremum(bandwidth=0.1, seed=1).extremum_year:.0f}")
        2012
        """
        return workflows.single(Extremum, self._da, locals())

    @with_options
    def linearity_test(
        self,
        *,
        period: Period | None = None,
        residuals: Residuals = "null",
        **common: Unpack[SmoothingCommon],
    ) -> xr.Dataset:
        """Test whether the trend is a straight line over a period (Algorithm 5).

        The statistics are the mean and the largest squared distance between the smooth trend and
        a line that starts on it.

        {parameters}

        Returns
        -------
        xarray.Dataset
            ``statistic``, ``critical_value``, ``p_value`` and ``null_distribution`` along ``test``
            (ave, sup); the line's ``slope``; ``null_trend`` and the smooth components.

        Examples
        --------
        >>> import numpy as np, xarray as xr, xtrend
        >>> t = 2000 + np.arange(240) / 12
        >>> noise = np.random.default_rng(0).normal(0, 0.2, 240)
        >>> da = xr.DataArray(abs(t - 2012) + noise, {"time": t})
        >>> test = da.awb.linearity_test(bandwidth=0.1, seed=1, method="calibrated")
        >>> bool((test.p_value < 0.01).all())
        True
        """
        return workflows.single(LinearityTest, self._da, locals())

    @with_options
    def shape_test(
        self,
        *,
        shape: int | BasisFunction | Sequence[BasisFunction],
        period: Period | None = None,
        residuals: Residuals = "null",
        **common: Unpack[SmoothingCommon],
    ) -> xr.Dataset:
        """Test whether the trend has a given parametric shape over a period (Algorithm 5).

        As ``linearity_test``, but the null is the least-squares fit of ``shape`` to the period.

        {parameters}

        Returns
        -------
        xarray.Dataset
            As ``linearity_test``, without ``slope``.

        Examples
        --------
        >>> import numpy as np, xarray as xr, xtrend
        >>> t = 2000 + np.arange(240) / 12
        >>> noise = np.random.default_rng(0).normal(0, 0.2, 240)
        >>> da = xr.DataArray(np.sin(t / 2) + noise, {"time": t})
        >>> test = da.awb.shape_test(shape=2, bandwidth=0.1, seed=1, method="calibrated")
        >>> bool(test.p_value.sel(test="ave") < 0.01)
        True
        """
        return workflows.single(ShapeTest, self._da, locals())

    @with_options
    def monotonicity_test(
        self,
        *,
        period: Period | None = None,
        direction: Direction = "increasing",
        test_bandwidth: Width | None = None,
        **common: Unpack[SmoothingCommon],
    ) -> xr.Dataset:
        """Test whether the trend only rises, or only falls, over a period.

        U1 is the largest kernel-weighted sum of the signs of moves against ``direction``, and U2
        of the moves themselves. A small p-value says that the trend is not monotone.

        {parameters}

        Returns
        -------
        xarray.Dataset
            ``statistic``, ``critical_value``, ``p_value`` and ``null_distribution`` along ``test``
            (u1, u2); ``test_bandwidth``; the smooth components.

        Examples
        --------
        >>> import numpy as np, xarray as xr, xtrend
        >>> t = 2000 + np.arange(240) / 12
        >>> noise = np.random.default_rng(0).normal(0, 0.2, 240)
        >>> da = xr.DataArray(abs(t - 2012) + noise, {"time": t})
        >>> test = da.awb.monotonicity_test(period=(2014, None), bandwidth=0.1, seed=1)
        >>> bool((test.p_value > 0.5).all())
        True
        """
        return workflows.single(MonotonicityTest, self._da, locals())

    @with_options
    def compare_trends(self, *, over: Hashable = "station", **common: Unpack[Common]) -> xr.Dataset:
        """Compare the linear slopes of the series along a dimension.

        The series share their multipliers by timestamp, which keeps the correlation between them.
        Each slope is over that series' own span. The result has no variables along time.

        {parameters}

        Returns
        -------
        xarray.Dataset
            ``slope±``; ``slope_difference±``, ``difference_p_value`` and ``ratio±`` for each pair,
            the second along ``<over>_other``; ``common_slope±`` with its test: ``statistic``,
            ``critical_value``, ``p_value``. A ratio's limits are infinite if the second slope may
            be zero.

        Examples
        --------
        >>> import numpy as np, xarray as xr, xtrend
        >>> t = 2000 + np.arange(240) / 12
        >>> noise = np.random.default_rng(0).normal(0, 0.2, 240)
        >>> da = xr.DataArray(0.5 * t + noise, {"time": t})
        >>> pair = xr.concat([da, da + 0.2 * (t - 2000)], "station")
        >>> print(f"{pair.awb.compare_trends(seed=1).slope_difference[1, 0]:.2f}")
        0.20
        """
        return workflows.compared(self._da, locals())

    @with_options
    def analyze(
        self,
        *,
        trim: float = 0.1,
        residuals: Residuals = "null",
        baseline: Baseline = "mean",
        bandwidths: Sequence[float] | None = None,
        direction: Direction = "increasing",
        test_bandwidth: Width | None = None,
        **common: Unpack[SmoothingCommon],
    ) -> xr.DataTree:
        """Run the paper's whole workflow, sharing the fits and the draws.

        The shape tests start at each series' own minimum. Where that leaves too little record,
        they get a ``status`` and the other results stand.

        {parameters}

        Returns
        -------
        xarray.DataTree
            The children ``linear_trend``, ``break_test``, ``broken_trend``, ``select_bandwidth``,
            ``smooth_trend``, ``extremum``, ``linearity_test`` and ``monotonicity_test``, each as
            its method gives it.

        Examples
        --------
        >>> import numpy as np, xarray as xr, xtrend
        >>> t = 2000 + np.arange(240) / 12
        >>> noise = np.random.default_rng(0).normal(0, 0.2, 240)
        >>> da = xr.DataArray(abs(t - 2012) + noise, {"time": t})
        >>> tree = da.awb.analyze(bandwidth=0.1, seed=1)
        >>> print(f"{tree['broken_trend'].break_year:.0f} {tree['extremum'].extremum_year:.0f}")
        2012 2012
        """
        return workflows.everything(self._da, locals())
