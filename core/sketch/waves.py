"""Sketching a stream in waves of batches on an engine, and reading the answers off the tally."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from math import fsum
from numbers import Integral

import numpy as np

from tripeel.core.jit.arrays import Array
from tripeel.core.runtime.engine import Engine
from tripeel.core.sketch.hashing import second_moment, sum_of_squares
from tripeel.core.sketch.stream import EVERY_LINE, Batch, LineStream
from tripeel.core.sketch.tally import (
    HIGHEST,
    LOWEST,
    SketchSpec,
    Tally,
    counts_of,
    tally_batch,
)

_BATCH_BYTES = 4 << 20
_WAVE_BYTES = 64 << 20


@dataclass(frozen=True)
class Pace:
    """How the stream is cut. The answer does not depend on it."""

    batches: int
    """In one wave, which is one job of the engine."""
    batch_lines: int
    wave_bytes: int

    @staticmethod
    def of(engine: Engine, partitions: int | None, batch_size: int | None) -> Pace:
        # A batch of short, distinct items grows sixteenfold while it is counted.
        batch_bytes = min(max(engine.task_memory // 16, 1 << 16), _BATCH_BYTES)
        batches = partitions or engine.slots
        return Pace(batches, batch_size or EVERY_LINE, min(batches * batch_bytes, _WAVE_BYTES))

    def next_wave(self, stream: LineStream, items_wanted: int) -> list[Batch]:
        """Batches with no more than so many items in all. None are left at the stream's end."""
        lines = stream.take(self.batches * self.batch_lines, items_wanted)
        if lines is None:
            return []
        # A trickle is not worth a task for each slot.
        even_share = max(-(-lines.lines // self.batches), 4096)
        return list(lines.pieces(min(even_share, self.batch_lines)))


@dataclass(frozen=True)
class Sink:
    """Where the waves of batches go."""

    method: str
    tally: Tally
    add: Callable[[list[Batch]], None]
    """Returns once the wave is in the tally."""


@contextmanager
def in_batches(
    engine: Engine, spec: SketchSpec, _limit: int | None, _batches: int
) -> Iterator[Sink]:
    """A sink that runs each wave as one of the engine's jobs."""
    tally = Tally(spec.hashing.empty())
    yield Sink("batches", tally, partial(add_wave, engine, spec, tally))


def add_wave(engine: Engine, spec: SketchSpec, tally: Tally, wave: list[Batch]) -> None:
    for part in engine.load(wave).map(tally_batch, spec, tally.cutoff()).collect():
        tally.add(part)


@dataclass(frozen=True)
class TopItem:
    item: int
    frequency: int | None
    """None without exact counts."""
    estimate: int


class Frequencies(Mapping[int, int]):
    """The exact frequency of each item, in order of item, at 16 bytes each."""

    def __init__(self, rows: Array) -> None:
        self._items, self._counts = rows[:, 0].copy(), rows[:, 1].copy()

    def __getitem__(self, item: int) -> int:
        if isinstance(item, Integral) and LOWEST <= item <= HIGHEST:
            at = self._items.searchsorted(int(item))
            if at < len(self) and self._items[at] == item:
                return int(self._counts[at])
        raise KeyError(item)

    def __iter__(self) -> Iterator[int]:
        return map(int, self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __repr__(self) -> str:
        return f"<frequencies of {len(self):,} items>"


@dataclass(frozen=True, kw_only=True)
class Answers:
    """What needs exact counts is None without them."""

    items: int
    items_in_range: int
    distinct: int | None = None
    f2: float | None = None
    """The sum of squared frequencies, divided by the square of `items_in_range`."""
    f2_estimate: float
    average_relative_error: float | None = None
    """Over the items at least as frequent as the last of `top`."""
    top: tuple[TopItem, ...]


def answers_of(tally: Tally, spec: SketchSpec, top: int) -> Answers:
    scale = max(tally.items_in_range, 1) ** 2
    f2_estimate = float(second_moment(tally.counters) / scale)
    if not spec.exact:
        return Answers(
            items=tally.items,
            items_in_range=tally.items_in_range,
            f2_estimate=f2_estimate,
            top=_top_candidates(tally, spec, top),
        )
    rows = tally.frequencies()
    items, counts = _most_frequent(rows, top).T
    estimates = spec.hashing.estimates(tally.counters, items)
    leaders = np.column_stack([items, counts, estimates])[:top]
    return Answers(
        items=tally.items,
        items_in_range=tally.items_in_range,
        distinct=len(rows),
        f2=sum_of_squares(rows[:, 1]) / scale,
        f2_estimate=f2_estimate,
        average_relative_error=fsum(abs(counts - estimates) / counts) / max(len(items), 1),
        top=tuple(TopItem(*row) for row in leaders.tolist()),
    )


def _most_frequent(rows: Array, top: int) -> Array:
    """The rows with at least the `top`-th largest count: largest first, and then by item."""
    if top < len(rows):
        rows = rows[rows[:, 1] >= np.partition(rows[:, 1], -top)[-top]]
    return rows[np.argsort(-rows[:, 1], kind="stable")]


def _top_candidates(tally: Tally, spec: SketchSpec, top: int) -> tuple[TopItem, ...]:
    """The sample names the candidates and the sketch ranks them.

    Of thousands of rare items, some would share most of their counters with frequent ones.
    """
    items = _most_frequent(counts_of(tally.sample[:, 1]), 2 * top)[: 2 * top, 0]
    estimates = spec.hashing.estimates(tally.counters, items)
    order = np.lexsort((items, -estimates))[:top]
    return tuple(TopItem(int(items[at]), None, int(estimates[at])) for at in order)
