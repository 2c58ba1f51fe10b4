"""NetworkX's own functions, with and without `backend="tripeel"`."""

import warnings
from collections.abc import Iterator
from functools import partial

import networkx as nx

import tripeel
from benchmarks.harness import Bench, Table, Timing, agree, clocked, ratio

K = 20


def run(bench: Bench) -> Iterator[Table]:
    path = (not bench.quick and bench.real("ego-twitter.csv.gz")) or bench.kronecker(16)
    edges = tripeel.cores(path, k=0).table
    graph = nx.from_pandas_edgelist(edges)
    calls = {
        "`triangles`": nx.triangles,
        "`core_number`": nx.core_number,
        f"`k_truss`, k = {K}": partial(nx.k_truss, k=K),
    }
    rows = []
    for name, call in calls.items():
        theirs = _timed(partial(call, graph, backend="networkx"))
        converting, cached = (
            bench.repeat(partial(_on_backend, call, graph, keep), 3) for keep in (False, True)
        )
        agree(theirs.answer, converting.answer, cached.answer)
        times = [converting.seconds, cached.seconds]
        rows.append([name, theirs.seconds, *times, *(ratio(theirs.seconds, t) for t in times)])
    yield Table(
        f"The NetworkX backend, on {path.name} ({len(edges):,} edges)",
        ["Function", "NetworkX (s)", "Converting (s)", "Cached (s)", "Converting", "Cached"],
        rows,
    )


def _on_backend(call, graph, keep_conversion: bool) -> Timing:
    """The backend also remembers its answers, which would leave nothing to time."""
    for converted in graph.__networkx_cache__.get("backends", {}).get("tripeel", {}).values():
        for answer in ("clustering", "at_vertices", "cores"):
            vars(converted).pop(answer, None)
    if not keep_conversion:
        graph.__networkx_cache__.clear()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Note: conversions to backend graphs")
        return _timed(partial(call, graph, backend="tripeel"))


def _timed(call) -> Timing:
    timing = clocked(call)
    answer = timing.answer
    answer = list(answer.edges) if isinstance(answer, nx.Graph) else list(answer.items())
    return Timing(timing.seconds, hash(tuple(answer)))
