"""
shape_test: is it a parabola?
=============================

A parabola follows CO2 to within 2 ppm, yet both tests reject it: their statistics, the solid lines,
lie beyond the critical value and nearly all the replicates. The summary warns that this rests on
counting slow bends as trend.

Data: Weekly CO2 at Mauna Loa, 1958-2001, by Keeling and Whorf (Scripps), from statsmodels.
"""

import records

import xtrend  # adds .awb

co2 = records.mauna_loa_co2()
fit = co2.awb.shape_test(
    shape=2, bandwidth="3Y", degree=1, seasonal="joint", method="calibrated", seed=1
)
# sphinx_gallery_start_ignore
assert abs(fit.trend - fit.null_trend).max() < 2
assert (fit.p_value < 0.05).all()
assert "max_memory" in fit.awb.summary()
# sphinx_gallery_end_ignore
fit.awb.plot()
fit.awb.summary()
