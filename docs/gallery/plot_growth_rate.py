"""
growth_rate: when was it rising?
================================

The growth of CO2, averaged over three years each way, doubled from 0.8 ppm a year in 1965 to 1.7 in
1995, with a dip in the early 1990s. From 1965 on the simultaneous band is above zero throughout.

Data: Weekly CO2 at Mauna Loa, 1958-2001, by Keeling and Whorf (Scripps), from statsmodels.
"""

import records

import xtrend  # adds .awb

co2 = records.mauna_loa_co2()
fit = co2.awb.growth_rate(bandwidth="3Y", method="calibrated", seed=1)
# sphinx_gallery_start_ignore
assert list(fit.growth_rate.sel(time=["1965-07-03", "1995-07-01"]).round(1)) == [0.8, 1.7]
assert fit.direction.sel(time=slice("1965", None)).min() == 1
# sphinx_gallery_end_ignore
fit.awb.plot()
fit.awb.summary()
