"""The generators against their theory. Sampling tolerances are about five standard errors."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

from xtrend import simulate

RANDOM_ARRAYS = [simulate.arma_noise, simulate.markov_gaps]


@pytest.mark.parametrize(
    ("phi", "psi"), [(0, 0), (0.5, 0), (0, 0.5), (0.99, 0), (0.6, 0.4), (-0.7, 2.0)]
)
def test_noise_has_the_arma_covariance_from_its_first_value(phi, psi):
    n_series, n_time, sigma = 100_000, 6, 3.0
    noise = simulate.arma_noise(n_time, n_series=n_series, phi=phi, psi=psi, sigma=sigma, seed=0)

    lag = np.abs(np.subtract.outer(np.arange(n_time), np.arange(n_time)))
    lag_one = (1 + phi * psi) * (phi + psi) / (1 + psi**2 + 2 * phi * psi)
    correlation = np.where(lag == 0, 1, lag_one * phi ** np.maximum(lag - 1, 0))
    standardised = noise / (sigma / np.sqrt(2))
    assert_allclose(standardised.mean(axis=0), 0, atol=5 / np.sqrt(n_series))
    assert_allclose(np.cov(standardised.T), correlation, atol=5 * np.sqrt(2 / n_series))


@pytest.mark.parametrize(
    ("missing", "share_observed", "after_gap", "after_observation"),
    [(0.3, 9 / 13, 0.45, 0.8), (0.7, 4 / 13, 0.2, 0.55)],
)
def test_gaps_follow_the_chain_from_the_first_step(
    missing, share_observed, after_gap, after_observation
):
    observed = simulate.markov_gaps(10, n_series=200_000, missing=missing, seed=0)
    previous, current = observed[:, :-1], observed[:, 1:]

    assert observed.dtype == bool
    assert_allclose(observed.mean(axis=0), share_observed, atol=0.005)
    assert current[~previous].mean() == pytest.approx(after_gap, abs=0.004)
    assert current[previous].mean() == pytest.approx(after_observation, abs=0.004)


@pytest.mark.parametrize("generate", RANDOM_ARRAYS)
def test_seed_fixes_each_series_whatever_the_batch(generate):
    batch = generate(200, n_series=3, seed=0)

    assert batch.shape == (3, 200)
    assert_array_equal(generate(200, seed=0), batch[0], strict=True)
    assert not np.array_equal(batch[0], batch[1])
    assert not np.array_equal(generate(200, seed=1), batch[0])
    assert not np.array_equal(generate(200), generate(200))


@pytest.mark.parametrize("generate", RANDOM_ARRAYS)
def test_a_generator_given_as_seed_is_advanced(generate):
    rng = np.random.default_rng(0)
    first, second = generate(200, seed=rng), generate(200, seed=rng)

    assert_array_equal(first, generate(200, seed=np.random.default_rng(0)))
    assert not np.array_equal(first, second)


def test_changing_scale_cycles_four_times_about_a_doubling_level():
    scale = simulate.changing_scale(16)
    assert_allclose(scale - np.linspace(17 / 16, 2, 16), [0, -0.5, 0, 0.5] * 4, atol=1e-12)


def test_broken_trend_defaults_to_the_papers_design():
    trend = simulate.broken_trend(285)
    assert trend[0] == 3999.5
    assert_allclose(np.diff(trend), [-0.5] * 170 + [0.5] * 114)


def test_broken_trend_can_break_between_steps():
    trend = simulate.broken_trend(5, intercept=10, slope=1, slope_change=-4, break_fraction=0.5)
    assert_allclose(trend, [11, 12, 11, 8, 5])


def test_smooth_transition_rises_to_one_peak_and_declines():
    trend = simulate.smooth_transition_trend(100)

    # At a transition's centre its own term is exactly half its height.
    assert_allclose(trend[[19, 59]], [1.5 - 0.5 * 0.01798621, 1.75 - 0.01798621])
    rising = np.diff(trend) > 0
    assert rising[0]
    assert np.count_nonzero(rising[1:] != rising[:-1]) == 1


@pytest.fixture(scope="module")
def network():
    return simulate.ethane_network(seed=0)


@pytest.fixture(scope="module")
def noiseless():
    return simulate.ethane_network(noise=0, seed=0)


def test_network_without_noise_is_exactly_its_stated_truth(noiseless):
    for name in noiseless.station.values:
        station = noiseless.sel(station=name).dropna("time")
        year = station.time.dt.decimal_year.values
        since_break = year - station.true_break_year.item()
        waves = [wave(2 * np.pi * k * year) for k in (1, 2, 3) for wave in (np.cos, np.sin)]
        design = np.column_stack(
            [np.minimum(since_break, 0), np.maximum(since_break, 0), np.ones_like(year), *waves]
        )
        coefficients = np.linalg.lstsq(design, station.c2h6.values)[0]

        assert_allclose(design @ coefficients, station.c2h6, rtol=1e-9)
        truth = [station.true_slope_before, station.true_slope_after]
        assert_allclose(coefficients[:2], truth, rtol=1e-9)


def test_network_noise_has_the_requested_size_and_memory(noiseless):
    errors = simulate.ethane_network(noise=0.1, phi=0.7, seed=0).c2h6 - noiseless.c2h6
    standardised = errors / errors.std("time")

    assert xr.corr(standardised, standardised.shift(time=1)) == pytest.approx(0.7, abs=0.04)
    alpine_level_at_break = 1e16
    assert errors.sel(station="sim-alpine").std() == pytest.approx(
        0.1 * alpine_level_at_break, rel=0.1
    )


def test_network_seasons_are_opposite_in_the_two_hemispheres(network):
    monthly = network.c2h6.groupby("time.month").mean()
    assert_array_equal(monthly.sel(month=3) > monthly.sel(month=9), network.latitude > 0)


def test_network_stations_have_their_own_spans_and_gaps(network):
    observed = network.c2h6.notnull()
    years = network.time.dt.year.where(observed)
    first, last = years.min("time"), years.max("time")

    assert np.unique(first).size == network.sizes["station"]
    assert (first + 5 < network.true_break_year).all()
    assert (network.true_break_year < last - 5).all()
    assert (observed.sum("time") < 0.75 * 365 * (last - first + 1)).all()


def test_only_the_arctic_station_has_a_polar_night(network):
    midwinter = network.c2h6.sel(time=network.time.dt.month.isin([11, 12, 1]))
    assert list(network.station[midwinter.count("time") == 0].values) == ["sim-arctic"]


def test_network_seed_changes_the_data_but_not_the_truth(network):
    other = simulate.ethane_network(seed=1)

    xr.testing.assert_identical(simulate.ethane_network(seed=0), network)
    xr.testing.assert_identical(other.drop_vars("c2h6"), network.drop_vars("c2h6"))
    assert not other.c2h6.equals(network.c2h6)


def test_network_survives_netcdf_and_says_it_is_simulated(network, tmp_path):
    network.to_netcdf(tmp_path / "network.nc")
    reopened = xr.load_dataset(tmp_path / "network.nc")

    xr.testing.assert_identical(reopened, network)
    assert reopened.c2h6.dims == ("station", "time")
    assert reopened.c2h6.units == "molecules cm-2"
    assert "simulated" in reopened.c2h6.long_name


@pytest.mark.parametrize(
    ("generate", "options", "error", "message"),
    [
        (simulate.arma_noise, {"n_time": 0}, ValueError, "n_time=0.*integer of 1 or more"),
        (simulate.changing_scale, {"n_time": 2.5}, TypeError, "n_time=2.5.*pass an integer"),
        (simulate.smooth_transition_trend, {"n_time": True}, TypeError, "pass an integer"),
        (simulate.markov_gaps, {"n_time": 9, "n_series": -1}, ValueError, "n_series=-1"),
        (simulate.arma_noise, {"n_time": 9, "phi": 1}, ValueError, "between -1 and 1"),
        (simulate.arma_noise, {"n_time": 9, "psi": np.nan}, ValueError, "psi=nan.*finite"),
        (simulate.arma_noise, {"n_time": 9, "sigma": -1}, ValueError, "sigma=-1.*0 or more"),
        (simulate.arma_noise, {"n_time": 9, "seed": -1}, ValueError, "seed=-1.*0 or more"),
        (simulate.markov_gaps, {"n_time": 9, "missing": 30}, ValueError, "pass 0.3 or 0.7"),
        (simulate.broken_trend, {"n_time": 9, "slope": "1"}, TypeError, "slope='1'.*number"),
        (simulate.broken_trend, {"n_time": 9, "break_fraction": 6}, ValueError, "between 0 and 1"),
        (simulate.ethane_network, {"noise": -1}, ValueError, "noise=-1.*share of the level"),
        (simulate.ethane_network, {"phi": 2}, ValueError, "phi=2.*between -1 and 1"),
    ],
)
def test_bad_arguments_name_the_remedy(generate, options, error, message):
    with pytest.raises(error, match=message):
        generate(**options)
