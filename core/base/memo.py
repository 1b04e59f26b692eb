"""Remembering results within a budget of memory."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, TypeVar, cast

T = TypeVar("T")
SMALL_BYTES = 2048


class Memo:
    """The most recently used results, by a key that holds everything they depend on.

    A large result states its size as `nbytes`. Each is made once, even if several threads want it.
    """

    def __init__(self, budget_bytes: int) -> None:
        self._free = budget_bytes
        self._results: OrderedDict[Hashable, Any] = OrderedDict()
        self._making: dict[Hashable, threading.Lock] = {}
        self._lock = threading.Lock()

    def get(self, key: Hashable, make: Callable[[], T]) -> T:
        with self._lock:
            result: T | None = self._results.get(key)
            if result is not None:
                self._results.move_to_end(key)
                return result
            making = self._making.setdefault(key, threading.Lock())
        with making:
            if (made := self._results.get(key)) is not None:
                return cast(T, made)
            try:
                result = make()
                self._remember(key, result)
            finally:
                self._making.pop(key, None)
            return result

    def _remember(self, key: Hashable, result: object) -> None:
        with self._lock:
            if key not in self._results:
                self._results[key] = result
                self._free -= _size(result)
            while self._free < 0:
                self._free += _size(self._results.popitem(last=False)[1])


def _size(result: object) -> int:
    return SMALL_BYTES + int(getattr(result, "nbytes", 0))
