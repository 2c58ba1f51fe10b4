"""The command line that repeats a comparison, whether that was started from a shell or Python."""

from __future__ import annotations

import csv
import io
import shlex
from typing import Any

from tripeel._compare.results import CompareResult

_FLAGS_WITH_A_NEGATIVE = {"header", "bipartite", "exact"}


def command_of(result: CompareResult) -> str:
    """Like the result, it leaves out the clusters and settings, which may hold secrets."""
    words = ["tripeel", "compare", result.job, *result.inputs]
    for name, value in result.options.items():
        words += _flag_words(name, value)
    first = result.measurements[0]
    for name in first.settings:
        values = dict.fromkeys(str(each.settings[name]) for each in result.measurements)
        words += ["--sweep", f"{name.replace('_', '-')}={','.join(values)}"]
    words += ["--trials", str(len(first.trials)), "--seed", str(result.seed)]
    return shlex.join(words)


def _flag_words(name: str, value: Any) -> list[str]:
    flag = "-k" if name == "k" else f"--{name.replace('_', '-')}"
    if value is True:
        return [flag]
    if value is False:
        return [f"--no-{name}"] if name in _FLAGS_WITH_A_NEGATIVE else []
    if not isinstance(value, list | tuple):
        return [flag, str(value)]
    if name == "where":
        return [word for condition in value for word in (flag, condition)]
    if name == "range":
        return [flag, *map(str, value)]
    row = io.StringIO()
    csv.writer(row, lineterminator="").writerow(value)
    return [flag, row.getvalue()]
