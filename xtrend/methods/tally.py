"""What is kept of the replicates between making them and summarising them.

It computes nothing but unions: the k largest of a union are among the k largest of its parts, so
tallies from different tasks merge exactly.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from xtrend.arrays import Floats, Ints
from xtrend.kernels.extremes import push_largest


class Tail:
    """At each time, the largest few values over the replicates and whose they are.

    Bands need no more than this, and it is a small part of the whole.

    Attributes
    ----------
    values, replicates
        (time, size) values, in no order, and the numbers of their replicates.
    """

    def __init__(self, n_time: int, size: int) -> None:
        self.values = np.full((n_time, size), -np.inf)
        self.replicates = np.zeros((n_time, size), np.int32)

    def offer(self, values: Floats, replicates: Ints) -> None:
        """Keep those of some more values that are among the largest.

        Parameters
        ----------
        values
            (time, k) values.
        replicates
            (time, k) or (1, k) numbers of their replicates.
        """
        push_largest(np.ascontiguousarray(values), replicates, self.values, self.replicates)

    def descending(self) -> tuple[Floats, Ints]:
        """The (time, size) values and their replicates, largest first."""
        order = np.argsort(self.values, axis=1)[:, ::-1]
        return (
            np.take_along_axis(self.values, order, axis=1),
            np.take_along_axis(self.replicates, order, axis=1),
        )


class Tally:
    """Statistics of consecutive replicates, by name. Tallies merge exactly."""

    def __init__(self) -> None:
        self.replicates = range(0)  # the batch that is being added
        self._parts: defaultdict[str, list[Floats]] = defaultdict(list)
        self.tails: dict[str, Tail] = {}

    def keep(self, name: str, draws: Floats) -> None:
        """Keep every replicate; they lie along the last axis."""
        self._parts[name].append(draws)

    def keep_largest(self, name: str, curves: Floats, size: int) -> None:
        """Keep the ``size`` largest replicates at each time of (time, replicate) ``curves``."""
        if name not in self.tails:
            self.tails[name] = Tail(len(curves), size)
        labels = np.arange(self.replicates.start, self.replicates.stop, dtype=np.int32)
        self.tails[name].offer(curves, labels[None])

    def __getitem__(self, name: str) -> Floats:
        parts = self._parts[name]
        return parts[0] if len(parts) == 1 else np.concatenate(parts, axis=-1)

    @classmethod
    def merged(cls, tallies: Sequence["Tally"]) -> "Tally":
        """The union of tallies given in order of their replicates, which are left as they are."""
        if len(tallies) == 1:
            return tallies[0]
        union = cls()
        for tally in tallies:
            for name, parts in tally._parts.items():
                union._parts[name] += parts
            for name, tail in tally.tails.items():
                if name not in union.tails:
                    union.tails[name] = Tail(*tail.values.shape)
                union.tails[name].offer(tail.values, tail.replicates)
        return union
