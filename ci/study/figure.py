"""The figure that compares the methods on climate-model noise."""

import numpy as np
from matplotlib.figure import Figure

from ci.study.climate import GROUPS

STYLES = {
    "least squares": ("#8a9099", "x"),
    "ar1": ("#009e73", "s"),
    "awb": ("#d55e00", "^"),
    "calibrated": ("#0072b2", "o"),
}


def comparison(results):
    figure = Figure((10, 4.6), layout="constrained")
    rates, lengths = figure.subplots(1, 2, sharey=True)
    for place, (method, (colour, marker)) in enumerate(STYLES.items()):
        rows = np.arange(len(GROUPS)) + 0.16 * (place - 1.5)
        style = {"color": colour, "marker": marker, "ls": "", "ms": 5, "label": method}
        size, length = (
            np.array([results[method, group][f"slope {name}"] for group in GROUPS])
            for name in ("size", "length")
        )
        rates.errorbar(100 * size[:, 0], rows, xerr=100 * size[:, 1], elinewidth=0.8, **style)
        # Lengths are in units in which the slopes' own 95% range is this long.
        lengths.plot(length[:, 0] / (3.92 * np.sqrt(12 / 200)), rows, **style)
    rates.axvline(5, color="black", lw=0.8, zorder=0)
    lengths.axvline(1, color="black", lw=0.8, zorder=0)
    rates.set(xlabel="trends found where there is none (%; nominal 5)", xlim=(0, None))
    lengths.set(xlabel="mean length of the 95% interval / spread of the slopes", xscale="log")
    lengths.set_xticks([0.25, 0.5, 1, 2, 4, 8], ["1/4", "1/2", "1", "2", "4", "8"])
    lengths.minorticks_off()
    rates.set_yticks(
        range(len(GROUPS)), [group.replace("_", ", ", 1).replace("_", " ") for group in GROUPS]
    )
    rates.set_ylim(len(GROUPS) - 0.5, -0.5)
    for ax in (rates, lengths):
        ax.spines[["top", "right"]].set_visible(False)
        for row in range(0, len(GROUPS), 2):
            ax.axhspan(row - 0.5, row + 0.5, color="0.95", lw=0, zorder=-1)
    figure.legend(
        *lengths.get_legend_handles_labels(), loc="outside upper center", ncols=4, frameon=False
    )
    return figure
