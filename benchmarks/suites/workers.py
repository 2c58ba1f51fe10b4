"""What a second worker gains in the peeling."""

from collections.abc import Iterator
from functools import partial

import tripeel
from benchmarks import shapes
from benchmarks.harness import Bench, Table, agree, in_phases


def run(bench: Bench) -> Iterator[Table]:
    cases = [
        ("truss", "Kronecker, scale 18", bench.kronecker(18)),
        ("cores", "Kronecker, scale 20", bench.kronecker(20)),
        ("cores", "Uniform random", shapes.uniform(bench)),
    ]
    rows = []
    for name, title, path in cases:
        job = getattr(tripeel, name)
        with tripeel.load(path, workers=1) as alone, tripeel.load(path, workers=2) as paired:
            agree(True, job(alone).table.equals(job(paired).table))
            runs = (
                partial(in_phases, partial(job, graph, table=False), "edges", "compute")
                for graph in (paired, alone)
            )
            two, one = (each.seconds for each in bench.in_turns(*runs, rounds=3))
        rows.append([f"`{name}`", title, one, two, f"{one / two:.2f}x"])
    columns = ["Job", "Graph", "One worker (s)", "Two workers (s)", "Speed-up"]
    yield Table("Seconds of compute for peeling", columns, rows)
