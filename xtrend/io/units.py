"""Tell different units from different spellings of the same. Nothing is ever converted."""

import re
from pathlib import Path

import numpy as np

from xtrend.io.assembly.observations import Record
from xtrend.io.errors import warn

_SPELLINGS = {
    "mol mol-1": ["mol/mol", "mole mole-1"],
    "ppm": ["micromol mol-1", "umol mol-1", "µmol mol-1", "umol/mol", "µmol/mol", "1e-6", "ppmv"],
    "ppb": ["nanomol mol-1", "nmol mol-1", "nmol/mol", "1e-9", "ppbv"],
    "ppt": ["picomol mol-1", "pmol mol-1", "pmol/mol", "1e-12", "pptv"],
    "degC": ["°C", "deg C", "deg_C", "degree_Celsius", "degrees_Celsius", "Celsius", "celsius"],
    "K": ["kelvin", "Kelvin", "degK"],
    "%": ["percent"],
}
_CANONICAL = {spelling: name for name, others in _SPELLINGS.items() for spelling in others}


def _canonical(units: str | None) -> str:
    plain = re.sub(r"\s+", " ", re.sub(r"\^|\*\*", "", units or "")).strip()
    return _CANONICAL.get(plain, plain)


def same_units(first: str | None, second: str | None) -> bool:
    return _canonical(first) == _canonical(second)


def warn_if_impossible(records: list[Record], units: str | None, path: Path) -> None:
    """Some archives label ppb as mol mol-1, and a slope would inherit the label."""
    if not same_units(units, "mol mol-1"):
        return
    values = np.concatenate([record.values for record in records])
    values = values[np.isfinite(values)]
    if values.size and (typical := np.median(values)) > 1:
        warn(
            f"{path}: values near {typical:.4g} cannot be in {units!r} as declared; "
            "the units of every result will be wrong in the same way"
        )
