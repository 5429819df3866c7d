import sys

import numpy as np
import pytest

from xtrend.io import ReadError, open_series

COLUMN = "C2H6.COLUMN_ABSORPTION.SOLAR"
PROFILE = "C2H6.MIXING.RATIO.VOLUME_ABSORPTION.SOLAR"
HEADER = {"DATA_LOCATION": "SIMULATED", "DATA_SOURCE": "FTIR.C2H6_TEST001"}
# Three times and three levels, so that only VAR_DEPEND can tell the dimensions apart.
VARIABLES = {
    "DATETIME": ([-0.5, 1.25, 366.0], "DATETIME", "MJD2K"),
    "ALTITUDE": ([1.0, 5.0, 9.0], "ALTITUDE", "km"),
    "LATITUDE.INSTRUMENT": ([46.55], "CONSTANT", "deg"),
    COLUMN: ([1.1e16, -900000.0, 1.3e16], "DATETIME", "molec cm-2"),
    "H2O.COLUMN_ABSORPTION.SOLAR": ([1.0, 2.0, 3.0], "DATETIME", "molec cm-2"),
    PROFILE: (np.arange(9.0).reshape(3, 3), "DATETIME;ALTITUDE", "ppbv"),
    f"{PROFILE}_AVK": (np.zeros((3, 3, 3)), "DATETIME;ALTITUDE;ALTITUDE", "1"),
}


def write_hdf5(path):
    with pytest.importorskip("h5py").File(path, "w") as file:
        file.attrs.update({key: np.bytes_(text) for key, text in HEADER.items()})
        for name, (values, depend, units) in VARIABLES.items():
            file.create_dataset(name, data=values).attrs.update(
                VAR_DEPEND=np.bytes_(depend), VAR_UNITS=np.bytes_(units), VAR_FILL_VALUE=-900000.0
            )
    return path


def write_hdf4(path):
    hdf = pytest.importorskip("pyhdf.SD")
    file = hdf.SD(str(path), hdf.SDC.WRITE | hdf.SDC.CREATE)
    for key, text in HEADER.items():
        setattr(file, key, text)
    for name, (values, depend, units) in VARIABLES.items():
        dataset = file.create(name, hdf.SDC.FLOAT64, np.shape(values))
        dataset[:] = np.asarray(values)
        dataset.VAR_DEPEND, dataset.VAR_UNITS, dataset.VAR_FILL_VALUE = depend, units, -900000.0
        dataset.endaccess()
    file.end()
    return path


@pytest.mark.filterwarnings("error::xtrend.io.ReadWarning")
@pytest.mark.parametrize("write", [write_hdf5, write_hdf4])
def test_total_column_by_default_and_profiles_on_request(write, tmp_path):
    path = write(tmp_path / "ftir.hdf")
    column = open_series(path)
    assert (column.name, column.units) == (COLUMN, "molec cm-2")
    assert (column.station.item(), column.latitude.item()) == ("SIMULATED", 46.55)
    np.testing.assert_array_equal(column, [1.1e16, np.nan, 1.3e16])
    expected = np.array(["1999-12-31T12", "2000-01-02T06", "2001-01-01"], "M8[us]")
    np.testing.assert_array_equal(column.time, expected)
    assert open_series(path, PROFILE).sel(ALTITUDE=5).values.tolist() == [1, 4, 7]


def test_truncated_hdf4_is_refused(tmp_path):
    path = write_hdf4(tmp_path / "ftir.hdf")
    path.write_bytes(path.read_bytes()[:3000])
    with pytest.raises(ReadError, match="truncated"):
        open_series(path)


def test_hdf4_without_its_package_names_the_extra(tmp_path, monkeypatch):
    path = write_hdf4(tmp_path / "ftir.hdf")
    monkeypatch.setitem(sys.modules, "pyhdf.SD", None)
    with pytest.raises(ReadError, match=r"xtrend\[hdf4\]"):
        open_series(path)
