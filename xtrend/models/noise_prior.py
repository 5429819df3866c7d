"""How plausible each model of the noise is before any data are seen: the one table of weights.

A model's prior probability is the mass of its kind, shared among the kind's members in proportion
to the product of their weights below. ``python -m ci.study.tuning`` scores the table on half of the
climate models, and searches for a better one; that module describes the loss.

The table is xtrend's own. Under ``max_memory="auto"``, ``bends.log_priors`` then tilts it towards
red models, so the kinds have these masses only under the other settings.
"""

from dataclasses import dataclass
from typing import NamedTuple


class PowerLaw(NamedTuple):
    """A shape of power-law noise, with its weight."""

    shortest_memory: int
    """Its place among the family's 16 memories. In 30 years of months, 3 is a month and 6 five."""
    white_share: float
    weight: float


@dataclass(frozen=True)
class NoisePrior:
    """The weights. ``noise_family.py`` reads those of the models, and ``bends.py`` the rest."""

    # The mass of each kind. Climate noise has some variance at every time scale, as a power law.
    exponential: float = 0.18
    exponential_and_white: float = 0.03
    power_law: float = 0.68
    oscillating_exponential: float = 0.01
    oscillating_power_law: float = 0.10

    # An exponential model weighs its memory to this power. Beneath white noise a faint slow part
    # can hardly be ruled out, and would widen every interval, so there long memories weigh less.
    exponential_tilt: float = -0.12
    exponential_and_white_tilt: float = -0.4
    white_shares: tuple[float, ...] = (0.1, 0.3, 0.55, 0.75, 0.9)

    # (beta, weight) of spectra that go as frequency^-beta.
    exponents: tuple[tuple[float, float], ...] = (
        (0.25, 1.0),
        (0.5, 0.9),
        (0.75, 0.6),
        (1.0, 0.35),
        (1.3, 0.12),
    )
    power_laws: tuple[PowerLaw, ...] = (
        PowerLaw(shortest_memory=3, white_share=0.0, weight=0.4),
        PowerLaw(shortest_memory=3, white_share=0.25, weight=1),
        PowerLaw(shortest_memory=3, white_share=0.6, weight=5),
        PowerLaw(shortest_memory=6, white_share=0.0, weight=6),
        PowerLaw(shortest_memory=6, white_share=0.25, weight=14),
        PowerLaw(shortest_memory=6, white_share=0.6, weight=70),
    )

    # (share of the variance, weight) of an oscillation. In an ENSO index it has nearly all.
    oscillation_shares: tuple[tuple[float, float], ...] = (
        (0.25, 1.0),
        (0.55, 0.2),
        (0.85, 0.4),
        (0.97, 6.0),
    )
    # What may lie beneath an oscillation: these places among the memories, or these power laws.
    memories_beneath_oscillation: tuple[int, ...] = (1, 3, 5, 7)
    power_laws_beneath_oscillation: tuple[PowerLaw, ...] = (
        PowerLaw(shortest_memory=3, white_share=0.0, weight=1),
        PowerLaw(shortest_memory=6, white_share=0.0, weight=14),
        PowerLaw(shortest_memory=6, white_share=0.25, weight=6),
    )

    # The trend's own bends, under max_memory="auto"; see bends.py.
    # Their odds rise from the first number by the second, half-way at the third, which is the
    # tested term over its standard error.
    bend_odds: float = 2.1
    forced_bend_odds: float = 62.0
    forced_score: float = 11.0
    # (corner, likelihood ratio) at which bends that level off are taken for smooth noise. The
    # slowest corner asks most, since eruptions dent a real trend at about that period.
    levelling_ratios: tuple[tuple[float, float], ...] = ((6, 100), (12, 10))
    # A size a weighs a to this power.
    size_tilt: float = -0.09
    # Beside bends, a model's weight grows with its redness to this power. Bends hide the slowest
    # noise, and this makes up for taking some of it as theirs.
    redness_beside_bends: float = 1.2
    # Likewise without bends, for a record in which only slight ones were ruled out.
    redness_without_bends: float = 0.21

    def __hash__(self) -> int:
        """From two of the fields, since every series looks the table up many times."""
        return hash((self.power_law, self.bend_odds))


PRIOR = NoisePrior()
