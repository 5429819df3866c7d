"""Shares out the names of ``--intervals`` among several analyses."""

from collections.abc import Sequence
from typing import Any

import xarray as xr

from xtrend.analyses.chosen_intervals import UnknownEstimateError
from xtrend.cli.parts import lazy_result
from xtrend.cli.settings import ANALYSES, keywords


class IntervalNames:
    """Which names an analysis has depends on its options, so each is asked once, lazily."""

    def __init__(self, analyses: Sequence[str]) -> None:
        self._analyses = [name for name in analyses if "intervals" in keywords(ANALYSES[name])]
        self._refusals: dict[str, dict[str, str]] = {}
        """By analysis and name, the advice that came with the refusal."""

    def narrowed(
        self, series: xr.DataArray, analysis: str, options: dict[str, Any]
    ) -> dict[str, Any]:
        """``options`` with only those names that the analysis has."""
        if "intervals" not in options:
            return options
        names = options["intervals"]
        if analysis not in self._refusals:
            refusals = self._refusals[analysis] = {}
            for name in names:
                try:
                    lazy_result(series, analysis, options | {"intervals": [name]}, None)
                except UnknownEstimateError as error:
                    refusals[name] = f"some of {error.known}"
        return options | {"intervals": [n for n in names if n not in self._refusals[analysis]]}

    def check(self, names: Sequence[str]) -> None:
        """Refuse a name that no analysis has, once all have been asked."""
        for name in names:
            if all(name in self._refusals.get(each, ()) for each in self._analyses):
                advice = (f"{self._refusals[each][name]} for {each}" for each in self._analyses)
                raise ValueError(f"--intervals cannot be {name!r}; pass {', or '.join(advice)}")
