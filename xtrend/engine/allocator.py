"""Lets a ``distributed`` worker reuse freed memory while any of our tasks runs.

Workers start with MALLOC_TRIM_THRESHOLD_ set. That stops glibc from adapting its thresholds, so
every batch's arrays go back to the system and are faulted in again (see mallopt(3)).
"""

import ctypes
import os
import platform
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from xtrend.engine.overlap import SharedSetting

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3
_FIRST_MMAP_THRESHOLD = 2**17
_ADAPTED = 2**26, 2**25  # the thresholds that glibc would reach by itself

_thresholds = SharedSetting()


@cache
def _glibc() -> ctypes.CDLL | None:
    return ctypes.CDLL(None) if platform.libc_ver()[0] == "glibc" else None


def _workers_thresholds() -> tuple[int, int] | None:
    """None in any process but a worker that a nanny started with the setting."""
    trim = os.environ.get("MALLOC_TRIM_THRESHOLD_", "")
    chosen = "MALLOC_MMAP_THRESHOLD_" in os.environ  # by the user, who knows best
    if "distributed" not in sys.modules or chosen or not trim.isdecimal():
        return None
    try:
        worker = sys.modules["distributed"].get_worker()
    except ValueError:
        return None
    return (int(trim), _FIRST_MMAP_THRESHOLD) if worker.nanny and int(trim) < _ADAPTED[0] else None


def _set(libc: ctypes.CDLL, trim: int, mmap: int) -> None:
    libc.mallopt(_M_TRIM_THRESHOLD, trim)
    libc.mallopt(_M_MMAP_THRESHOLD, mmap)


@contextmanager
def _adapted(libc: ctypes.CDLL, own: tuple[int, int]) -> Iterator[None]:
    _set(libc, *_ADAPTED)
    try:
        yield
    finally:
        _set(libc, *own)
        libc.malloc_trim(0)
        bytearray(100_000)  # a thread's own heap shrinks only when such a block is freed


@contextmanager
def reusing_freed_memory() -> Iterator[None]:
    """The last task out puts the worker's settings back, and returns what was kept."""
    own = _workers_thresholds()
    if own is None or (libc := _glibc()) is None:
        yield
        return
    with _thresholds.held(lambda: _adapted(libc, own)):
        yield
