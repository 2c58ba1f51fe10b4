"""What one question has worked out about a graph, kept on the driver for the next."""

from collections.abc import Callable, Hashable
from dataclasses import is_dataclass
from threading import RLock
from typing import Any, TypeVar

import numpy as np

T = TypeVar("T")


class Known:
    """Answers by name, such as the ranks or the core numbers, within a budget of bytes."""

    def __init__(self) -> None:
        self._items: dict[Hashable, Any] = {}
        self._lock = RLock()

    def __contains__(self, key: Hashable) -> bool:
        return key in self._items

    def get(self, key: Hashable) -> Any:
        return self._items.get(key)

    def clear(self) -> None:
        self._items.clear()

    def remember(self, key: Hashable, work_out: Callable[[], T], budget: int) -> T:
        """The item of this key, worked out only if it is missing.

        Past the budget, the largest of the other items are forgotten. Those are lists, which are
        quicker to make again than the small arrays of ranks or core numbers.
        """
        with self._lock:
            if key not in self._items:
                self._shrink(budget, key)
                self._items[key] = work_out()
                self._shrink(budget, key)
            return self._items[key]

    def _shrink(self, budget: int, spared: Hashable) -> None:
        sizes = {key: _bytes_in(item) for key, item in self._items.items()}
        for key in sorted(sizes, key=sizes.__getitem__, reverse=True):
            if key != spared and sum(sizes.values()) > budget:
                del self._items[key], sizes[key]


def _bytes_in(item: Any) -> int:
    if is_dataclass(item):
        item = tuple(vars(item).values())
    if isinstance(item, tuple | list):
        return sum(map(_bytes_in, item))
    return item.nbytes if isinstance(item, np.ndarray) else 0
