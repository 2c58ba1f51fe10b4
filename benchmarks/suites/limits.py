"""`--memory` on the engines that run in several processes: the peak of all of them together."""

import json
import subprocess
import sys
from collections.abc import Iterator
from contextlib import suppress

import psutil

import tripeel
from benchmarks.harness import Bench, Table, agree

_ENGINES = {"--cluster local": (1050, 1800), "--backend spark": (1750, 2600)}
"""About the least that each accepts for one worker, and enough for two, in MB."""


def _run(*arguments: object) -> tuple[dict, int]:
    """The result, and the peak sum of resident memory, in which shared libraries count often."""
    command = [sys.executable, "-m", "tripeel", *map(str, arguments), "--json"]
    peak = 0
    with psutil.Popen(command, stdout=subprocess.PIPE) as process:
        while process.poll() is None:
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                # A set: between fork and exec, a child reports its parent's memory as its own.
                peak = max(peak, sum(each.rss for each in {one.memory_info() for one in family}))
            with suppress(psutil.TimeoutExpired):
                process.wait(0.05)
        return json.loads(process.stdout.read()), peak


def run(bench: Bench) -> Iterator[Table]:
    path, rows = bench.kronecker(20), []
    count = tripeel.triangles(path).triangles
    for flags, limits in list(_ENGINES.items())[: 1 if bench.quick else None]:
        for limit in limits[: 1 if bench.quick else None]:
            result, peak = _run("triangles", path, *flags.split(), "--memory", f"{limit}MB")
            agree(count, result["triangles"])
            rows.append([f"`{flags}`", limit, peak / 1e6, result["seconds"]["total"]])
    yield Table("Triangles at scale 20", ["Engine", "--memory, MB", "Peak, MB", "Seconds"], rows)
