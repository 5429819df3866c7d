"""Keeping what is costly to compute, for as long as the object that it belongs to lives."""

import functools
from collections.abc import Callable, Hashable
from typing import Any, Concatenate, Generic, ParamSpec, TypeVar

T = TypeVar("T")
P = ParamSpec("P")

# Enough for the smoothers of a few bandwidths.
_MOST_KEPT_BRIEFLY = 16


class cached_property(Generic[T]):
    """Without the lock that Python 3.11's shares among all instances, which makes threads queue."""

    def __init__(self, make: Callable[[Any], T]) -> None:
        self._make, self.__doc__ = make, make.__doc__

    def __get__(self, instance: Any, owner: type | None = None) -> T:
        if instance is None:
            return self  # type: ignore[return-value]
        value = instance.__dict__[self._make.__name__] = self._make(instance)
        return value


class Memo:
    """An object on which ``memoised`` functions may keep their results."""

    @cached_property
    def memoised_results(self) -> dict[Hashable, Any]:
        return {}

    @cached_property
    def token(self) -> object:
        """Stands for it in keys, where it would form a cycle that delays freeing its arrays."""
        return object()


Owner = TypeVar("Owner", bound=Memo)


def memoised(function: Callable[Concatenate[Owner, P], T]) -> Callable[Concatenate[Owner, P], T]:
    """Keep a function's result on its first argument, for each value of the others.

    Several analyses of a series, and all series with the same times, then share it. The function
    must be defined at the top of its module and depend on its arguments alone.

    Examples
    --------
    >>> @memoised
    ... def ramp(owner, n):
    ...     return list(range(n))
    >>> owner = Memo()
    >>> ramp(owner, 3) is ramp(owner, 3), ramp(owner, 3) is ramp(Memo(), 3)
    (True, False)
    """

    @functools.wraps(function)
    def call(owner: Owner, /, *args: P.args, **keywords: P.kwargs) -> T:
        tokens = (arg.token if isinstance(arg, Memo) else arg for arg in args)
        results, key = owner.memoised_results, (call, *tokens, *keywords.items())
        if key not in results:
            results[key] = function(owner, *args, **keywords)
        return results[key]

    return call


def memoised_briefly(
    function: Callable[Concatenate[Owner, P], T],
) -> Callable[Concatenate[Owner, P], T]:
    """As ``memoised``, for arguments that each series may have of its own, such as a bandwidth.

    Only a few results are kept.
    """

    @functools.wraps(function)
    def call(owner: Owner, /, *args: P.args, **keywords: P.kwargs) -> T:
        results, key = owner.memoised_results.setdefault(call, {}), (*args, *keywords.items())
        if (result := results.get(key)) is None:
            if len(results) >= _MOST_KEPT_BRIEFLY:
                results.clear()
            result = results[key] = function(owner, *args, **keywords)
        return result

    return call
