"""
amplitude_trend: is the seasonal cycle changing?
================================================

With its trend taken out, CO2 at Mauna Loa swings by 6.3 ppm from peak to trough. That swing grew by
about 0.5% a year, and the cycle came earlier by about a week over the record. Both changes are
significant.

Data: Weekly CO2 at Mauna Loa, 1958-2001, by Keeling and Whorf (Scripps), from statsmodels.
"""

import records

import xtrend  # adds .awb

co2 = records.mauna_loa_co2()
fit = co2.awb.amplitude_trend(method="calibrated", seed=1)
# sphinx_gallery_start_ignore
assert round(float(fit.amplitude), 1) == 6.3
assert round(float(fit.amplitude_slope_percent), 1) == 0.5
assert -8 < 44 * fit.phase_slope < -6
assert max(fit.p_value_amplitude, fit.p_value_phase) < 0.05
# sphinx_gallery_end_ignore
fit.awb.plot()
fit.awb.summary()
