"""Keep air from different intake heights from being analysed as one series unawares."""

from dataclasses import replace

import numpy as np
import pandas as pd

from xtrend.io.assembly.observations import Record, any_overlap
from xtrend.io.errors import ReadError, listing, option, warn
from xtrend.io.keywords import HeightRule


def separate_heights(record: Record, rule: HeightRule | float) -> list[Record]:
    """One record for each series that the rule makes of a station's intake heights."""
    if record.height is None or rule == "merge":
        return [record]
    codes, heights = pd.factorize(record.height, sort=True, use_na_sentinel=False)
    used = np.unique(codes[np.isfinite(record.values)])
    names = [_name(heights[code]) for code in used]

    if not isinstance(rule, str):
        wanted = [code for code, height in enumerate(heights) if height == round(rule, 2)]
        if not wanted:
            raise ReadError(
                f"{record.origin}: {record.station} has no intake at {rule:g} m, "
                f"only at {listing(names)}"
            )
        return [record.take(codes == wanted[0])]
    if len(used) < 2:
        return [record]

    parts = [
        replace(record.take(codes == code), station=f"{record.station} {name}")
        for code, name in zip(used, names, strict=True)
    ]
    if rule == "split":
        return parts
    if any_overlap(parts):
        warn(
            f"{record.station}: {len(parts)} intake heights are interleaved ({listing(names, 5)}) "
            f"and become separate series; pick one with {option('intake_height')}"
        )
        return parts
    warn(
        f"{record.station}: the intake moved ({listing(names, 5)}), which can look like a trend "
        f"or a break; kept as one series, unless you pass {option('intake_height', 'split')}"
    )
    return [record]


def _name(height: float | str) -> str:
    if isinstance(height, str):
        return height
    return "unknown height" if np.isnan(height) else f"{height:g} m"
