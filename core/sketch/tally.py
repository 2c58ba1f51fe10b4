"""All that is kept about a stretch of a stream. Adjacent stretches add up to the whole.

Beside the sketch, a tally holds either every item's frequency or a sample of bounded size: the
lines whose numbers have the lowest hashes. Unlike a heap of the best estimates so far, such a
sample does not depend on where the stream was cut.
"""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from tripeel.core.errors import InputError
from tripeel.core.jit.arrays import Array
from tripeel.core.runtime.seeds import salt_for
from tripeel.core.sketch.hashing import Hashing
from tripeel.core.sketch.kernels.frequencies import count_seated, draw_tickets, merge_counts
from tripeel.core.sketch.kernels.item_lines import parse_items
from tripeel.core.sketch.stream import Batch

LOWEST, HIGHEST = -(2**63), 2**63 - 1
SAMPLE_SIZE = 2**17
_MOST_SEATS = 2**16


@dataclass(frozen=True)
class SketchSpec:
    """What to keep about a stream."""

    hashing: Hashing
    left: int = LOWEST
    right: int = HIGHEST
    exact: bool = True
    skip_bad_lines: bool = False


def _no_rows() -> Array:
    return np.empty((0, 2), np.int64)


@dataclass
class Tally:
    counters: Array
    lines: int = 0
    items: int = 0
    items_in_range: int = 0
    bad_lines: int = 0
    first_bad: tuple[int, str] | None = None
    """The line's number within the stretch, from 1, and its text."""
    runs: list[Array] = field(default_factory=list)
    """The exact counts, as sorted arrays of (item, count) rows, each far shorter than the last."""
    sample: Array = field(default_factory=_no_rows)
    """Otherwise, the (ticket, item) rows with the lowest tickets."""

    def add(self, following: Tally) -> None:
        if following.first_bad and not self.first_bad:
            self.first_bad = self.lines + following.first_bad[0], following.first_bad[1]
        self.counters += following.counters
        self.lines += following.lines
        self.items += following.items
        self.items_in_range += following.items_in_range
        self.bad_lines += following.bad_lines
        self.add_to_sample([following.sample])
        for run in following.runs:
            # Merging runs of like length costs log n for each row, however many are distinct.
            run = np.require(run, requirements=["C", "W"])
            while self.runs and len(self.runs[-1]) < 2 * len(run):
                run = merge_counts(self.runs.pop(), run)
            self.runs.append(run)

    def add_to_sample(self, drawn: list[Array]) -> None:
        if any(map(len, drawn)):
            rows = np.concatenate([self.sample, *drawn])
            if len(rows) > SAMPLE_SIZE:
                last = np.partition(rows[:, 0], SAMPLE_SIZE - 1)[SAMPLE_SIZE - 1]
                rows = rows.compress(rows[:, 0] <= last, axis=0)
            self.sample = rows

    def check_lines(self, spec: SketchSpec, place: str) -> None:
        """Raise InputError for the first bad line, whose number follows the words of `place`."""
        if self.first_bad and not spec.skip_bad_lines:
            line, text = self.first_bad
            raise InputError(f"{place} {line}: expected one 64-bit integer, found {text!r}")

    def cutoff(self) -> int:
        """No higher ticket can enter the sample any more."""
        return int(self.sample[:, 0].max()) if len(self.sample) >= SAMPLE_SIZE else HIGHEST

    def frequencies(self) -> Array:
        """The (item, count) rows of all distinct items, by item."""
        while len(self.runs) > 1:
            self.runs.append(merge_counts(self.runs.pop(), self.runs.pop()))
        return self.runs[0] if self.runs else _no_rows()


def tally_batch(batch: Batch, spec: SketchSpec, cutoff: int = HIGHEST) -> Tally:
    """Count the batch's distinct items first, so that each is hashed only once."""
    tally = Tally(spec.hashing.empty(), lines=batch.lines)
    offset = salt_for(spec.hashing.seed, "sample") >> 2
    seats = np.zeros((min(2 << batch.lines.bit_length(), _MOST_SEATS), 2), np.int64)
    standing, drawn = [np.empty(0, np.int64)], []
    for window in batch.windows():
        items, lines, bad_lines, first_bad = parse_items(window.text, window.lines)
        if bad_lines and not tally.first_bad:
            number = window.lines_before - batch.lines_before + first_bad + 1
            tally.first_bad = number, window.quote(first_bad)
        tally.bad_lines += bad_lines
        tally.items += len(items)
        standing.append(count_seated(items, spec.left, spec.right, seats))
        if not spec.exact:
            start = offset + window.lines_before
            drawn.append(draw_tickets(items, lines, spec.left, spec.right, start, cutoff))
            if sum(map(len, drawn)) >= SAMPLE_SIZE:
                tally.add_to_sample(drawn)
                drawn, cutoff = [], min(cutoff, tally.cutoff())
    tally.add_to_sample(drawn)

    seated = seats.compress(seats[:, 1] > 0, axis=0)
    counts = merge_counts(
        seated.take(seated[:, 0].argsort(), axis=0), counts_of(np.concatenate(standing))
    )
    spec.hashing.add(tally.counters, counts[:, 0], counts[:, 1])
    tally.items_in_range = int(counts[:, 1].sum())
    if spec.exact and len(counts):
        tally.runs = [counts]
    return tally


def counts_of(items: Array) -> Array:
    """The (item, count) rows of the distinct items, by item."""
    return np.column_stack(np.unique(items, return_counts=True))
