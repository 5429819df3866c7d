"""
pool: what did the region do?
=============================

The cells of the western tropical Pacific, weighted by area, make one series, which warmed by 0.13 K
a decade. Noise that the cells share stays in that series, so the interval allows for their
correlation.

Data: November to March anomalies of Pacific sea temperature, 1963-2012, from the examples of Andrew
Dawson's eofs.
"""

import records

import xtrend  # adds .awb

region = records.pacific_sst().sel(latitude=slice(-20, 20), longitude=slice(120, 160))
pooled = region.awb.pool(["latitude", "longitude"], weights="area")
pooled.attrs["long_name"] = "west Pacific anomaly"
fit = pooled.awb.linear_trend(method="calibrated", seed=1)
fit = fit.awb.per("decade")
# sphinx_gallery_start_ignore
assert round(float(fit.slope), 2) == 0.13
assert fit.p_value < 0.05
# sphinx_gallery_end_ignore
fit.awb.plot()
fit.awb.summary()
