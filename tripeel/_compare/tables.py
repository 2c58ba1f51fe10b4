"""A comparison in words and cells, for the terminal and the report alike."""

from __future__ import annotations

from typing import Any

from tripeel._compare.results import JOBS, CompareResult, Measurement, describe

Cells = list[list[str]]
"""Rows of text, of which the first is the heading."""

PHASES = ("start", "read", "compute", "total")


def verdict(result: CompareResult) -> str:
    return "The answers agree" if result.agree else "The answers DIFFER"


def winner(result: CompareResult) -> str:
    """One sentence on which engine took less time, from launch to exit."""
    pairs = list(zip(result.measurements[::2], result.measurements[1::2], strict=True))
    leads = [lead for pair in pairs if (lead := _lead(*pair))]
    names = list(dict.fromkeys(name for name, _ in leads))
    if not names:
        return "Neither engine was clearly faster from launch to exit."
    if len(names) > 1:
        one, other = names
        wins = [name for name, _ in leads]
        return (
            f"From launch to exit, {one} was faster at {wins.count(one)} of the {len(pairs)}"
            f" settings, and {other} at {wins.count(other)}."
        )
    ratios = [ratio for _, ratio in leads]
    factor = " to ".join(dict.fromkeys(map(_three_figures, (min(ratios), max(ratios)))))
    where = f", at {len(leads)} of the {len(pairs)} settings" if len(pairs) > 1 else ""
    return f"From launch to exit, {names[0]} was {factor} times as fast{where}."


def _lead(*pair: Measurement) -> tuple[str, float] | None:
    """The faster engine and its factor, or None if their trials overlap or lie within 5%."""
    fast, slow = sorted(pair, key=lambda each: each.seconds.total)
    worst_of_fast = max(trial.seconds.total for trial in fast.trials)
    best_of_slow = min(trial.seconds.total for trial in slow.trials)
    if best_of_slow <= 1.05 * worst_of_fast:
        return None
    return fast.backend.title(), slow.seconds.total / fast.seconds.total


def graph_size(result: CompareResult) -> str:
    """Empty for a job that reads no graph. A sweep of a filter gives a range of sizes."""
    parts = []
    for key in ("vertices", "edges"):
        counts = [each.answer[key] for each in result.measurements if key in each.answer]
        if counts and None not in counts:
            ends = dict.fromkeys(f"{count:,}" for count in (min(counts), max(counts)))
            parts.append(f"{' to '.join(ends)} {key}")
    return ", ".join(parts)


def basis(result: CompareResult) -> str:
    count = len(result.measurements[0].trials)
    return f"{'one trial' if count == 1 else f'medians of {count} trials'}, seed {result.seed}"


def footnotes(result: CompareResult) -> list[str]:
    if any(each.driver_only for each in result.measurements):
        return ["* The driver alone: the cluster's workers are not counted."]
    return []


def overview(result: CompareResult) -> Cells:
    """The engines side by side or, for a sweep, a row for each engine at each point."""
    keys = JOBS[result.job].compared
    heading = [*map(_caption, keys), "Method", *map(_caption, PHASES), "Peak memory"]
    rows = [_cells(each, keys) for each in result.measurements]
    if result.measurements[0].settings:
        return [
            ["Sweep", "Engine", *heading],
            *(
                [describe(each.settings), each.backend.title(), *row]
                for each, row in zip(result.measurements, rows, strict=True)
            ),
        ]
    ratios = [""] * (len(keys) + 1) + _ratios(*result.measurements)
    one, other = (each.backend.title() for each in result.measurements)
    return [
        ["", one, other, f"{other}/{one}"],
        *map(list, zip(heading, *rows, ratios, strict=True)),
    ]


def _cells(measurement: Measurement, keys: tuple[str, ...]) -> list[str]:
    return [
        *(value_text(measurement.answer.get(key)) for key in keys),
        measurement.method,
        *(seconds_text(getattr(measurement.seconds, phase)) for phase in PHASES),
        bytes_text(measurement.peak_bytes) + "*" * measurement.driver_only,
    ]


def _ratios(first: Measurement, second: Measurement) -> list[str]:
    pairs = [(getattr(first.seconds, phase), getattr(second.seconds, phase)) for phase in PHASES]
    alike = first.driver_only == second.driver_only
    pairs.append((first.peak_bytes if alike else 0, second.peak_bytes))
    return [f"{_three_figures(other / one)}x" if one >= 0.001 else "" for one, other in pairs]


def _caption(key: str) -> str:
    return key.replace("_", " ").capitalize()


def _three_figures(value: float) -> str:
    return f"{value:,.{0 if value >= 100 else 1 if value >= 10 else 2}f}"


def seconds_text(seconds: float) -> str:
    return f"{seconds:.3f} s" if seconds < 0.1 else f"{seconds:,.2f} s"


def bytes_text(size: float) -> str:
    return f"{size / 1e6:,.0f} MB"


def value_text(value: Any) -> str:
    if isinstance(value, dict):
        return describe(value)
    if isinstance(value, list):
        rest = f", and {len(value) - 5:,} more" if len(value) > 5 else ""
        return ", ".join(describe(x) if isinstance(x, dict) else str(x) for x in value[:5]) + rest
    if value is None or isinstance(value, bool):
        return {None: "none", True: "yes", False: "no"}[value]
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 1e5 else f"{value:,.6g}"
    return f"{value:,}" if isinstance(value, int) else str(value)
