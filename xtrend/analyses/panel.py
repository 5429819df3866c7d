"""What an analysis of several series together offers to the engine."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import ClassVar

import numpy as np

from xtrend.analyses.base import Analysis
from xtrend.analyses.variables import Variable
from xtrend.arrays import Named
from xtrend.methods.bootstrap_errors import Errors
from xtrend.methods.multipliers import Multipliers
from xtrend.methods.tally import Tally
from xtrend.models.sampling import Series
from xtrend.options import Options
from xtrend.status import Status, UnusableSeriesError

MEMBER, OTHER = "member", "other member"
"""Stand for the dimension that the panel lies along, and its copy."""


class PanelAnalysis(ABC):
    """The three steps for series whose errors share their multipliers by timestamp.

    Attributes
    ----------
    t
        The union of the members' times; member i was observed at ``t[places[i]]``.
    multipliers
        Along ``t``, with the longest memory that any member would have on its own.
    """

    name: ClassVar[str]
    member: ClassVar[type[Analysis]]

    def __init__(self, series: Sequence[Series], options: Options) -> None:
        if len(series) < 2:
            raise UnusableSeriesError(Status.NOTHING_TO_COMPARE)
        self.options = options
        self.members = [self.member(one, options) for one in series]
        self.method = self.members[0].method
        self.t = np.unique(np.concatenate([each.sampling.t for each in series]))
        self.places = [np.searchsorted(self.t, each.sampling.t) for each in series]
        longest = max((each.multipliers for each in self.members), key=lambda m: m.memory)
        self.multipliers = Multipliers(self.t, longest.gamma, longest.step)
        self.fit()

    @classmethod
    @abstractmethod
    def variables(cls, options: Options) -> list[Variable]: ...

    @classmethod
    @abstractmethod
    def member_variables(cls, options: Options) -> list[Variable]: ...

    @classmethod
    @abstractmethod
    def tally_bytes(cls, options: Options, n_members: int) -> float: ...

    @abstractmethod
    def fit(self) -> None: ...

    @abstractmethod
    def replicate(self, errors: Iterable[Errors], tally: Tally) -> None: ...

    @abstractmethod
    def results(self, tally: Tally) -> Named: ...

    def multiplier_results(self) -> Named:
        """The members' diagnostics, under the multipliers that they share."""
        gamma, step = self.multipliers.gamma, self.multipliers.step
        persistence = [
            Multipliers(each.sampling.t, gamma, step).persistence(each.noise)
            for each in self.members
        ]
        return {"gamma": gamma, "step": step, "persistence": np.array(persistence)}

    def diagnostics(self) -> Named:
        """Those of the method, for each member."""
        reports = [member.diagnostics() for member in self.members]
        return {name: np.array([report[name] for report in reports]) for name in reports[0]}
