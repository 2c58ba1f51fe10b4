"""`tripeel.compare`."""

from __future__ import annotations

import os
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Set
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

from tripeel._compare.compiler import watching_cache
from tripeel._compare.report import render_report
from tripeel._compare.results import (
    JOBS,
    NOT_PASSED,
    CompareResult,
    Measurement,
    answer_in,
    describe,
    differences_among,
    median_of,
    question_of,
)
from tripeel._compare.trial import Outcome, run_trial
from tripeel._job.backends import choose_backend
from tripeel._job.checks import check_choice, check_integer, plain_number, public
from tripeel._job.clock import watcher
from tripeel._job.options import Options, check_options
from tripeel._job.tables import OutputPath, guard_inputs
from tripeel.core.errors import EngineError, UsageError, warn
from tripeel.core.runtime.stores import shown_name
from tripeel.core.write.destination import Destination
from tripeel.core.write.formats import Format

_MOST_ATTEMPTS = 3


@dataclass
class _Series:
    """The trials of one engine at one point of the sweep."""

    settings: dict[str, Any]
    backend: str
    cluster: str | None = field(repr=False)  # It may hold a token.
    outcomes: list[Outcome] = field(default_factory=list)

    @property
    def name(self) -> str:
        return self.backend.title() + (f" ({describe(self.settings)})" if self.settings else "")

    @property
    def on_cluster(self) -> bool:
        """Whether its workers are started by somebody else."""
        return not re.fullmatch(r"local(-cluster)?(\[.*\])?", self.cluster or "local")

    def measurement(self) -> Measurement:
        trials, fields = [each.trial for each in self.outcomes], self.outcomes[0].fields
        return Measurement(
            settings=self.settings,
            backend=fields["backend"],
            method=fields["method"],
            answer=answer_in(fields),
            driver_only=self.on_cluster,
            trials=trials,
            **vars(median_of(trials)),
        )


@public
def compare(
    job: str,
    source: Any,
    *,
    trials: int = 3,
    sweep: Mapping[str, Iterable[Any]] | None = None,
    dask_cluster: str | None = None,
    spark_cluster: str | None = None,
    report: OutputPath | None = None,
    **options: Any,
) -> CompareResult:
    """Run a job on Dask and on Spark, check that the answers agree, and measure both.

    `job` is the name of a command, `source` is one or more paths, and `options` are the job's own.
    Both engines get one seed, 0 by default. `sweep` maps options to the values to try, in every
    combination. Each trial is a fresh process, so start-up time and peak memory include the JVM
    and the Python workers. One that had to compile kernels is run again. `report` names an HTML
    page to write. A disagreement raises nothing: look at `agree`.

    >>> found = tripeel.compare("triangles", "examples/karate.csv", trials=1)
    >>> found.agree, [each.answer["triangles"] for each in found.measurements]
    (True, [45, 45])
    """
    job = job.replace("_", "-") if isinstance(job, str) else job
    check_choice("job", job, list(JOBS))
    check_integer("trials", trials, least=1)
    paths = _paths(source)
    options = {name: _plain(value) for name, value in options.items() if value is not None}
    spark_cluster = spark_cluster or os.environ.get("SPARK_REMOTE") or None
    clusters = {"dask": dask_cluster, "spark": spark_cluster}
    if not all(each is None or isinstance(each, str) for each in clusters.values()):
        raise UsageError("each trial is a new process, so a cluster must be given by its address")
    points = _points(sweep or {}, options)
    page = None if report is None else _page(os.fspath(report), options.get("storage_options"))
    if page is not None:
        guard_inputs(page, paths)
    seed, conf = options.pop("seed", 0), options.pop("conf", {})
    unshown = {"seed": seed, "storage_options": options.pop("storage_options", None)}

    series = [_Series(point, *engine) for point in points for engine in clusters.items()]
    given = paths[0] if len(paths) == 1 else paths
    warnings = _run(job, given, options | unshown, conf, series, trials or 3)
    differences = list(_differences(job, series))
    result = CompareResult(
        job=job,
        inputs=list(map(_without_credentials, paths)),
        options=options,
        seed=seed,
        agree=not differences,
        differences=differences,
        measurements=[each.measurement() for each in series],
    )
    if page is not None:
        with page.opened() as file:
            file.write(render_report(result, warnings).encode())
    return result


def _run(
    job: str,
    source: Any,
    options: dict[str, Any],
    conf: Mapping[str, Any],
    series: list[_Series],
    trials: int,
) -> list[str]:
    """Run every trial, and return the warnings that were given.

    The engines take turns, so that a slow spell of the machine falls on both.
    """
    told: list[str] = []

    def warn_once(note: str) -> None:
        if note not in told:
            told.append(note)
            warn(note)

    with watching_cache() as cache:
        for number, each in enumerate(series * trials, 1):
            status = f"Run {number} of {len(series) * trials}: {each.name}"
            trial = partial(_trial, job, source, options, conf, each)
            if each.on_cluster and not each.outcomes:  # Its workers' caches are out of sight.
                watcher.get().show(f"{status}, warming up")
                trial()
            for again in range(_MOST_ATTEMPTS):
                watcher.get().show(status + ", again without compiling" * bool(again))
                before, outcome = cache(), trial()
                if cache() == before:
                    break
            else:
                warn_once("kernels were compiled in every attempt, so the times may include that")
            each.outcomes.append(outcome)
            for note in outcome.notes:
                warn_once(note)
    return told


def _trial(
    job: str, source: Any, options: dict[str, Any], conf: Mapping[str, Any], series: _Series
) -> Outcome:
    backend = choose_backend(series.backend, series.cluster)
    own = {key: value for key, value in conf.items() if backend.owns_setting(key)}
    engine = {"backend": series.backend, "cluster": series.cluster, "conf": own}
    try:
        return run_trial(job.replace("-", "_"), source, options | series.settings | engine)
    except EngineError as error:
        raise EngineError(f"on {series.name}: {error}") from error


def _differences(job: str, series: list[_Series]) -> Iterator[str]:
    answers = defaultdict(list)
    for each in series:
        for number, outcome in enumerate(each.outcomes, 1):
            name = each.name if number == 1 else f"trial {number} of {each.name}"
            answers[question_of(job, each.settings)].append((name, answer_in(outcome.fields)))
    for named in answers.values():
        yield from differences_among(named)


def _paths(source: Any) -> list[str]:
    sources = source if isinstance(source, list | tuple) else [source]
    if not sources or not all(isinstance(each, str | os.PathLike) for each in sources):
        raise UsageError("each trial is a new process, so the source must be one or more paths")
    paths = list(map(os.fspath, sources))
    for path in paths:
        special = os.path.exists(path) and not (Path(path).is_file() or Path(path).is_dir())
        if special or path == "-" or path.startswith(("/dev/stdin", "/dev/fd/")):
            raise UsageError(f"{path} can be read only once, and every trial reads: give a file")
    return paths


def _points(sweep: Mapping[str, Iterable[Any]], options: dict[str, Any]) -> list[dict[str, Any]]:
    """Every combination of the swept values. Without a sweep there is one, which is empty."""
    if not isinstance(sweep, Mapping):
        raise UsageError(f"sweep must look like {{'colors': [2, 4]}}, not {sweep!r}")
    for name in NOT_PASSED.keys() & {*sweep, *options}:
        raise UsageError(f"compare takes no {name}: {NOT_PASSED[name]}")
    columns = []
    for name, values in sweep.items():
        if name == "conf":
            raise UsageError("conf cannot be swept")
        if name in options:
            raise UsageError(f"{name} is swept, so it cannot also be given")
        listed = isinstance(values, Iterable) and not isinstance(values, str)
        columns.append(list(map(_plain, values)) if listed else [])
        if not columns[-1]:
            raise UsageError(f"the sweep of {name} needs a list of values, not {values!r}")
    points = [dict(zip(sweep, values, strict=True)) for values in product(*columns)]
    for point in points:
        shared = Options.__annotations__.keys() & {*options, *point}
        check_options({name: (options | point)[name] for name in shared})
    return points


def _plain(value: Any) -> Any:
    """A number or a list of vertices as what JSON can hold, with the same meaning to a job."""
    for method in ("to_pylist", "tolist", "to_list"):  # Arrow, NumPy and pandas, Polars.
        if hasattr(value, method):
            return getattr(value, method)()
    if isinstance(value, list | Set | Iterator | range):
        return list(map(_plain, value))
    return str(value) if isinstance(value, Fraction) else plain_number(value)


def _page(name: str, storage_options: Mapping[str, Any] | None) -> Destination:
    if not name.lower().endswith((".html", ".htm")) or os.path.isdir(name):
        raise UsageError(
            f"the report must be a file whose name ends in .html, not {_without_credentials(name)}"
        )
    return Destination.of(name, form=Format("html"), storage_options=storage_options)


def _without_credentials(path: str) -> str:
    """A report gets passed around."""
    return shown_name(path) if "://" in path else path
