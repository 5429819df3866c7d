"""
quadratic_trend: is it accelerating?
====================================

The rise of CO2 sped up by 0.023 ppm a year, each year, about a slope of 1.34 ppm a year at
mid-record. The interval is barely visible at this scale. The summary says how much wider it would
be if the record's slow bends were counted as noise.

Data: Weekly CO2 at Mauna Loa, 1958-2001, by Keeling and Whorf (Scripps), from statsmodels.
"""

import records

import xtrend  # adds .awb

co2 = records.mauna_loa_co2()
fit = co2.awb.quadratic_trend(method="calibrated", seed=1)
# sphinx_gallery_start_ignore
assert round(float(fit.acceleration), 3) == 0.023
assert round(float(fit.slope), 2) == 1.34
assert "max_memory" in fit.awb.summary()
# sphinx_gallery_end_ignore
fit.awb.plot()
fit.awb.summary()
