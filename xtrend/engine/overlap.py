"""A process-wide setting, held for as long as any of several overlapping tasks needs it."""

import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager


class SharedSetting:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._applied = ExitStack()
        self._running = 0

    @contextmanager
    def held(self, setting: Callable[[], AbstractContextManager[object]]) -> Iterator[None]:
        """The first task in applies `setting`, and the last one out lifts it."""
        with self._lock:
            if not self._running:
                self._applied.enter_context(setting())
            self._running += 1
        try:
            yield
        finally:
            with self._lock:
                self._running -= 1
                if not self._running:
                    self._applied.close()
