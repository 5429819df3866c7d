"""
quantile_trend: did the extremes change more?
=============================================

Cool and ordinary months off Peru warmed by about 0.15 °C a decade. The warmest tenth is made of a
few El Niño events, so its interval is much wider: it holds both zero and the slope of the median.

Data: NOAA's monthly ERSST v3b in the Niño 1+2 region, 1950-2010, from statsmodels.
"""

import records

import xtrend  # adds .awb

sst = records.nino_sst()
fit = sst.awb.quantile_trend(q=(0.1, 0.25, 0.5, 0.75, 0.9), method="calibrated", seed=1)
fit = fit.awb.per("decade")
# sphinx_gallery_start_ignore
assert (abs(fit.slope[:3] - 0.15) < 0.02).all()
assert fit.slope_lower[-1] < 0 < fit.slope[2] < fit.slope_upper[-1]
# sphinx_gallery_end_ignore
fit.awb.plot()
fit.awb.summary()
