"""Tune the calibrated method's prior: ``python -m ci.study.tuning [FIELD ...]``.

It scores ``xtrend.models.noise_prior.PRIOR`` on the tuning half of the climate models and on a few
simulated designs. Given fields of that table, it then searches for better values of them, one at a
time, and prints the table to copy in. The other half of the models is never read.

The loss is a sum of soft penalties, one for each aim below. A penalty is 0.7 at its aim, and grows
by one for each ``scale`` beyond it.
"""

import argparse
import warnings
from concurrent.futures import ProcessPoolExecutor
from dataclasses import fields, replace
from functools import cache
from typing import NamedTuple
from unittest import mock

import dask
import numpy as np
from scipy.special import expit

from ci.study import climate, forced, measures
from ci.study.designs import DESIGNS
from xtrend.models import noise_prior

OPTIONS = {"method": "calibrated", "n_boot": 199, "seed": 1, "components": False}
NOISES = ("global_monthly", "global_annual", "radiation_annual", climate.LONG_CONTROL)
SIMULATED = ("T 285, 30% missing, white", "T 285, 30% missing, AR 0.9", "120 months, AR 0.6")
# A rate counts a series by how far it is beyond its limit: from 10% to 90% in a factor of 1.4.
SHARPNESS = 12


class Aim(NamedTuple):
    name: str
    value: float
    aim: float
    scale: float
    """Negative if the value should be above the aim."""

    @property
    def penalty(self):
        return np.logaddexp(0, (self.value - self.aim) / self.scale)


def _percent_beyond(ratios):
    return 100 * float(np.nanmean(expit(SHARPNESS * np.log(np.asarray(ratios) + 1e-9))))


def _half_width(fit):
    return (fit.slope_upper - fit.slope_lower) / 2


@cache
def _designs():
    return forced.designs(tuning=True), climate.designs(tuning=True)


def _of_signals():
    for name, design in _designs()[0].items():
        if name.startswith("Overturning"):  # its swings are as long as the record
            continue
        ((rows, _, _),) = design.blocks(0, 0, 0)
        scores = forced.line(design, rows, OPTIONS)
        found = _percent_beyond(scores["line slope over half-width"])
        if name.startswith("Latent"):  # a weak signal, which the true spread finds in 59%
            yield Aim(f"{name}: found", found, 24, -3)
            continue
        yield Aim(f"{name}: found", found, 91, -2)
        yield Aim(f"{name}: length", float(np.median(scores["line median length"])), 2.3, 0.15)
        yield Aim(
            f"{name}: missed", _percent_beyond(scores["line error over half-width"]), 6.5, 1.5
        )


def _of_noises():
    for group in NOISES:
        design = _designs()[1][group + climate.TUNED]
        aim = 6 if design.seasonal else 8.5 if group == climate.LONG_CONTROL else 10.5
        options, steep = OPTIONS | design.options, measures.line(design)
        flat = design.data(0, design.segments).awb.linear_trend(**options)
        false = _percent_beyond(abs(flat.slope) / _half_width(flat))
        yield Aim(f"{group}: false trends", false, aim, 0.8)
        sloping = design.data(steep, design.segments).awb
        missed = _percent_beyond(abs(flat.slope) / _half_width(sloping.linear_trend(**options)))
        yield Aim(f"{group}: steep line missed", missed, 13.5, 1)
        test = sloping.break_test(**options)
        false = _percent_beyond(np.sqrt(test.statistic / test.critical_value))
        yield Aim(f"{group}: false breaks", false, aim if design.seasonal else 10.5, 0.8)


def _of_simulated():
    """Allowing for bends must not lengthen the intervals of records that have none."""
    for design in (DESIGNS[name] for name in SIMULATED):
        noise = design.noise(design, 100, np.random.default_rng(1))
        data = design.data(measures.line(design), noise).awb
        auto, span = (
            _half_width(data.linear_trend(max_memory=limit, **OPTIONS, **design.options)).mean()
            for limit in ("auto", "span")
        )
        yield Aim(f"{design.name}: length over that of span", float(auto / span), 0.99, 0.02)


def aims(prior):
    with (
        mock.patch.object(noise_prior, "PRIOR", prior),
        dask.config.set(scheduler="synchronous"),
        warnings.catch_warnings(action="ignore"),
    ):
        return [*_of_signals(), *_of_noises(), *_of_simulated()]


def loss(prior):
    return sum(aim.penalty for aim in aims(prior))


def _neighbours(prior, name, step):
    """Powers move by a sum, and weights by a factor."""
    value = getattr(prior, name)
    if name.endswith(("tilt", "_bends")):
        values = (value - step / 4, value + step / 4)
    else:
        factor = 2 ** (step / 2 if name.endswith("score") else step)
        values = (value / factor, value * factor)
    return [replace(prior, **{name: float(f"{each:.2g}")}) for each in values]


def searched(prior, names, steps):
    """Coordinate descent, with ever smaller steps."""
    least = loss(prior)
    with ProcessPoolExecutor(2) as pool:
        for step, name in ((step, name) for step in steps for name in names):
            candidates = _neighbours(prior, name, step)
            for candidate, its_loss in zip(candidates, pool.map(loss, candidates), strict=True):
                if its_loss < least:
                    prior, least = candidate, its_loss
            print(f"loss {least:.2f} with {name} = {getattr(prior, name)}", flush=True)
    return prior


def main():
    numbers = [each.name for each in fields(noise_prior.PRIOR) if each.type is float]
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("fields", nargs="*", help=f"of {', '.join(numbers)}")
    parser.add_argument("--steps", type=float, nargs="+", default=[1, 1, 0.5], help="in octaves")
    arguments = parser.parse_args()
    if unknown := set(arguments.fields) - set(numbers):
        parser.error(f"no field {', '.join(unknown)}; choose from {', '.join(numbers)}")
    if not forced.FILE.exists():
        parser.error(f"{forced.FILE} is missing; point XTREND_TEST_DATA at the test data")
    prior = noise_prior.PRIOR
    if arguments.fields:
        prior = searched(prior, arguments.fields, arguments.steps)
    found = aims(prior)
    for aim in found:
        print(f"{aim.name:<60} {aim.value:6.2f}  aim {aim.aim:<5} penalty {aim.penalty:.2f}")
    print(f"loss {sum(aim.penalty for aim in found):.2f}")
    print(*(f"{name}: float = {getattr(prior, name)}" for name in numbers), sep="\n")


if __name__ == "__main__":
    main()
