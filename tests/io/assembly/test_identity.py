"""Labels that differ only in case, and values that are no measurements."""

import numpy as np
import pytest

from xtrend.io import ReadWarning

pytestmark = pytest.mark.filterwarnings("error")


def test_spellings_of_a_station_are_joined_aloud_unless_they_disagree(read):
    text = "year,site,v\n2001,Alert,1\n2002,Alert,2\n{},ALERT,3\n"
    with pytest.warns(ReadWarning, match="Alert, ALERT.*one station"):
        series = read(text.format(2003))
    assert (series.station.item(), series.values.tolist()) == ("Alert", [1, 2, 3])
    with pytest.warns(ReadWarning, match="separate stations"):
        assert read(text.format(2002)).sizes["station"] == 2
    with pytest.warns(ReadWarning, match="leaves out ALERT"):
        read(text.format(2003), select={"site": "Alert"})


@pytest.mark.parametrize("average", [None, "monthly"])
def test_a_value_far_from_the_rest_is_pointed_out_before_it_is_averaged(read, average):
    values = np.where(np.arange(20) == 7, -998, np.arange(20) / 4)
    text = "date,v\n" + "".join(f"2001-01-{day + 1:02},{v}\n" for day, v in enumerate(values))
    with pytest.warns(ReadWarning, match="-998 in site.*fill_values"):
        assert read(text, average=average).min() < 0
    assert read(text, average=average, fill_values=-998).min() >= 0
