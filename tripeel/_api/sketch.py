"""`tripeel.sketch`."""

from __future__ import annotations

import os
from dataclasses import dataclass, field
from typing import Any, Literal, Unpack

from tripeel._api.count_sketch import DEPTH, WIDTH, CountSketch, checked_hashing, sketch_with
from tripeel._job.checks import check_choice, check_integer, public
from tripeel._job.options import EngineOptions
from tripeel._job.results import NOT_IN_JSON, Result, Seconds
from tripeel._job.streams import TIMEOUT, follow
from tripeel.core.errors import UsageError
from tripeel.core.sketch.stream import EVERY_LINE, Ending
from tripeel.core.sketch.tally import HIGHEST, LOWEST, SketchSpec, Tally
from tripeel.core.sketch.waves import Answers, Frequencies, answers_of, in_batches

TOP = 10


@dataclass(frozen=True, kw_only=True)
class SketchResult(Answers, Result):
    skipped_rows: int
    depth: int
    width: int
    seed: int
    partial: bool
    """Neither the limit nor the stream's proper end was reached."""
    ended_by: Ending | None
    """None while a streaming query runs."""
    sketch: CountSketch = field(repr=False, hash=False, metadata=NOT_IN_JSON)
    frequencies: Frequencies | None = field(repr=False, hash=False, metadata=NOT_IN_JSON)
    """A mapping from each distinct item in range to its exact frequency."""


@dataclass(frozen=True)
class Request:
    spec: SketchSpec
    top: int
    limit: int | None

    @staticmethod
    def checked(
        depth: int,
        width: int,
        seed: int | None,
        bounds: Any,
        top: int,
        limit: int | None,
        exact: bool,
        on_bad_rows: str | None,
    ) -> Request:
        hashing = checked_hashing(depth, width, seed)
        check_integer("top", top, least=1)
        check_integer("limit", limit, least=0, most=EVERY_LINE)
        check_choice("on_bad_rows", on_bad_rows, (None, "error", "skip"))
        spec = SketchSpec(hashing, *_checked_range(bounds), bool(exact), on_bad_rows == "skip")
        return Request(spec, top or TOP, limit)

    def result(
        self, tally: Tally, ending: Ending | None, backend: str, method: str, seconds: Seconds
    ) -> SketchResult:
        hashing = self.spec.hashing
        return SketchResult(
            **vars(answers_of(tally, self.spec, self.top)),
            **vars(hashing),
            backend=backend,
            method=method,
            seconds=seconds,
            skipped_rows=tally.bad_lines,
            partial=ending not in ("end", "limit"),
            ended_by=ending,
            sketch=sketch_with(hashing, tally.counters, tally.items_in_range),
            frequencies=Frequencies(tally.frequencies()) if self.spec.exact else None,
        )


@public
def sketch(
    source: str | os.PathLike[str],
    *,
    depth: int = DEPTH,
    width: int = WIDTH,
    range: tuple[int, int] | None = None,
    top: int = TOP,
    limit: int | None = None,
    exact: bool = True,
    on_bad_rows: Literal["error", "skip"] | None = None,
    timeout: float | None = TIMEOUT,
    batch_size: int | None = None,
    **options: Unpack[EngineOptions],
) -> SketchResult:
    """Sketch a stream of integers, one a line, from "tcp://host:port", a file or "-".

    Of the first `limit` items, those within `range`, ends included, go into a `CountSketch`,
    which states the guarantee (Charikar, Chen and Farach-Colton, 2002). They are also counted
    exactly, unless `exact` is false: then memory stays constant. One `seed` (0 by default) and
    one `limit` give one result, on either engine and at any `batch_size`, the most lines in a
    task.

    The result is `partial`, with a warning, after Ctrl-C, when a server closes before the limit,
    or when it falls silent for `timeout` seconds (0 or None waits for ever).

    >>> with tripeel.serve_stream() as server:
    ...     result = tripeel.sketch(server.address, limit=100_000, top=3)
    >>> [each.item for each in result.top]
    [1, 2, 3]
    """
    request = Request.checked(
        depth, width, options.get("seed"), range, top, limit, exact, on_bad_rows
    )
    return follow(source, request, in_batches, options, timeout, batch_size)


def _checked_range(bounds: Any) -> tuple[int, int]:
    if bounds is None:
        return LOWEST, HIGHEST
    if not isinstance(bounds, tuple | list) or len(bounds) != 2 or None in bounds:
        raise UsageError(f"range must be two integers, left and right, not {bounds!r}")
    for bound in bounds:
        check_integer("each end of the range", bound, least=LOWEST, most=HIGHEST)
    left, right = bounds
    if left > right:
        raise UsageError(f"the range's left end, {left}, is above its right end, {right}")
    return left, right
