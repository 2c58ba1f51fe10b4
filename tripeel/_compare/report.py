"""A comparison as one HTML page, which has no script and fetches nothing."""

from __future__ import annotations

import platform
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from importlib.metadata import PackageNotFoundError, version
from statistics import median

from tripeel._compare.command import command_of
from tripeel._compare.markup import Bar, Curve, bar_chart, legend, line_chart, table, text
from tripeel._compare.results import CompareResult, Measurement, Trial, describe
from tripeel._compare.tables import (
    PHASES,
    Cells,
    basis,
    bytes_text,
    footnotes,
    graph_size,
    overview,
    seconds_text,
    value_text,
    verdict,
    winner,
)
from tripeel.core.runtime.environment import own_version
from tripeel.core.runtime.machine import core_count, memory_bytes

_STYLE = """
:root { color-scheme: light dark; --page: #fff; --ink: #1c2128; --faint: #57606a; --rule: #d8dee4;
  --good: #116329; --bad: #b3261e; --dask: #d9822b; --spark: #3b82c4;
  --start: #8c959f; --read: #2a9d8f; --compute: #7b52c7; --other: #d0d7de }
@media (prefers-color-scheme: dark) {
  :root { --page: #14181d; --ink: #e6edf3; --faint: #9da7b3; --rule: #333b45; --good: #6fdd8b;
    --bad: #ff8f87; --dask: #c9782a; --compute: #a583e8; --start: #7d8792; --other: #3d4651 } }
body { max-width: 54rem; margin: 2rem auto; padding: 0 1rem; background: var(--page);
  color: var(--ink); font: 16px/1.5 system-ui, sans-serif }
h1 { font-size: 1.6rem; margin: 0 } h2 { font-size: 1.15rem; margin: 2.2rem 0 .2rem }
p, li { margin: .3rem 0; overflow-wrap: anywhere } .note { color: var(--faint); font-size: .9rem }
.verdict { font-size: 1.15rem; font-weight: 600; margin: 1rem 0 }
code span { white-space: nowrap } .good { color: var(--good) } .bad { color: var(--bad) }
.wide { overflow-x: auto } summary { cursor: pointer; margin-top: 1.2rem; font-weight: 600 }
table { border-collapse: collapse; font-size: .9rem; font-variant-numeric: tabular-nums }
th, td { padding: .3rem .6rem; border-bottom: 1px solid var(--rule); text-align: right;
  white-space: nowrap }
.label { text-align: left } tbody th { font-weight: 400 }
svg { display: block; min-width: 40rem; font-size: 13px }
svg text { fill: var(--ink); dominant-baseline: central } svg .name { text-anchor: end }
svg .tick { fill: var(--faint); text-anchor: middle } .grid { stroke: var(--rule) }
.spread { stroke: var(--ink); fill: none } rect, circle { fill: var(--color) }
polyline { stroke: var(--color); stroke-width: 2; fill: none }
.legend span { margin-right: 1.2rem; font-size: .9rem; white-space: nowrap }
.legend i { display: inline-block; width: .8em; height: .8em; margin-right: .4em;
  background: var(--color) }
.dask { --color: var(--dask) } .spark { --color: var(--spark) } .start { --color: var(--start) }
.read { --color: var(--read) } .compute { --color: var(--compute) } .other { --color: var(--other) }
"""

_PAGE = """<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<style>{style}</style>
</head>
<body>
{body}
</body>
</html>
"""


def render_report(result: CompareResult, warnings: Sequence[str] = ()) -> str:
    title = text(f"{result.job}: Dask and Spark compared")
    measurements = result.measurements
    labels = 2 if measurements[0].settings else 1
    spread = " A line spans the trials." * (len(measurements[0].trials) > 1)
    memory = [
        replace(bar, label=bar.label + "*" * each.driver_only)
        for bar, each in zip(_bars(result, lambda t: t.peak_bytes / 1e6), measurements, strict=True)
    ]
    differences = "".join(f"<li>{text(line)}</li>" for line in result.differences)
    date = f"{datetime.now().astimezone():%Y-%m-%d %H:%M %Z}"
    body = [
        f"<h1>{title}</h1>",
        f"<p><code>{_with_whole_flags(command_of(result))}</code></p>",
        _note(" · ".join(filter(None, [date, graph_size(result), basis(result)]))),
        f'<p class="verdict {"good" if result.agree else "bad"}">{verdict(result)}.</p>',
        f"<ul>{differences}</ul>" if differences else "",
        f"<p>{winner(result)}</p>",
        *(f'<p class="bad">Warning: {text(each)}</p>' for each in warnings),
        table(overview(result), labels),
        *map(_note, footnotes(result)),
        *_sweep_curves(measurements),
        "<h2>Whole process</h2>",
        _note("From launch to exit. Most of “other” is shutting the engine down."),
        legend([*PHASES[:-1], "other"]),
        bar_chart("Whole process", list(map(_phases_bar, measurements)), "s", seconds_text),
        "<h2>Compute</h2>",
        _note(f"The job itself, once the input is read.{spread}"),
        bar_chart("Compute", _bars(result, lambda t: t.seconds.compute), "s", seconds_text),
        "<h2>Peak memory</h2>",
        _note(f"The process and all that it starts, the JVM and Python workers included.{spread}"),
        bar_chart("Peak memory", memory, "MB", _megabytes),
        *map(_note, footnotes(result)),
        f"<details{'' if result.agree else ' open'}><summary>The answers in full</summary>",
        f"{table(_answers(measurements))}</details>",
        f"<details><summary>Every trial</summary>{table(_trials(measurements))}</details>",
        "<h2>Measured with</h2>",
        _note(_environment()),
    ]
    return _PAGE.format(title=title, style=_STYLE, body="\n".join(filter(None, body)))


def _with_whole_flags(command: str) -> str:
    """A browser would otherwise break the line after any hyphen of a flag."""
    return re.sub(r"(?<= )--[\w-]+", r"<span>\g<0></span>", text(command))


def _note(words: str) -> str:
    return f'<p class="note">{text(words)}</p>'


def _name(measurement: Measurement) -> str:
    return " · ".join(filter(None, [describe(measurement.settings), measurement.backend.title()]))


def _megabytes(value: float) -> str:
    return bytes_text(value * 1e6)


def _phases_bar(measurement: Measurement) -> Bar:
    parts = {phase: getattr(measurement.seconds, phase) for phase in PHASES[:-1]}
    parts["other"] = max(0.0, measurement.seconds.total - sum(parts.values()))
    return Bar(_name(measurement), describe(measurement.settings), parts)


def _bars(result: CompareResult, figure: Callable[[Trial], float]) -> list[Bar]:
    bars = []
    for each in result.measurements:
        values = list(map(figure, each.trials))
        spread = (min(values), max(values)) if len(values) > 1 else None
        bars.append(
            Bar(_name(each), describe(each.settings), {each.backend: median(values)}, spread)
        )
    return bars


def _sweep_curves(measurements: list[Measurement]) -> list[str]:
    """Compute time along the option with the most values, for each setting of the other options."""
    values = {
        name: list(dict.fromkeys(str(each.settings[name]) for each in measurements))
        for name in measurements[0].settings
    }
    swept = max(values, key=lambda name: len(values[name]), default=None)
    if swept is None or len(values[swept]) < 2:
        return []
    charts: dict[str, list[Measurement]] = {}
    for each in measurements:
        others = {name: value for name, value in each.settings.items() if name != swept}
        charts.setdefault(describe(others), []).append(each)
    engines = [each.backend for each in measurements[:2]]
    title = f"Compute time by {swept}"
    parts = [f"<h2>{text(title)}</h2>", legend(engines)]
    for others_text, own in charts.items():
        steps = [str(each.settings[swept]) for each in own[::2]]
        curves = [
            Curve(name.title(), name, [each.seconds.compute for each in own[at::2]])
            for at, name in enumerate(engines)
        ]
        if others_text:
            parts.append(_note(others_text))
        parts.append(line_chart(title, steps, curves, seconds_text))
    return parts


def _answers(measurements: list[Measurement]) -> Cells:
    keys = dict.fromkeys(key for each in measurements for key in each.answer)
    rows = [[key, *(value_text(each.answer.get(key)) for each in measurements)] for key in keys]
    return [["", *map(_name, measurements)], *rows]


def _trials(measurements: list[Measurement]) -> Cells:
    rows = [
        [
            _name(each),
            str(number),
            *(seconds_text(getattr(trial.seconds, phase)) for phase in PHASES),
            bytes_text(trial.peak_bytes),
        ]
        for each in measurements
        for number, trial in enumerate(each.trials, 1)
    ]
    return [["", "Trial", *map(str.title, PHASES), "Peak memory"], *rows]


def _environment() -> str:
    software = [f"tripeel {own_version()}", f"Python {platform.python_version()}"]
    for package in ("Dask", "PySpark", "pyspark-client", "numba"):
        with suppress(PackageNotFoundError):  # Under spark-submit, PySpark is a bare archive.
            software.append(f"{package} {version(package)}")
    machine = f"{platform.system()} on {platform.machine()}, {core_count()} cores"
    return f"{', '.join(software)}. {machine}, {memory_bytes() / 2**30:.0f} GiB of memory."
