"""Compilation on first use, so that importing xtrend does not import numba."""

import functools
import threading
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

P = ParamSpec("P")
R = TypeVar("R")

_lock = threading.Lock()
_unregistered_helpers: list[Callable[..., Any]] = []


@functools.cache
def _dispatcher(function: Callable[..., Any], licence: frozenset[str]) -> Callable[..., Any]:
    import numba
    from numba.extending import register_jitable

    import xtrend.kernels.lane_instructions  # noqa: F401

    while _unregistered_helpers:
        register_jitable(error_model="numpy")(_unregistered_helpers.pop())
    flags: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": set(licence)}
    try:
        return numba.njit(cache=True, **flags)(function)
    except RuntimeError:  # no writable cache folder: compile in every process
        return numba.njit(**flags)(function)


def helper(function: Callable[P, R]) -> Callable[P, R]:
    """Lets the kernels of the same module call ``function``.

    Not those of another module, whose cached code would not notice a change to it.
    """
    _unregistered_helpers.append(function)
    return function


def summing_kernel(function: Callable[P, R]) -> Callable[P, R]:
    """A kernel whose sums may be reordered, and so vectorised."""
    return kernel(function, frozenset({"contract", "reassoc"}))


def kernel(
    function: Callable[P, R], licence: frozenset[str] = frozenset({"contract"})
) -> Callable[P, R]:
    """Compile ``function`` when first called. It can call a ``helper``, but no other kernel."""

    @functools.wraps(function)
    def call(*args: P.args, **kwargs: P.kwargs) -> R:
        with _lock:
            compiled = _dispatcher(function, licence)
        return compiled(*args, **kwargs)

    return call
