"""Blocks that are too many to hold at once, for a reader that takes them in order."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from tripeel.core.runtime.engine import Blocks

T = TypeVar("T")
U = TypeVar("U")


@dataclass(frozen=True)
class JobSequence(Generic[T]):
    """Has the `map` and `stream` of Blocks, for one use.

    An engine's own `stream` may compute every block before it gives the first. Here each part is
    a job of its own, which starts once the one before it has been read.
    """

    jobs: Iterable[Blocks[T]]

    def map(self, function: Callable[..., U], *arguments: Any) -> JobSequence[U]:
        return JobSequence(job.map(function, *arguments) for job in self.jobs)

    def stream(self) -> Iterator[T]:
        for job in self.jobs:
            yield from job.stream()
