"""
stepped_trend: did it jump more than once?
==========================================

Two simulated changes of instrument are added to a real record: 3 °C up in 1970, and 4 °C down in
1990. The sequential tests find two shifts, each within a few months of its date, and the intervals
hold their true sizes.

Data: NOAA's monthly ERSST v3b in the Niño 1+2 region, 1950-2010, from statsmodels.
"""

import records

import xtrend  # adds .awb

sst = records.nino_sst()
year = sst.time.dt.year
shifted = sst.copy(data=sst + 3 * (year >= 1970) - 4 * (year >= 1990))
shifted.attrs["long_name"] = "sea temperature with simulated shifts"
fit = shifted.awb.stepped_trend(method="calibrated", seed=1)
# sphinx_gallery_start_ignore
assert fit.n_shifts == 2
assert (abs(fit.shift_year[:2] - [1970, 1990]) < 0.5).all()
assert (fit.shift_lower[:2] < [3, -4]).all()
assert (fit.shift_upper[:2] > [3, -4]).all()
# sphinx_gallery_end_ignore
fit.awb.plot()
fit.awb.summary()
