"""
deseasonalize: what is left without the seasons?
================================================

The seasonal cycle off Peru hides all but the strongest El Niño events. Without it they stand out,
above all those of 1982-83 and 1997-98. The result is a DataArray at the data's own level, so it is
drawn with xarray.

Data: NOAA's monthly ERSST v3b in the Niño 1+2 region, 1950-2010, from statsmodels.
"""

import matplotlib.pyplot as plt
import records

import xtrend  # adds .awb

sst = records.nino_sst()
adjusted = sst.awb.deseasonalize()
# sphinx_gallery_start_ignore
assert set(adjusted.sortby(adjusted).time.dt.year.values[-10:]) <= {1982, 1983, 1997, 1998}
# sphinx_gallery_end_ignore

figure, ax = plt.subplots(figsize=(8, 3.5), layout="constrained")
sst.plot(ax=ax, color="0.75", linewidth=0.8, label="monthly means")
adjusted.plot(ax=ax, linewidth=1.2, label="less the seasonal cycle")
ax.set(xlabel="year", ylabel="Niño 1+2 sea temperature (°C)")
figure.legend(loc="outside lower center", ncols=2, frameon=False)
plt.show()
