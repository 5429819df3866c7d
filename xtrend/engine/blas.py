"""Keeps BLAS to one thread while any task runs, since dask supplies the parallelism."""

import functools
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from xtrend.engine.overlap import SharedSetting

_limit = SharedSetting()


@functools.cache
def _controller() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


@contextmanager
def single_threaded_blas() -> Iterator[None]:
    with _limit.held(lambda: _controller().limit(limits=1, user_api="blas")):
        yield
