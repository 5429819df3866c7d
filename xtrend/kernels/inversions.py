"""The pairs of observations that a slope reverses, without visiting all pairs.

The observations are in strata, and in time order within each; ``edges`` holds each stratum's first
row, and then n. Only pairs within a stratum count. The pair i, j weighs a_i b_j + b_i a_j, where a
and b are the two columns of the (n, 2) ``weights``.
"""

import numpy as np

from xtrend.arrays import Floats, Ints
from xtrend.kernels.jit import helper, kernel

# Pairs are listed once they are this few. Listing them then costs about as much as one more count.
_LISTED_PER_OBSERVATION = 4
# Secants usually close in within so many counts. After that every other step is a bisection.
_SECANT_STEPS = 4


@helper
def _sorted(keys: Floats, weights: Floats, edges: Ints) -> tuple[Ints, float, float]:
    """The stable order of ``keys``, and the weight and the number of the pairs that it reverses.

    It is a merge sort. A key taken from the right-hand run passes all that remain of the left.
    """
    n, one = len(keys), np.uint64(1)
    order, merged = np.arange(n).astype(np.uint64), np.empty(n, np.uint64)
    keys, merged_keys = keys.copy(), np.empty(n)
    a_left, b_left = np.empty(n + 1), np.empty(n + 1)
    total, count, width = 0.0, np.uint64(0), 1
    while width < n:
        for stratum in range(len(edges) - 1):
            end = edges[stratum + 1]
            for start in range(edges[stratum], end, 2 * width):
                i, middle = np.uint64(start), np.uint64(min(start + width, end))
                j, k, stop = middle, i, np.uint64(min(start + 2 * width, end))
                a = b = 0.0
                for back in range(middle - i):
                    place = middle - one - np.uint64(back)
                    a, b = a + weights[order[place], 0], b + weights[order[place], 1]
                    a_left[place], b_left[place] = a, b
                while i < middle and j < stop:  # without branches, which would be coin tosses
                    passes = np.uint64(keys[j] < keys[i])
                    taken = i + passes * (j - i)
                    own = merged[k] = order[taken]
                    merged_keys[k] = keys[taken]
                    total += passes * (weights[own, 0] * b_left[i] + weights[own, 1] * a_left[i])
                    count += passes * (middle - i)
                    i, j, k = i + one - passes, j + passes, k + one
                rest = i if i < middle else j
                while k < stop:
                    merged[k], merged_keys[k] = order[rest], keys[rest]
                    rest, k = rest + one, k + one
        order, merged, keys, merged_keys, width = merged, order, merged_keys, keys, 2 * width
    return order, total, float(count)


@kernel
def reversed_weights(keys: Floats, weights: Floats, edges: Ints) -> Floats:
    """The (series,) weights of the pairs i < j with ``keys[j] < keys[i]``, for (series, n) keys."""
    out = np.empty(len(keys))
    for series in range(len(keys)):
        out[series] = _sorted(keys[series], weights, edges)[1]
    return out


@helper
def _swapped_pairs(
    x: Floats, values: Floats, weights: Floats, first: Ints, second: Ints, room: int
) -> tuple[Floats, Floats]:
    """The slopes and weights of up to ``room`` pairs that two orders put differently.

    An insertion sort from the one order to the other swaps just those.
    """
    place, order = np.empty(len(x), np.int64), first.copy()
    for k in range(len(x)):
        place[second[k]] = k
    slopes, pair_weights, count = np.empty(room), np.empty(room), 0
    for k in range(1, len(x)):
        j, hole = order[k], k
        while hole > 0 and count < room and place[order[hole - 1]] > place[j]:
            i = order[hole] = order[hole - 1]
            slopes[count] = (values[j] - values[i]) / (x[j] - x[i])
            pair_weights[count] = weights[i, 0] * weights[j, 1] + weights[i, 1] * weights[j, 0]
            count, hole = count + 1, hole - 1
        order[hole] = j
    return slopes[:count], pair_weights[:count]


@helper
def _weighted_place(values: Floats, weights: Floats, target: float) -> float:
    """The least value at which the weights reach ``target``, by quickselect; it reorders both."""
    low, high, found = 0, len(values), np.nan
    while low < high:
        pivot, split, below, equal = values[(low + high) // 2], low, 0.0, 0.0
        for k in range(low, high):
            value, weight = values[k], weights[k]
            values[k], weights[k] = values[split], weights[split]
            values[split], weights[split] = value, weight
            split += value < pivot
            below += weight * (value < pivot)
            equal += weight * (value == pivot)
        found = pivot
        if split > low and below >= target:
            high = split
        elif below + equal >= target:
            break
        else:
            target, low, end = target - below - equal, split, split
            for k in range(split, high):  # those above the pivot come first, and are kept
                value, weight = values[k], weights[k]
                values[k], weights[k] = values[end], weights[end]
                values[end], weights[end] = value, weight
                end += value > pivot
            high = end
    return found


@helper
def _slope_at(
    x: Floats, values: Floats, weights: Floats, edges: Ints, first: float, last: float,
    slope: float, rate: float, pair_weight: float, tie: float,
) -> float:  # fmt: skip
    """The mean of the slopes at the weights ``first`` and ``last``; NaN if a count parts them.

    The search starts at ``slope``, which is thought to grow by ``rate`` for each unit of weight.
    """
    room, finest = _LISTED_PER_OBSERVATION * len(x), 1e-2 * tie
    margin = room * pair_weight / 4
    low, high, low_weight, low_count, high_count = -np.inf, np.inf, 0.0, -np.inf, np.inf
    low_order: Ints = np.empty(0, np.uint64)
    high_order = low_order
    keys, before, weight_before, stride = np.empty(len(x)), np.nan, np.nan, 0.0
    for step in range(10_000):  # more than halving any range of numbers takes
        for i in range(len(x)):
            keys[i] = values[i] - slope * x[i]
        order, weight, count = _sorted(keys, weights, edges)
        if weight < first:
            low, low_order, low_weight, low_count = slope, order, weight, count
        elif weight >= last:
            high, high_order, high_count = slope, order, count
        else:
            return np.nan
        if -tie <= low and high <= tie:
            return 0.0
        if high - low <= finest + 1e-14 * min(abs(low), abs(high)):
            return (low + high) / 2  # very many pairs have this one slope
        if high_count - low_count <= room:
            slopes, listed = _swapped_pairs(x, values, weights, low_order, high_order, 2 * room)
            lower = _weighted_place(slopes, listed, first - low_weight)
            return (lower + _weighted_place(slopes, listed, last - low_weight)) / 2

        # A secant, aimed a little beyond the target so as to enclose it.
        if (slope - before) * (weight - weight_before) > 0:
            rate = (slope - before) / (weight - weight_before)
        shortfall = first - weight + (margin if weight < first else -margin)
        before, weight_before, move = slope, weight, rate * shortfall
        if high - low == np.inf:  # not yet enclosed: stride out, ever faster if need be
            least = finest + 1e-14 * abs(slope) + (2 * stride if step >= _SECANT_STEPS else 0.0)
            stride = max(abs(move), least)
            slope += stride if weight < first else -stride
        elif step >= _SECANT_STEPS and low < -tie < high:  # tied values put many slopes at zero
            slope = -tie
        elif step >= _SECANT_STEPS and low < tie < high:
            slope = tie
        elif low < slope + move < high and (step < _SECANT_STEPS or step % 2):
            slope += move
        else:
            slope = (low + high) / 2
    return slope


@kernel
def slopes_at_weights(
    x: Floats, values: Floats, weights: Floats, edges: Ints, targets: Floats, margin: float,
    guesses: Floats, rates: Floats, pair_weight: float, ties: Floats,
) -> Floats:  # fmt: skip
    """For each of (series, n) ``values``, the slope below which its pairs have the target weight.

    It is the mean of those at ``margin`` less and more, and NaN where the target is. ``guesses``,
    ``rates`` and the mean ``pair_weight`` only speed the search. Slopes within ``ties`` are zero.
    """
    out = np.full(len(values), np.nan)
    for s in range(len(values)):
        if np.isnan(targets[s]):
            continue
        own, guess, rate, tie = values[s], guesses[s], rates[s], ties[s]
        low, high = targets[s] - margin, targets[s] + margin
        slope = _slope_at(x, own, weights, edges, low, high, guess, rate, pair_weight, tie)
        if np.isnan(slope):  # a count fell between the two, so each is sought alone
            lower = _slope_at(x, own, weights, edges, low, low, guess, rate, pair_weight, tie)
            upper = _slope_at(x, own, weights, edges, high, high, guess, rate, pair_weight, tie)
            slope = (lower + upper) / 2
        out[s] = slope if abs(slope) > tie else 0.0
    return out
