"""Calibration scales. A change of scale within a record looks like a trend or a break."""

import re
from collections.abc import Iterable

from xtrend.io.errors import ReadError, listing, option

# NOAA keeps the WMO's scales, and both write their names in several ways.
_FILLER = re.compile(r"\b(wmo|noaa|gml|scale|co2|ch4|n2o|sf6|co|h2)\b|\bx(?=\d)")
_UNDECLARED = re.compile(r"|unknown|none|n/?a|-+|not ?(specified|applicable|available|known)", re.I)


def scale_key(name: str) -> str:
    """The same for "WMO CH4 X2004A" and "NOAA 2004A CH4"."""
    words = re.sub(r"[\W_]+", " ", name.lower())
    return "".join(_FILLER.sub("", words).split()) or words


def distinct_scales(names: Iterable[str]) -> tuple[str, ...]:
    """Without commas, so that each can be typed in a list."""
    tidy = (" ".join(str(name).replace(",", " ").split()) for name in names)
    return tuple(
        {scale_key(name): name for name in tidy if not _UNDECLARED.fullmatch(name)}.values()
    )


def require_one_scale(names: Iterable[str], whose: str) -> None:
    if len(scales := distinct_scales(names)) > 1:
        raise ReadError(
            f"{whose} is on different calibration scales ({listing(scales)}), and the step between "
            "them would pass for a trend; convert to one scale, or read one at a time. Only if "
            f"these are names for one scale, list them all under 'scale' in {option('select')}"
        )
