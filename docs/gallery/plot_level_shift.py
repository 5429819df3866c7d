"""
level_shift: did the level jump?
================================

The Nile's flow fell by 25 cubic kilometres a year, over a fifth, from 1899. The date was not given,
and the shift is significant after allowing for the search.

Data: The Nile at Aswan, 1871-1970, as analysed by Cobb (1978), from statsmodels.
"""

import records

import xtrend  # adds .awb

flow = records.nile_flow()
fit = flow.awb.level_shift(with_slope=False, method="calibrated", seed=1)
# sphinx_gallery_start_ignore
assert fit.shift_year == 1899
assert round(float(fit["shift"]), 0) == -25
assert fit.p_value < 0.05
# sphinx_gallery_end_ignore
fit.awb.plot()
fit.awb.summary()
