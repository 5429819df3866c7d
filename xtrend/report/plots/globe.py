"""Projections, and drawing on them. Imported only where cartopy is installed."""

from typing import Any

import numpy as np
from cartopy import crs
from cartopy.feature import ShapelyFeature
from cartopy.mpl.feature_artist import FeatureArtist
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.path import Path

from xtrend.arrays import Bools, Floats
from xtrend.report.plots.canvas import BLACK
from xtrend.report.plots.coasts import coastlines
from xtrend.report.plots.footprints import Footprint, angles, directions
from xtrend.report.plots.grounds import Ground, mark_degrees

_DEGREES = crs.PlateCarree()
_GRID: dict[str, Any] = {"color": "0.5", "linewidth": 0.3, "alpha": 0.6}
_ALL_ROUND = 270  # degrees of longitude
_WIDEST_CAP = 66  # degrees from the centre of a round map


class Projected(Ground):
    """A GeoAxes, the user's or ours."""

    def place(self, lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
        points = self.ax.projection.transform_points(_DEGREES, lon, lat)
        points[~np.isfinite(points)] = np.nan
        return points[..., 0], points[..., 1]

    def cells(self, values: Floats, **style: Any) -> Any:
        assert self.footprint.corners is not None
        (lon, lat), centre = self.footprint.corners, 0.0
        if self.footprint.is_regular:
            params = self.ax.projection.proj4_params
            centre = float(params.get("lon_0", 0)) + float(params.get("pm", 0))
            lon, lat, values = self.footprint.finer(values, centre)
        return self.ax.pcolormesh(lon, lat, values, transform=crs.PlateCarree(centre), **style)

    def finish(self) -> None:
        if not any(isinstance(each, FeatureArtist) for each in self.ax.get_children()):
            extent = self.footprint.extent
            lines = ShapelyFeature(coastlines(max(extent.width, extent.height)), _DEGREES)
            self.ax.add_feature(lines, facecolor="none", edgecolor=BLACK, lw=0.7, zorder=1.5)


class Frame:
    """The projection and limits that suit a footprint."""

    def __init__(self, footprint: Footprint, usable: Bools) -> None:
        self._extent = extent = footprint.extent
        lon, lat = footprint.lon[footprint.known], footprint.lat[footprint.known]
        vectors = directions(lon, lat)
        middle = vectors.mean(axis=0)
        is_cap = (vectors @ middle).min() > np.cos(np.radians(_WIDEST_CAP)) * np.linalg.norm(middle)
        all_round = extent.width > _ALL_ROUND
        self._limits: tuple[float, ...] = ()

        if is_cap and footprint.corners is not None and not footprint.is_regular:
            self._projection = crs.LambertAzimuthalEqualArea(*map(float, angles(middle)))
            x, y, _ = self._projection.transform_points(_DEGREES, *footprint.corners).T
            self._limits = x.min(), x.max(), y.min(), y.max()
            self.shape, self._outline = float(np.ptp(y) / np.ptp(x)), self._oblique
        elif all_round and (np.abs(lat) > 90 - _WIDEST_CAP).all() and np.ptp(np.sign(lat)) == 0:
            rim = extent.south if lat[0] > 0 else extent.north
            self._projection = crs.LambertAzimuthalEqualArea(0, 90 * np.sign(lat[0]))
            radius = float(np.hypot(*self._projection.transform_point(0, rim, _DEGREES)))
            self._limits = -radius, radius, -radius, radius
            self.shape, self._outline = 1.0, self._polar
        elif all_round and extent.height > 120:
            # The edge of the map goes where it cuts fewer results: through Africa for an ocean.
            away = np.abs((footprint.lon + 180) % 360 - 180)
            far, near = (usable[at].sum() / max(at.sum(), 1) for at in (away > 150, away < 30))
            pacific = footprint.corners is not None and far > 1.2 * near
            self._projection = crs.EqualEarth(180 * bool(pacific))
            self.shape, self._outline = 0.49, self._world
        else:
            self._projection = crs.PlateCarree((extent.west + extent.east) / 2)
            self.shape, self._outline = extent.shape, self._rectangle

    def add_axes(self, figure: Figure, *place: int) -> Any:
        ax = figure.add_subplot(*place, projection=self._projection)
        if self._limits:
            ax.set(xlim=self._limits[:2], ylim=self._limits[2:])
        self._outline(ax)
        ax.spines["geo"].set_linewidth(0.6)
        return ax

    def _graticule(self, ax: Any, parallels: range) -> None:
        """Cartopy's gridlines would take most of the time to draw a map."""
        along = np.linspace(-1, 1, 181) * (1 - 1e-6)
        centre = self._projection.proj4_params["lon_0"]
        lines = [(np.full_like(along, lon), 90 * along) for lon in range(-180, 180, 60)]
        lines += [(centre + 180 * along, np.full_like(along, lat)) for lat in parallels]
        points = [self._projection.transform_points(_DEGREES, *line)[:, :2] for line in lines]
        ax.add_collection(LineCollection(points, zorder=1.4, **_GRID), autolim=False)

    def _world(self, ax: Any) -> None:
        ax.set_global()
        self._graticule(ax, range(-60, 61, 30))

    def _polar(self, ax: Any) -> None:
        turn = np.linspace(0, 2 * np.pi, 181)
        ax.set_boundary(Path(0.5 + 0.5 * np.c_[np.cos(turn), np.sin(turn)]), ax.transAxes)
        self._graticule(ax, range(-80, 81, 10))

    def _oblique(self, ax: Any) -> None:
        small = {"size": "x-small"}
        labels = {"xlabel_style": small, "ylabel_style": small, "rotate_labels": False}
        sides = {"bottom": "x", "left": "y"}
        ax.gridlines(draw_labels=sides, x_inline=False, y_inline=False, **labels, **_GRID)

    def _rectangle(self, ax: Any) -> None:
        mark_degrees(ax, self._extent, (self._extent.west + self._extent.east) / 2)
        ax.xaxis.set_visible(True)
        ax.yaxis.set_visible(True)
