"""What a comparison finds, and what it means for answers to agree."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, astuple, dataclass
from statistics import median
from typing import Any

from tripeel._job.display import Displayed
from tripeel._job.results import Seconds
from tripeel._jobs import JOB_LIST

JOBS = {job.command_name: job for job in JOB_LIST if job.compared}
NOT_PASSED = {
    "backend": "it runs both",
    "cluster": "give dask_cluster and spark_cluster",
    **dict.fromkeys(("output", "verbatim", "table", "plot", "explain"), "run the job by itself"),
}
"""The jobs' options that have no place in a comparison, and what to do instead."""

_HOW_IT_RAN = {"backend", "method", "seconds", "colors", "paths", "plan", "rounds", "detected"}
"""Keys that are no part of the answer: `auto` may choose differently under another budget."""
_TUNING = {"workers", "partitions", "task_memory", "memory", "batch_size"}
_TUNING_OF_EXACT_JOBS = {"method", "colors", "seed"}


@dataclass(frozen=True)
class Trial:
    """One run, in a process of its own."""

    seconds: Seconds
    """`start` begins at the launch of the process, and `total` ends at its exit."""
    peak_bytes: int


@dataclass(frozen=True, kw_only=True)
class Measurement:
    """One engine at one point of the sweep. The figures are medians over the trials."""

    settings: dict[str, Any]
    """The swept options; empty without a sweep."""
    backend: str
    method: str
    answer: dict[str, Any]
    seconds: Seconds
    peak_bytes: int
    driver_only: bool
    """The workers belong to a cluster that was given, so their memory is not counted."""
    trials: list[Trial]


@dataclass(frozen=True, kw_only=True)
class CompareResult(Displayed):
    job: str
    inputs: list[str]
    options: dict[str, Any]
    """Those given for the job, but for `conf` and `storage_options`, which may hold secrets."""
    seed: int
    agree: bool
    differences: list[str]
    """One line for each way in which the answers disagree."""
    measurements: list[Measurement]
    """Dask, then Spark, for each point of the sweep in turn."""

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        return asdict(self)


def answer_in(fields: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in fields.items() if key not in _HOW_IT_RAN}


def median_of(trials: Sequence[Trial]) -> Trial:
    phases = zip(*(astuple(trial.seconds) for trial in trials), strict=True)
    seconds = Seconds(*(round(median(values), 6) for values in phases))
    return Trial(seconds, int(median(trial.peak_bytes for trial in trials)))


def question_of(job: str, settings: Mapping[str, Any]) -> str:
    """Equal for two points of a sweep that must have the same answer."""
    neutral = _TUNING | (_TUNING_OF_EXACT_JOBS if JOBS[job].exact else set())
    return describe({name: value for name, value in settings.items() if name not in neutral})


def differences_among(answers: Sequence[tuple[str, Mapping[str, Any]]]) -> Iterator[str]:
    """Each way in which the named answers differ from the first, once."""
    (first_name, first), told = answers[0], []
    for name, answer in answers[1:]:
        for key in {**first, **answer}:
            expected, found = first.get(key), answer.get(key)
            if found != expected and (key, found) not in told:
                told.append((key, found))
                where, expected, found = _first_difference(key, expected, found)
                yield f"{where} is {expected!r} on {first_name} but {found!r} on {name}"


def _first_difference(where: str, one: Any, other: Any) -> tuple[str, Any, Any]:
    """A list of members may be far too long to show."""
    if not isinstance(one, list) or not isinstance(other, list):
        return where, one, other
    for index, (this, that) in enumerate(zip(one, other, strict=False)):
        if this != that:
            return f"{where}[{index}]", this, that
    return f"the length of {where}", len(one), len(other)


def describe(settings: Mapping[str, Any]) -> str:
    return ", ".join(f"{name}={value}" for name, value in settings.items())
