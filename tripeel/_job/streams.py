"""Following a stream until it ends, reaches its limit, or the user presses Ctrl-C."""

import os
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager
from dataclasses import replace
from numbers import Real
from time import perf_counter
from typing import Any, Protocol, TypeVar

from tripeel._job.checks import check_integer
from tripeel._job.clock import Stopwatch, watcher
from tripeel._job.engines import running_engine
from tripeel._job.options import EngineOptions, check_options
from tripeel._job.results import Result, Seconds
from tripeel.core.errors import InputError, UsageError, warn
from tripeel.core.sketch.stream import EVERY_LINE, Ending, LineStream
from tripeel.core.sketch.stream_sources import Source, open_source
from tripeel.core.sketch.tally import SketchSpec, Tally
from tripeel.core.sketch.waves import Pace, Sink

Answer = TypeVar("Answer", bound=Result, covariant=True)

TIMEOUT = 30.0
_LONGEST_TIMEOUT = 10**9


class Request(Protocol[Answer]):
    @property
    def spec(self) -> SketchSpec: ...

    @property
    def limit(self) -> int | None: ...

    def result(
        self, tally: Tally, ending: Ending | None, backend: str, method: str, seconds: Seconds
    ) -> Answer: ...


def follow(
    source: Any,
    request: Request[Answer],
    open_sink: Callable[[Any, SketchSpec, int | None, int], AbstractContextManager[Sink]],
    options: EngineOptions,
    timeout: float | None = TIMEOUT,
    batch_size: int | None = None,
) -> Answer:
    """`open_sink` is given the engine, the spec, the limit and the number of batches in a wave."""
    _check(source, options, timeout, batch_size)
    watch = Stopwatch()
    with ExitStack() as cleanup:
        with watch.phase("start"):
            # A missing file or a refused connection should not have to wait for an engine.
            opened = cleanup.enter_context(closing(open_source(os.fspath(source), timeout or None)))
        engine = cleanup.enter_context(running_engine(options, watch))
        with watch.phase("start"):
            pace = Pace.of(engine, options.get("partitions"), batch_size)
            sink = cleanup.enter_context(
                open_sink(engine, request.spec, request.limit, pace.batches)
            )
            interrupted = cleanup.enter_context(_noting_interrupts())
            stream = LineStream(opened, pace.wave_bytes, interrupted)
        with closing(stream):
            ending = _pump(opened, stream, pace, sink, request, watch, interrupted)
        _explain(opened, sink.tally, ending, request.limit, timeout)
        with watch.phase("compute"):
            result = request.result(sink.tally, ending, engine.name, sink.method, watch.seconds())
        return replace(result, seconds=watch.seconds())


def _check(source: Any, options: EngineOptions, timeout: Any, batch_size: int | None) -> None:
    check_options(options, EngineOptions)
    check_integer("batch_size", batch_size, least=1)
    if timeout is not None and not (
        isinstance(timeout, Real) and 0 <= float(timeout) <= _LONGEST_TIMEOUT
    ):
        raise UsageError(f"timeout must be a number of seconds, or 0 for none, not {timeout!r}")
    if not isinstance(source, str | os.PathLike):
        raise UsageError(
            f"the source must be tcp://host:port, a path or '-', not {type(source).__name__}: "
            "CountSketch takes arrays, and sketch_streaming takes streaming DataFrames"
        )


def _pump(
    source: Source,
    stream: LineStream,
    pace: Pace,
    sink: Sink,
    request: Request[Answer],
    watch: Stopwatch,
    interrupted: Callable[[], bool],
) -> Ending:
    tally, limit, show, began = sink.tally, request.limit, watcher.get().show, perf_counter()
    while wanted := (EVERY_LINE if limit is None else limit) - tally.items:
        if interrupted():
            return "interrupt"
        status = _status(source, tally, limit, perf_counter() - began)
        with watch.phase("read"):
            show(status)
            wave = pace.next_wave(stream, wanted)
        if not wave:
            early = stream.ending == "end" and source.is_server and limit is not None
            return "interrupt" if interrupted() else "closed" if early else stream.ending
        with watch.phase("compute"):
            show(status)
            try:
                sink.add(wave)
            except Exception:
                if not interrupted():  # A terminal's Ctrl-C reaches local workers too.
                    raise
        tally.check_lines(request.spec, f"{source.name}, line")
    return "limit"


def _status(source: Source, tally: Tally, limit: int | None, seconds: float) -> str:
    if not tally.items:
        return f"Reading {source.name}"
    done = f"{tally.items:,}" if limit is None else f"{tally.items:,} of {limit:,}"
    return f"{done} items, {tally.items_in_range:,} in range, {tally.items / seconds:,.0f} a second"


def _explain(
    source: Source, tally: Tally, ending: Ending, limit: int | None, timeout: float | None
) -> None:
    notes = []
    if tally.first_bad:
        line, text = tally.first_bad
        notes.append(f"bad lines skipped: {tally.bad_lines:,}, first line {line}: {text!r}")
    causes = {
        "closed": "the server closed the connection",
        "timeout": f"timed out with no data for {timeout or 0:g} s",
        "interrupt": "interrupted",
    }
    if ending == "timeout" and not tally.items:
        raise InputError(f"{source.name}: {causes[ending]} (--timeout sets how long to wait)")
    if ending in causes:
        done = f"{tally.items:,}" if limit is None else f"{tally.items:,} of {limit:,}"
        notes.append(f"{causes[ending]} after {done} items, so the result is partial")
    for note in notes:
        warn(f"{source.name}: {note}")


@contextmanager
def _noting_interrupts() -> Iterator[Callable[[], bool]]:
    """Note the first Ctrl-C, so that no merge is cut in half. A second one gives up.

    Enter this after the engine has started: PySpark sets a handler that cancels all jobs.
    """
    noted: list[float] = []

    def note(_number: int, _frame: Any) -> None:
        noted.append(perf_counter())
        # A launcher that passes signals on makes two of one key press.
        if noted[-1] - noted[0] > 0.3:
            raise KeyboardInterrupt

    previous = signal.getsignal(signal.SIGINT)
    ours = previous is not None and threading.current_thread() is threading.main_thread()
    if ours:
        signal.signal(signal.SIGINT, note)
    try:
        yield lambda: bool(noted)
    finally:
        if ours:
            signal.signal(signal.SIGINT, previous)
