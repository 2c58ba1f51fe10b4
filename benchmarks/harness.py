"""What the suites share: inputs, clocks, the check that answers agree, and tables."""

import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import Any

import tripeel
from tripeel.core.runtime.settings import EngineSettings

DATA = Path(__file__).parent / "data"
RESULTS = Path(__file__).parent / "results"
TRIPEEL = Path(sys.executable).with_name("tripeel")


@dataclass(frozen=True)
class Timing:
    seconds: float
    answer: Any
    peak_bytes: int = 0


@dataclass(frozen=True)
class Table:
    title: str
    columns: list[str]
    rows: list[list[Any]]

    def markdown(self) -> str:
        lines = [self.columns, ["---"] * len(self.columns), *self.rows]
        body = "\n".join(f"| {' | '.join(map(_cell, line))} |" for line in lines)
        return f"### {self.title}\n\n{body}\n"


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
    return f"{value:,}" if isinstance(value, int) else "" if value is None else str(value)


def ratio(slower: float, faster: float) -> str:
    return f"{slower / faster:.1f}x"


def agree(*answers: Any) -> Any:
    """The answer that all gave. A time counts for nothing without it."""
    if any(answer != answers[0] for answer in answers):
        raise SystemExit(f"the answers differ: {answers}")
    return answers[0]


def clocked(work: Callable[[], Any]) -> Timing:
    began = perf_counter()
    answer = work()
    return Timing(perf_counter() - began, answer)


def in_phases(job: Callable[[], Any], answer: str, *phases: str) -> Timing:
    """The time that a tripeel call spends in some of its phases, and one field of its result.

    A loaded graph among the arguments of a `partial` first forgets its ranks, lists and cores.
    """
    for argument in getattr(job, "args", ()):
        if isinstance(argument, tripeel.Graph):
            argument._job.graph.known.clear()
    result = job()
    spent = sum(getattr(result.seconds, phase) for phase in phases)
    return Timing(spent, getattr(result, answer))


def _median(timings: list[Timing]) -> Timing:
    return Timing(
        median(timing.seconds for timing in timings),
        agree(*(timing.answer for timing in timings)),
        max(timing.peak_bytes for timing in timings),
    )


def run_process(*command: Any) -> Timing:
    """A whole process: its wall time, its standard output and its peak resident memory."""
    # A child's peak starts at its parent's size, so a small process stands in between.
    launcher = Path(__file__).with_name("launch.py")
    arguments = [sys.executable, str(launcher), *map(str, command)]
    output = subprocess.run(arguments, stdout=subprocess.PIPE, text=True, check=True).stdout
    answer, _, usage = output.rstrip().rpartition("\n")
    seconds, peak_bytes = usage.split()
    return Timing(float(seconds), answer.strip(), int(peak_bytes))


@dataclass(frozen=True)
class Bench:
    quick: bool
    results: Path

    def repeat(self, measure: Callable[[], Timing], times: int = 5, warm: bool = True) -> Timing:
        """The median of several measurements, after one that warms the caches."""
        if warm and not self.quick:
            measure()
        return _median([measure() for _ in range(1 if self.quick else times)])

    def phases(self, job: Callable[[], Any], answer: str, *phases: str, times: int = 5) -> Timing:
        return self.repeat(partial(in_phases, job, answer, *phases), times)

    def in_turns(
        self, ours: Callable[[], Timing], *peers: Callable[[], Timing], rounds: int
    ) -> list[Timing]:
        """Our median, then each peer's. Turns let a shared machine's drift hit all alike."""
        ours()
        timings: list[list[Timing]] = [[] for _ in range(len(peers) + 1)]
        for _ in range(1 if self.quick else rounds):
            for peer, theirs in zip(peers, timings[1:], strict=True):
                timings[0] += [ours() for _ in range(1 if self.quick else 3)]
                theirs.append(peer())
        medians = list(map(_median, timings))
        agree(*(each.answer for each in medians))
        return medians

    def kronecker(self, scale: int) -> Path:
        """A tab-separated Graph500 graph with a header. A quick run gets one ten scales smaller."""
        scale = scale - 10 if self.quick else scale
        return cached(f"kronecker-{scale}.tsv", lambda path: tripeel.generate(path, scale=scale))

    def real(self, name: str) -> Path | None:
        """A public graph from the folder that TRIPEEL_GRAPHS names, if it is there."""
        path = Path(os.environ.get("TRIPEEL_GRAPHS") or DATA, name)
        if path.exists():
            return path
        print(f"Left out: {name} is not in {path.parent}", file=sys.stderr)
        return None


def cached(name: str, write: Callable[[Path], Any]) -> Path:
    """An input file, written on first use."""
    path = DATA / name
    if not path.exists():
        DATA.mkdir(exist_ok=True)
        draft = DATA / f"draft-{os.getpid()}-{name}"
        write(draft)
        draft.replace(path)
    return path


@contextmanager
def spark_session(**conf: str) -> Iterator[Any]:
    """A started Spark, which `backend="spark"` then uses."""
    from tripeel.spark_impl.classic.session import start_session, stop_session

    session = start_session(EngineSettings(conf=conf))
    try:
        yield session
    finally:
        stop_session(session)


def bytes_shuffled(session: Any) -> int:
    """Since the session began, from the store behind Spark's web pages."""
    context = session.sparkContext._jsc.sc()
    context.listenerBus().waitUntilEmpty()
    executors = context.statusStore().executorList(False)
    return sum(executors.apply(at).totalShuffleWrite() for at in range(executors.size()))
