import socket

import numpy as np
import pytest
import xarray as xr
from matplotlib.collections import QuadMesh
from matplotlib.figure import Figure

cartopy = pytest.importorskip("cartopy")

import shapefile  # noqa: E402
import shapely  # noqa: E402
from cartopy import crs  # noqa: E402
from cartopy.mpl.feature_artist import FeatureArtist  # noqa: E402

from xtrend.report.plots.coastlines import coastlines  # noqa: E402

pytestmark = pytest.mark.filterwarnings("ignore::xtrend.UnusableSeriesWarning")

DEGREES = crs.PlateCarree()


@pytest.fixture(autouse=True)
def offline(tmp_path, monkeypatch):
    """No coastline files, and any attempt to fetch one fails the test."""
    monkeypatch.setitem(cartopy.config, "data_dir", tmp_path)
    monkeypatch.setitem(cartopy.config, "pre_existing_data_dir", tmp_path)
    monkeypatch.setattr(socket, "getaddrinfo", lambda *args: pytest.fail("used the network"))


@pytest.fixture(params=["projected", "plain"])
def either(request):
    if request.param == "plain":
        request.getfixturevalue("without_cartopy")


@pytest.fixture
def laid_out(north):
    """A result on the given coordinates, with a different slope everywhere."""
    one = north.drop_vars("station").awb.linear_trend(n_boot=19, seed=1, components=False)

    def laid_out(**coords):
        frame = xr.Dataset(coords=coords)
        fit = one.expand_dims(dict(frame.sizes)).assign_coords(frame.coords)
        slopes = 1.0 + np.arange(fit.slope.size).reshape(fit.slope.shape)
        return fit.assign(slope=fit.slope.copy(data=slopes))

    return laid_out


def xy(ax, lon, lat):
    if hasattr(ax, "projection"):
        return ax.projection.transform_point(lon, lat, DEGREES)
    west = ax.get_xlim()[0]
    return west + (lon - west) % 360, lat


def assert_coloured_in_place(ax, fit, cells):
    """By the pixels, so that no way of drawing can mislead."""
    (mesh,) = (each for each in ax.collections if isinstance(each, QuadMesh))
    for artist in (*ax.lines, *ax.artists, *(c for c in ax.collections if c.get_array() is None)):
        artist.remove()
    mesh.set(cmap="hsv", clim=(0, fit.slope.size))
    ax.figure.canvas.draw()
    pixels = np.asarray(ax.figure.canvas.buffer_rgba())[::-1]
    for cell in cells:
        one = fit.isel(dict(zip(fit.slope.dims, cell, strict=True)))
        x, y = ax.transData.transform(xy(ax, float(one.lon), float(one.lat))).astype(int)
        np.testing.assert_allclose(pixels[y, x], mesh.to_rgba(float(one.slope), bytes=True), atol=1)


@pytest.mark.usefixtures("either")
@pytest.mark.parametrize(
    ("lat", "lon", "width"),
    [
        (np.arange(75, -90, -30), np.arange(0, 361, 40), 360),
        (np.arange(-10, 31, 10), [-170, -160, 160, 170, 180], 50),
        (np.arange(35, 70, 7), [0, 10, 20, 340, 350], 50),
        ([-4, 0, 4], np.arange(15, 360, 30), 360),
        ([55, 65, 75], np.arange(-150, 180, 50), 350),
    ],
    ids=["world", "dateline", "greenwich", "strip", "cap"],
)
def test_each_cell_is_drawn_where_it_lies(laid_out, lat, lon, width):
    fit = laid_out(lat=lat, lon=lon)
    ax = fit.awb.plot().axes[0]
    assert_coloured_in_place(ax, fit, [(0, 0), (1, 2), (2, 4), (2, 1)])
    assert 0.19 < ax.bbox.height / ax.bbox.width < 1.51
    if isinstance(getattr(ax, "projection", DEGREES), crs.PlateCarree):
        assert np.ptp(ax.get_xlim()) == pytest.approx(width)


def curvilinear(laid_out, pole):
    points = DEGREES.transform_points(
        crs.RotatedPole(*pole), *np.meshgrid(np.arange(-18.0, 20, 6), np.arange(-15.0, 16, 6))
    )
    return laid_out(lon=(("j", "i"), points[..., 0]), lat=(("j", "i"), points[..., 1]))


@pytest.mark.usefixtures("either")
def test_a_curvilinear_grid_across_the_dateline(laid_out):
    fit = curvilinear(laid_out, (0, 40))
    assert fit.lon.min() < -170 < 170 < fit.lon.max()
    assert_coloured_in_place(fit.awb.plot().axes[0], fit, [(0, 0), (2, 3), (5, 6), (4, 1)])


def test_a_curvilinear_grid_over_the_pole(laid_out):
    fit = curvilinear(laid_out, (0, 1))
    assert_coloured_in_place(fit.awb.plot().axes[0], fit, [(0, 0), (1, 3), (5, 6), (4, 1)])
    plain = fit.awb.plot(ax=Figure().add_subplot()).axes[0]
    assert (plain.get_xlabel(), plain.get_ylabel()) == ("i", "j")


ROTATED = {
    "grid_mapping_name": "rotated_latitude_longitude",
    "grid_north_pole_longitude": -162.0,
    "grid_north_pole_latitude": 39.25,
}
CONIC = {
    "grid_mapping_name": "lambert_conformal_conic",
    "standard_parallel": [33.0, 45.0],
    "longitude_of_central_meridian": -97.0,
    "latitude_of_projection_origin": 40.0,
    "false_easting": 500.0,
}


@pytest.mark.parametrize(
    ("mapping", "units", "step", "source", "scale"),
    [
        (ROTATED, "degrees", 5, crs.RotatedPole(-162, 39.25), 1),
        (CONIC, "km", 400, crs.LambertConformal(-97, 40, 5e5), 1000),
        ({"crs_wkt": crs.NorthPolarStereo(-45).to_wkt()}, "m", 7e5, crs.NorthPolarStereo(-45), 1),
    ],
    ids=["rotated", "conic", "polar"],
)
def test_a_grid_mapping_places_the_cells(mapping, units, step, source, scale, tmp_path):
    x, y, years = step * np.arange(-3.0, 4), step * np.arange(-2.0, 4), np.arange(1990, 2010)
    values = np.arange(1.0, 43).reshape(6, 7, 1) * (years - 1990)
    ds = xr.Dataset(
        {"t": (("y", "x", "year"), values, {"grid_mapping": "crs"}), "crs": ((), 0, mapping)},
        {"y": ("y", y, {"units": units}), "x": ("x", x, {"units": units}), "year": years},
    )
    ds.awb.linear_trend(n_boot=0)["t"].to_dataset().to_netcdf(tmp_path / "fit.nc")
    fit = xr.load_dataset(tmp_path / "fit.nc")
    assert fit.slope.grid_mapping == "crs"
    ax = fit.awb.plot().axes[0]
    points = DEGREES.transform_points(source, *np.meshgrid(scale * x, scale * y))
    fit = fit.assign(lon=(("y", "x"), points[..., 0]), lat=(("y", "x"), points[..., 1]))
    assert_coloured_in_place(ax, fit, [(0, 0), (1, 3), (5, 6), (4, 1)])


def test_a_broken_grid_mapping_is_named(laid_out):
    broken = {"grid_mapping_name": "rotated_latitude_longitude"}
    fit = laid_out(rlat=[0.0, 1], rlon=[0.0, 1], pole=((), 0, broken))
    with pytest.raises(ValueError, match=r"drop_vars\('pole'\)"):
        fit.awb.plot()
    assert fit.drop_vars("pole").awb.plot().axes[0].get_xlabel() == "rlon"


def test_axes_with_a_rotated_pole_are_painted_only_where_the_grid_is(laid_out):
    from matplotlib import pyplot

    fit = laid_out(lat=np.arange(-50, 51, 20), lon=np.arange(0, 360, 30))
    ax = pyplot.figure().add_subplot(projection=crs.RotatedPole(177.5, 37.5))
    fit.awb.plot(ax=ax)
    assert_coloured_in_place(ax, fit, [(0, 1), (2, 4), (5, 8), (3, 11)])
    x, y = ax.transData.transform(xy(ax, 0, 80)).astype(int)
    pixel = np.asarray(ax.figure.canvas.buffer_rgba())[::-1][y, x]
    np.testing.assert_allclose(pixel / 255, ax.get_facecolor(), atol=0.01)


@pytest.mark.usefixtures("without_cartopy")
@pytest.mark.parametrize("attrs", [{"units": "radians"}, {}])
def test_a_mesh_is_mapped_from_the_variables_of_its_dataset(attrs):
    lat, years = np.linspace(-1, 1, 50), np.arange(1990, 2010)
    positions = {"latCell": ("nCells", lat, attrs), "lonCell": ("nCells", lat + 1, attrs)}
    ds = xr.Dataset({"t": (("nCells", "year"), np.outer(lat + 2, years)), **positions})
    ax = ds.assign_coords(year=years).awb.linear_trend(n_boot=0).awb.plot().axes[0]
    np.testing.assert_allclose(ax.collections[0].get_offsets(), np.degrees(np.c_[lat + 1, lat]))


@pytest.mark.usefixtures("without_cartopy")
def test_a_lone_discovery_shows_on_a_fine_mesh(laid_out):
    lon, lat = (axis.ravel() for axis in np.meshgrid(np.arange(300.0), np.arange(-75.0, 75)))
    found = (lat > 50) | ((lon == 20) & (lat == 0))
    fit = laid_out(lon=("cell", lon), lat=("cell", lat))
    (dots,) = fit.assign(p_value=("cell", np.where(found, 0.01, 1))).awb.plot().axes[0].lines
    assert [20, 0] in dots.get_xydata().tolist()
    assert dots.get_markersize() >= 1
    assert len(dots.get_xdata()) < found.sum()


def test_the_projection_suits_the_grid(laid_out):
    lon = np.arange(5, 360, 10)
    world = laid_out(lat=np.arange(-80, 81, 20), lon=lon)
    ocean = world.where(abs(world.lon - 180) < 160)
    for fit, expected in (
        (world, crs.EqualEarth()),
        (ocean, crs.EqualEarth(180)),
        (world.sel(lat=[-80, -60]), crs.LambertAzimuthalEqualArea(0, -90)),
        (world.sel(lat=[20, 40], lon=[175, 185]), crs.PlateCarree(180)),
    ):
        ax = fit.awb.plot().axes[0]
        assert ax.projection == expected
        assert len(ax.findobj(FeatureArtist)) == 1


def test_the_users_geoaxes_keep_their_projection_and_extent(laid_out):
    from matplotlib import pyplot

    fit = laid_out(lat=np.arange(-75, 90, 30), lon=np.arange(0, 360, 40))
    ax = pyplot.figure().add_subplot(projection=crs.Mollweide(150))
    fit.awb.plot(ax=ax)
    assert_coloured_in_place(ax, fit, [(1, 0), (2, 4), (3, 8)])
    ax = Figure().add_subplot(projection=crs.LambertConformal())
    ax.set_extent([-120, -70, 20, 50])
    extent = ax.get_extent()
    fit.awb.plot(ax=ax).draw_without_rendering()
    assert ax.get_extent() == extent
    with pytest.raises(ValueError, match="needs the latitude and longitude"):
        fit.rename(lat="y", lon="x").awb.plot(ax=ax)
    with pytest.raises(ValueError, match="'map' for a GeoAxes"):
        fit.awb.plot(ax=ax, kind="estimates")


def test_coastlines_come_without_any_file():
    coasts = shapely.MultiLineString(coastlines(360))
    capes = {"Agulhas": (20.0, -34.8), "Comorin": (77.5, 8.1), "Farewell": (-43.9, 59.8)}
    assert all(coasts.distance(shapely.Point(cape)) < 0.7 for cape in capes.values())
    assert all(coasts.distance(shapely.Point(far)) > 5 for far in [(10, 20), (-130, -40), (90, 33)])
    assert not coastlines(2)


def test_coastline_files_are_used_unless_damaged(tmp_path):
    folder = tmp_path / "shapefiles" / "natural_earth" / "physical"
    with shapefile.Writer(str(folder / "ne_50m_coastline")) as file:
        file.field("name")
        file.line([[(0, 0), (1, 1)]])
        file.record("")
    (folder / "ne_10m_coastline.shp").write_bytes(b"half")
    assert [line.bounds for line in coastlines(2)] == [(0, 0, 1, 1)]


@pytest.mark.usefixtures("either")
def test_stations_are_mapped(laid_out):
    fit = laid_out(
        station=["$a", "b", "c", "d"],
        site_latitude=("station", [-14.2, 19.5, -999.0, -41.4]),
        east=("station", [189.4, -155.6, 0, 174.9], {"units": "degrees_east"}),
    )
    fit = fit.assign(p_value=("station", [0.01, 0.5, 0.01, 1]), status=("station", [0, 0, 0, 2]))
    ax = fit.awb.plot(kind="map").axes[0]
    ax.figure.draw_without_rendering()
    points = ax.collections[-1]
    np.testing.assert_allclose(points.get_offsets(), [xy(ax, 189.4, -14.2), xy(ax, -155.6, 19.5)])
    assert points.get_array().tolist() == [1, 2]
    dots, crosses = (line.get_xydata() for line in ax.lines)
    np.testing.assert_allclose([*dots, *crosses], [xy(ax, 189.4, -14.2), xy(ax, 174.9, -41.4)])
    assert [text.get_text() for text in ax.texts] == ["$a", "b", "d"]
    assert "1 without a position" in " ".join(ax.get_title().split())
    assert np.ptp(ax.get_xlim()) < 60


@pytest.mark.usefixtures("without_cartopy")
def test_points_are_mapped_unasked_only_when_many(laid_out):
    turn = np.linspace(-1, 1, 50)
    radians = {"units": "radian"}
    fit = laid_out(clat=("cell", turn, radians), clon=("cell", 2 * turn, radians))
    offsets = fit.awb.plot().axes[0].collections[0].get_offsets()
    np.testing.assert_allclose(offsets, np.degrees(np.c_[2 * turn, turn]))
    assert fit.isel(cell=slice(20)).awb.plot().axes[0].get_xlabel() == "slope (ppb per year)"


@pytest.mark.usefixtures("without_cartopy")
def test_a_few_samples_of_a_grid_do_not_paint_the_world(laid_out):
    ax = laid_out(lat=[-90, 35], lon=[0, 187.5]).awb.plot().axes[0]
    assert len(ax.collections[0].get_offsets()) == 4


@pytest.mark.parametrize("names", [("rlat", "rlon"), ("y", "x")])
def test_a_models_own_axes_get_no_coasts_and_a_true_aspect(laid_out, names):
    fit = laid_out(**{names[1]: np.arange(8.0), names[0]: np.arange(4.0)})
    ax = fit.awb.plot().axes[0]
    assert not hasattr(ax, "projection")
    assert (ax.get_ylabel(), ax.get_xlabel(), ax.get_aspect()) == (*names, 1)


@pytest.mark.usefixtures("without_cartopy")
def test_like_maps_share_their_colours_and_their_key(laid_out):
    fit = laid_out(member=[1, 2], lat=[0, 10], lon=[0, 10])
    figure = fit.awb.plot()
    assert [ax.collections[0].get_clim() for ax in figure.axes[::2]] == [(-8, 8)] * 2
    assert [ax.get_title() for ax in figure.axes[::2]] == ["member=1", "member=2"]
    assert figure.get_supxlabel().startswith("dots: p")
    fit["slope"] = fit.slope * 100**fit.member
    assert [ax.collections[0].norm.vmax for ax in fit.awb.plot().axes[::2]] == [400, 80000]


LEVELS = np.array([10.0, 100, 500, 850])


@pytest.mark.parametrize(
    ("name", "attrs", "scale", "downward"),
    [
        ("lev", {"units": "hPa"}, "log", True),
        ("z", {"units": "millibars", "positive": "up"}, "log", True),
        ("k", {"standard_name": "air_pressure"}, "log", True),
        ("plev", {}, "log", True),
        ("level", {}, "log", True),
        ("lev", {"units": "m", "positive": "down"}, "linear", True),
        ("depth", {}, "linear", True),
        ("pres", {"units": "dbar"}, "linear", True),
        ("pressure_altitude", {"units": "km"}, "linear", False),
    ],
)
def test_the_ground_is_at_the_bottom(laid_out, name, attrs, scale, downward):
    fit = laid_out(lat=[-30, -10, 10, 30], **{name: (name, LEVELS, attrs)})
    section, profile = (each.awb.plot().axes[0] for each in (fit, fit.isel(lat=0)))
    for ax in (section, profile):
        assert (ax.get_yscale(), ax.yaxis_inverted()) == (scale, downward)
    edges = section.collections[0].get_coordinates()[:, 0, 1]
    assert edges[1] == pytest.approx(1000**0.5 if scale == "log" else 55)
    np.testing.assert_array_equal(section.collections[0].get_array(), fit.slope.T)
    np.testing.assert_array_equal(profile.lines[0].get_data(), [fit.slope[0], LEVELS])


def test_pressures_beside_level_numbers_but_not_beside_stations(laid_out):
    pressures = {"units": "hPa"}
    levels = laid_out(level=[1, 2, 3, 4], p=("level", LEVELS, pressures))
    assert levels.awb.plot().axes[0].get_ylabel() == "pressure (hPa)"
    stations = laid_out(station=list("abcd"), p=("station", LEVELS, pressures))
    assert stations.awb.plot().axes[0].get_yscale() == "linear"


def test_a_given_date_is_not_mapped_unless_it_has_axes(grid, run):
    fit = run(grid, "broken_trend", break_date=2000.0, n_boot=0).rename(lat="y", lon="x")
    assert "break year" not in [ax.get_ylabel() for ax in fit.awb.plot().axes]
    assert "break year" in [ax.get_ylabel() for ax in fit.awb.plot(ax=Figure().subplots(4)).axes]


def test_real_ozone_has_the_stratosphere_on_top(shared):
    ozone = xr.load_dataset(shared / "data/published/gozcards_ozone.nc").o3
    ax = ozone.awb.linear_trend(n_boot=0, components=False).awb.plot().axes[0]
    assert ax.get_yscale() == "log"
    assert ax.get_ylim()[0] > 100 > 0.68 > ax.get_ylim()[1]
