"""
season_trends: did one season change faster?
============================================

The four seasons off Peru have slopes of 0.11 to 0.16 °C a decade. That of December to February is
the surest, but the test of one common slope does not reject, so the record gives no reason to say
that the seasons differ.

Data: NOAA's monthly ERSST v3b in the Niño 1+2 region, 1950-2010, from statsmodels.
"""

import records

import xtrend  # adds .awb

sst = records.nino_sst()
fit = sst.awb.season_trends(method="calibrated", seed=1)
fit = fit.awb.per("decade")
# sphinx_gallery_start_ignore
assert round(float(fit.slope.min()), 2) == 0.11
assert round(float(fit.slope.max()), 2) == 0.16
assert fit.p_value.idxmin() == "DJF"
assert fit.p_value_common > 0.05
# sphinx_gallery_end_ignore
fit.awb.plot()
fit.awb.summary()
