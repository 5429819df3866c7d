"""What the free text of a NASA Ames header says about the time and the units."""

import re
import warnings
from datetime import date, datetime

import pandas as pd

from xtrend.io.units import is_amount, is_known_unit, may_be_units

_DAY = 86400
# The words for each unit of time, and its length in seconds.
_STEPS = {
    "milliseconds": ("ms|msecs?|milliseconds?", 0.001),
    "seconds": ("s|secs?|seconds?", 1),
    "minutes": ("mins?|minutes?", 60),
    "hours": ("h|hrs?|hours?", 3600),
    "days": ("j?days?|doy", _DAY),
}
_BEFORE_ORIGIN = r"\b(?:from|since|on|after|past)\b"
_ISO_ORIGIN = re.compile(r"(?:since|from) (\d{4}-\d\d?-\d\d?)([ t]\d[\d:.]*)?")
_HEADER_DATE = re.compile(r"reference point|(data|given|above|file|flight|start) date|date above")
_START_OF_YEAR = re.compile(r"\b(of|in) (the )?year|\bj(ulian )?day|\bdoy\b|\bjan(uary)?\b")
_MIDNIGHT = re.compile(r"midnight|\b0+(:00)*(?![\d.])|(start|beginning) of (the )?day|\bdate\b")
_DIMENSIONLESS = ("none", "n/a", "na", "unitless", "no unit")


def name_and_units(description: str) -> tuple[str, str]:
    """ICARTT writes "name, units, ...", and others "name (units)", perhaps among remarks."""
    first, *others = re.split(r",(?![^(\[]*[)\]])", description)
    name = re.split(r"[(\[]", first)[0].strip() or first.strip()
    remarks = re.findall(r"[(\[]((?:[^()\[\]]|\([^()]*\))*)[)\]]", first)
    remarks = [remark.partition(",")[0].strip() for remark in (*remarks, *others[:1])]
    if remarks and remarks[-1].lower() in _DIMENSIONLESS:
        return name, ""
    possible = [each for each in remarks if may_be_units(each) and not is_amount(each)]
    known = [each for each in possible if is_known_unit(each)]
    # Capitals and digits alone are likelier a formula, as in "Ozone (O3)" or "Carbon (C) (ppm)".
    worded = [each for each in known or possible if not re.fullmatch(r"[A-Z\d]+", each)]
    found = set(worded or known)
    return name, found.pop() if len(found) == 1 else ""


def counts_time(description: str) -> bool:
    """Whether it speaks of seconds, days or the like, rather than of years or of dates."""
    return bool(_steps(_plain(description)))


def time_units(description: str, start: date, first: float) -> tuple[str, str] | None:
    """As "UNIT since DATE", with any doubt about it. None if that cannot be told.

    The standard leaves the wording free, but the data begin on the header's date, `start`. So a
    guess counts only if it puts the `first` time on that day.
    """
    text = _plain(description)
    steps = _steps(text)
    origin_text = "".join(re.split(_BEFORE_ORIGIN, text, maxsplit=1)[1:])
    if len(steps) == 1 and (stated := _ISO_ORIGIN.search(text)):
        origin = datetime.strptime(stated[1], "%Y-%m-%d")
        fits = origin.date() == start or abs(_days_late(steps[0], origin, first, start)) < 2
        doubt = f"its times, in {description!r}, do not begin on the header's date, {start}"
        return f"{steps[0]} since {stated[1]}{stated[2] or ''}", "" if fits else doubt
    if len(steps) == 1 and _HEADER_DATE.search(origin_text) and not _START_OF_YEAR.search(text):
        return f"{steps[0]} since {start}", ""

    readings = {
        f"{step} since {origin:%Y-%m-%d %H:%M:%S}"
        for step in steps
        for origin in _origins(text, origin_text, step, start)
        if 0 <= _days_late(step, origin, first, start) < _days_allowed(step)
    }
    if len(readings) != 1:
        return None
    (reading,) = readings
    is_known = _MIDNIGHT.search(origin_text) or _START_OF_YEAR.search(text) or _written(origin_text)
    doubt = f"its times, in {description!r}, are taken as {reading}"
    return reading, doubt if origin_text and not is_known else ""


def _plain(description: str) -> str:
    return description.lower().replace("_", " ")


def _steps(text: str) -> list[str]:
    """The units that the text may mean. ICARTT's are seconds, even if it does not say so."""
    text = re.split(_BEFORE_ORIGIN, text)[0]
    if re.search("hh:?mm|yyyy|yymm", text):
        return []
    steps = [step for step, (words, _) in _STEPS.items() if re.search(rf"\b({words})\b", text)]
    if len(steps) > 1:  # in "seconds of the day", the day is no unit
        steps = [step for step in steps if not re.search(rf"\bof (the )?{step[:-1]}\b", text)]
    is_icartt = "," in text and re.search(r"\b(utc|ut|time)\b", text)
    return steps or (["seconds"] if is_icartt and not re.search("year|date", text) else [])


def _origins(text: str, origin_text: str, step: str, start: date) -> set[datetime]:
    if re.search(r"\b(1[6-9]|20)\d\d", origin_text):
        return _written(origin_text)
    midnight = datetime(start.year, start.month, start.day)
    new_year = {datetime(start.year, 1, 1)}
    if step == "days":  # 1 January may be day 0 or day 1
        new_year.add(datetime(start.year - 1, 12, 31))
    if _START_OF_YEAR.search(text):
        return new_year
    return {midnight} | (new_year if step == "days" else set())


def _written(origin_text: str) -> set[datetime]:
    """The moments that a text such as "1 January 1970" or "1/2/1904 12:00" can mean."""
    words = re.sub(r"\b(utc?|gmt|midnight|on|at|of|the)\b|[()\[\]]", " ", origin_text).strip(" .,")
    if not re.search(r"\b(1[6-9]|20)\d\d(\d{4})?\b", words):
        return set()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # that only one order of day and month fits
        moments = [pd.to_datetime(words, dayfirst=each, errors="coerce") for each in (True, False)]
    return {each.to_pydatetime().replace(tzinfo=None) for each in moments if pd.notna(each)}


def _days_late(step: str, origin: datetime, first: float, start: date) -> float:
    """How long after the midnight that begins `start` the first time would be."""
    lead = origin - datetime(start.year, start.month, start.day)
    return (lead.total_seconds() + first * _STEPS[step][1]) / _DAY


def _days_allowed(step: str) -> int:
    """A flight's instrument may start after the next midnight. Days must tell day 0 from day 1."""
    return 1 if step == "days" else 2
