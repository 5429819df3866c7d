"""A real record's growth rate, and the breaks of a simulated network beside the truth.

Run as ``python examples/demo.py [OUTPUT_FOLDER]``.
"""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd
import xarray as xr
from statsmodels.datasets import co2

import xtrend
from xtrend.report.html import render_report

OPTIONS = {"method": "calibrated", "seed": 1}
MAUNA_LOA = "CO2 at Mauna Loa, weekly, 1958-2001 (Keeling and Whorf, Scripps)"


def interval(result, name):
    low, value, high = (float(result[name + side]) for side in ("_lower", "", "_upper"))
    return f"{value:.2f} [{low:.2f}, {high:.2f}]"


def mauna_loa(output):
    """With its gaps, as statsmodels ships it."""
    weekly = co2.load_pandas().data["co2"].rename_axis("time").to_xarray()
    weekly.attrs = {"long_name": "CO2", "units": "ppm"}

    # Fitted jointly, the harmonics take up none of the steep rise.
    trend = weekly.awb.smooth_trend(bandwidth="1095D", degree=1, seasonal="joint", **OPTIONS)
    growth = weekly.awb.growth_rate(bandwidth="1095D", **OPTIONS)
    xr.DataTree.from_dict({"trend": trend, "growth": growth}).to_netcdf(output / "mauna_loa.nc")
    draw(weekly, trend, growth, output / "mauna_loa.png")

    print(MAUNA_LOA)
    print("Growth rate in ppm per year, smoothed over 3 years each way, with 95% intervals\n")
    for year in range(1965, 2000, 10):
        middle = growth.dropna("time", subset=["growth_rate"]).sel(
            time=f"{year}-07-01", method="nearest"
        )
        print(f"  mid-{year}  {interval(middle, 'growth_rate')}")
    return {MAUNA_LOA: growth}


def draw(weekly, trend, growth, path):
    """A panel of our own from the result's variables, above one that xtrend draws."""
    figure, (top, bottom) = plt.subplots(2, figsize=(9.5, 5), sharex=True, layout="constrained")
    years = weekly.time.dt.decimal_year
    top.plot(years, weekly, ".", ms=2.5, mew=0, color="0.55", label="weekly means")
    top.plot(years, trend.trend, color="black", lw=1.2, label="trend without seasons")
    top.set_ylabel("CO2 (ppm)", fontsize="small")
    top.tick_params(labelsize="small")
    top.spines[["top", "right"]].set_visible(False)
    growth.awb.plot(ax=bottom)
    for ax, title in (
        (top, MAUNA_LOA),
        (bottom, "Its growth rate, smoothed over 3 years each way"),
    ):
        ax.set_title(title, fontsize="medium")
        ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize="small")
    figure.savefig(path, dpi=110)
    plt.close(figure)


def simulated_network(output):
    """Five stations with seasons, gaps and persistent noise, whose true breaks are known."""
    network = xtrend.simulate.ethane_network(seed=1)
    network.to_netcdf(output / "simulated_ethane.nc")
    test = network.c2h6.awb.break_test(**OPTIONS).awb.fdr()
    fit = network.c2h6.awb.broken_trend(**OPTIONS)
    fit.to_netcdf(output / "network_broken_trend.nc")
    fit.awb.plot().savefig(output / "network_broken_trend.png", dpi=110)

    table = {
        "q-value of a break": test.q_value.to_series().round(3),
        "its year [95%]": [interval(fit.sel(station=name), "break_year") for name in fit.station],
        "true year": network.true_break_year.to_series().round(2),
    }
    print("\nSimulated ethane at five stations: does the trend turn, and when?\n")
    print(pd.DataFrame(table).rename_axis(None).to_string())
    return {"Simulated network: is there a break?": test, "Simulated network: when?": fit}


def main():
    output = Path(sys.argv[1] if len(sys.argv) > 1 else "output")
    output.mkdir(parents=True, exist_ok=True)
    results = mauna_loa(output) | simulated_network(output)
    page = render_report(results, title="xtrend demonstration")
    (output / "report.html").write_text(page, encoding="utf-8")
    print(f"\nFigure:       {output / 'mauna_loa.png'}\nFull report:  {output / 'report.html'}")


if __name__ == "__main__":
    main()
