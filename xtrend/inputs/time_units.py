"""What the numbers of a time axis stand for: calendar years, ages, or something to refuse."""

import re
from typing import NamedTuple, NoReturn

import numpy as np
import xarray as xr

_LATEST_UNDECLARED_YEAR = 10_000
_YOUNGEST_AGE = -200  # years; the present is 1950, so ages can be a little negative

_YEAR = r"(?:years?|yrs?|y|a|annum)"
_CALENDAR_YEARS = re.compile(
    rf"(?:(?:decimal|fractional|calendar|model|water|common|julian|gregorian) ?)*{_YEAR}?"
    r" ?(?:ce|ad|ad/ce|ce/ad|common era|decimal|fraction|as decimal|fractional)?|y{4}(?: ?[yf]+)?"
)
_SINCE_A_YEAR = re.compile(rf"{_YEAR} since (\d+)(?:-0?1(?:-0?1)?(?:[ t][0: ]*z?)?)?")
_AGE = re.compile(
    rf"(?:cal(?:ibrated|endar)? ?)?(?:(?P<size>[kmg]|kilo|(?:thousand|million)s?(?: of)?) ?)?"
    rf"(?P<year>{_YEAR})? ?(?:cal ?)?(?P<before>bp|b2k|bce?|ago|before (?:present|\d{{4}}))?"
)
_SIZES = {"k": 1e3, "t": 1e3, "m": 1e6, "g": 1e9}
_COUNTS_BACK = re.compile(r"\b(bp|b2k|ago|before present|ages?|ka|kyr|ma|myr|bce?)\b")
_SHORTER_UNIT = re.compile(r"(second|minute|hour|day|week|month|decade)s?|doy|mjd|jd")


class YearScale(NamedTuple):
    """The decimal year is ``origin + factor * number``."""

    origin: float = 0.0
    factor: float = 1.0


CALENDAR_YEARS = YearScale()


def _words(text: object) -> str:
    return " ".join(re.sub(r"[_()\[\],]", " ", str(text).lower().replace(".", "")).split())


def scale_of_units(units: str) -> YearScale | None:
    """None for units that are unknown, or that do not say which way they count."""
    words = _words(units)
    if _CALENDAR_YEARS.fullmatch(words):
        return CALENDAR_YEARS
    if since := _SINCE_A_YEAR.fullmatch(words):
        return YearScale(float(since[1]))
    age = _AGE.fullmatch(words)
    # By convention ka and Ma are ages, while kyr and Myr may as well be a model's elapsed time.
    if not age or not (age["before"] or (age["size"] and age["year"] == "a")):
        return None
    before = age["before"] or "bp"
    present = {"b2k": 2000, "bc": 1, "bce": 1}.get(before, 1950)
    size = _SIZES[age["size"][0]] if age["size"] else 1.0
    return YearScale(float(before[-4:]) if before[-4:].isdigit() else present, -size)


def _refuse(time: xr.DataArray, fault: str, remedy: str) -> NoReturn:
    raise ValueError(f"The time coordinate {time.name!r} {fault}; {remedy}.")


_DECLARE = (
    "if it holds ages, set its attrs['units'] to 'yr BP', 'ka BP' or the like; otherwise convert "
    "it to dates, or to calendar years with attrs['units'] = 'year CE'"
)


def year_scale(time: xr.DataArray) -> YearScale:
    """Of a numeric time coordinate. Raises rather than give a slope "per year" that is not."""
    units = str(time.attrs.get("units", "")).strip()
    scale = scale_of_units(units)
    if scale is None and re.search(r"\bsince\b|mjd|%", units, re.IGNORECASE):
        remedy = "decode it with xr.decode_cf, or read the file with xtrend.open_series"
        _refuse(time, f"holds neither dates nor decimal years ({units})", remedy)
    if scale is None:
        _refuse(time, f"holds neither dates nor decimal years ({units})", _DECLARE)
    if scale == CALENDAR_YEARS:
        described = _words(f"{time.name} {time.attrs.get('long_name', '')}")
        if _COUNTS_BACK.search(described) and not re.search(r"\b(ce|ad)\b", _words(units)):
            _refuse(time, "seems to hold ages, but its units do not say so", _DECLARE)
        if not units and _SHORTER_UNIT.fullmatch(_words(time.name)):
            _refuse(time, "does not count years, to judge by its name", _DECLARE)
    if time.chunks:
        return scale
    numbers = np.asarray(time.values, float)
    if scale.factor < 0 and (-scale.factor * numbers < _YOUNGEST_AGE).any():
        remedy = "if negative numbers mean the past, change their sign"
        _refuse(time, f"holds negative ages ({units}), which would lie in the future", remedy)
    if not units and (np.isfinite(numbers) & (np.abs(numbers) > _LATEST_UNDECLARED_YEAR)).any():
        _refuse(
            time,
            f"holds numbers beyond {_LATEST_UNDECLARED_YEAR:,}",
            "for dates such as 20060519 use pd.to_datetime(time.values.astype(int).astype(str), "
            f"format='%Y%m%d'); {_DECLARE}",
        )
    return scale
