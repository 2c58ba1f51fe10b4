"""What compiling adds to a command's first run."""

import json
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.harness import TRIPEEL, Bench, Table, agree, run_process

KARATE = Path(__file__).parents[2] / "examples" / "karate.csv"


def run(bench: Bench) -> Iterator[Table]:
    jobs = {"`triangles`, 78 edges": ("triangles", KARATE, "triangles")}
    if not bench.quick:
        jobs["`triangles`, scale 16"] = ("triangles", bench.kronecker(16), "triangles")
        jobs["`densest`, 78 edges"] = ("densest", KARATE, "density")
    rows = []
    for name, (job, path, answer) in jobs.items():
        runs = _twice(job, path)
        agree(*(json.loads(each.answer)[answer] for each in runs))
        rows.append([name, *(each.seconds for each in runs)])
    yield Table(
        "A whole command, with an empty cache and again", ["Job", "First (s)", "Second (s)"], rows
    )


def _twice(*words):
    with TemporaryDirectory() as cache:
        command = "env", f"NUMBA_CACHE_DIR={cache}", TRIPEEL, *words, "--json"
        return [run_process(*command) for _ in range(2)]
