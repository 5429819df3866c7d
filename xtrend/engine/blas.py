"""Keeps BLAS to one thread while any task runs, since dask supplies the parallelism."""

import functools
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from xtrend.engine.overlap import SharedSetting

_process_limit = SharedSetting()


@functools.cache
def _controller() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")


@contextmanager
def _limited_by_one_thread() -> Iterator[None]:
    """Set and lift the limit from a thread that does nothing else.

    Since threadpoolctl 3.8 only the thread that limited OpenBLAS can lift the limit, and the last
    task to end may run on another thread than the first.
    """
    controller, applied, finished = _controller(), threading.Event(), threading.Event()

    def hold() -> None:
        try:
            with controller.limit(limits=1):
                applied.set()
                finished.wait()
        finally:
            applied.set()  # a failure must not leave the task waiting

    holder = threading.Thread(target=hold, name="xtrend-blas", daemon=True)
    holder.start()
    try:
        applied.wait()
        yield
    finally:
        finished.set()
        holder.join()


@contextmanager
def single_threaded_blas() -> Iterator[None]:
    """One thread within the block; after the last such block, as many as before the first."""
    # The second limit is for builds on OpenMP, where each thread has a limit of its own.
    with _process_limit.held(_limited_by_one_thread), _controller().limit(limits=1):
        yield
