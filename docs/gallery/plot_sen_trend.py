"""
sen_trend: how fast, despite outliers?
======================================

The sea off Peru warmed by 0.13 °C a decade, and the Mann-Kendall test, which here allows for
autocorrelation, finds that significant. Sen's slope is the median slope of all pairs of months, so
the El Niño peaks of 1983 and 1997 count for no more than any other warm month.

Data: NOAA's monthly ERSST v3b in the Niño 1+2 region, 1950-2010, from statsmodels.
"""

import records

import xtrend  # adds .awb

sst = records.nino_sst()
fit = sst.awb.sen_trend(method="calibrated", seed=1)
fit = fit.awb.per("decade")
# sphinx_gallery_start_ignore
assert round(float(fit.slope), 2) == 0.13
assert fit.p_value < 0.05
# sphinx_gallery_end_ignore
fit.awb.plot()
fit.awb.summary()
