"""
fdr: where on the map?
======================

About 100 of these 450 cells of sea have a significant slope by their own test, and some of those by
chance. The dots mark the 50 or so that remain at a false discovery rate of 10%. All of them
warmed, most in the west. Grey cells are land. The smallest p-values are resolved beyond the
replicates, so the default ``n_boot`` is enough.

Data: November to March anomalies of Pacific sea temperature, 1963-2012, from the examples of Andrew
Dawson's eofs.
"""

import warnings

import records

import xtrend

# Cells of land have no data, and need no warning.
warnings.simplefilter("ignore", xtrend.UnusableSeriesWarning)

# The map needs no other interval, and leaving them out saves time.
sst = records.pacific_sst()
trends = sst.awb.linear_trend(method="calibrated", intervals=("slope",), seed=1)
fit = trends.awb.per("decade").awb.fdr(0.1)
# sphinx_gallery_start_ignore
assert 80 < (fit.p_value <= 0.05).sum() < 120
assert 45 <= fit.significant.sum() <= 60
assert fit.slope.where(fit.significant).min() > 0
assert fit.significant.sel(longitude=slice(0, 180)).sum() > fit.significant.sum() / 2
# sphinx_gallery_end_ignore
fit.awb.plot()
fit.awb.summary()
