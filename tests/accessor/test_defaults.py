import pytest

import xtrend
from tests import factory


def used(result):
    return result.attrs["method"], result.attrs["n_boot"]


def test_blocks_nest_and_end_even_on_an_error():
    da = factory.station()
    with xtrend.set_options(method="calibrated", n_boot=39):
        with pytest.raises(KeyError), xtrend.set_options(n_boot=19):
            raise KeyError(used(da.awb.sen_trend()))
        assert used(da.awb.linear_trend()) == ("calibrated", 39)
        assert used(da.awb.linear_trend(method="awb")) == ("awb", 39)
        assert used(da.to_dataset().awb.linear_trend()["gas"]) == ("calibrated", 39)
        assert da.awb.deseasonalize().shape == da.shape  # it takes neither
        lazy = da.chunk().awb.linear_trend(seed=1)
    assert used(da.awb.linear_trend()) == ("awb", 999)
    factory.assert_same(lazy, da.awb.linear_trend(method="calibrated", n_boot=39, seed=1))


@pytest.mark.parametrize("wrong", [{"method": "best"}, {"n_boot": -1}, {"seed": 1}])
def test_a_wrong_option_raises_and_sets_nothing(wrong):
    with pytest.raises(ValueError, match="pass"):
        xtrend.set_options(**{"method": "calibrated", "n_boot": 19} | wrong)
    assert used(factory.station().awb.linear_trend()) == ("awb", 999)
