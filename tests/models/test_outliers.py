import numpy as np
import pytest

from tests import factory
from xtrend.models.outliers import far_outliers

NATURAL = {
    "normal": lambda rng, shape: rng.normal(280, 10, shape),
    "rain": lambda rng, shape: (rng.gamma(0.6, 8, shape) * (rng.random(shape) < 0.3)).round(1),
    "desert": lambda rng, shape: (rng.gamma(0.4, 8, shape) * (rng.random(shape) < 0.01)).round(1),
    "flow": lambda rng, shape: rng.lognormal(2, 1.2, shape),
    "annual maxima": lambda rng, shape: rng.gumbel(40, 12, shape),
}


@pytest.mark.parametrize("kind", NATURAL)
@pytest.mark.parametrize("length", [40, 3650])
def test_skewed_data_pass(kind, length):
    assert np.isnan(far_outliers(NATURAL[kind](np.random.default_rng(0), (200, length)))).all()


@pytest.mark.parametrize("kind", ["normal", "rain", "annual maxima"])
@pytest.mark.parametrize("codes", [[-998], [99998], [-998] * 30, [-998, -997], [-998, 99998]])
def test_codes_are_found_among_gaps(kind, codes):
    values = NATURAL[kind](np.random.default_rng(0), (20, 360))
    values[:, : len(codes)], values[:, 100:150] = codes, np.nan
    assert np.isin(far_outliers(values), codes).all()


def test_a_real_step_is_no_outlier():
    assert np.isnan(
        far_outliers(factory.red_noise((5, 200), 0) + 500 * (np.arange(200) > 180))
    ).all()


def test_the_summary_names_the_value_and_its_series_where_it_matters():
    da = factory.network()
    da[1, 50] = -998
    fit = factory.analyse(da, "linear_trend")
    assert "(-998)" in fit.awb.summary()
    assert "try sen_trend. Applies to s1." in " ".join(fit.awb.summary().split())
    assert "absurdly" not in factory.analyse(da, "sen_trend").awb.summary()
    assert factory.analyse(da.where(da != fit.outlier), "linear_trend").outlier.isnull().all()
