"""
detection_time: how long must we measure?
=========================================

El Niño makes the sea off Peru so noisy that a warming of 0.02 °C a year takes some 60 to 70 years
to find with a probability of 90%. The record has 61. Its own slope is smaller and yet significant:
a weaker trend can be found, only less often.

Data: NOAA's monthly ERSST v3b in the Niño 1+2 region, 1950-2010, from statsmodels.
"""

import records

import xtrend  # adds .awb

sst = records.nino_sst()
fit = sst.awb.detection_time(slope=0.02, method="calibrated", seed=1)
# sphinx_gallery_start_ignore
assert 60 < fit.years < 70
assert fit.slope < 0.02
assert fit.p_value < 0.05
# sphinx_gallery_end_ignore
fit.awb.plot()
fit.awb.summary()
