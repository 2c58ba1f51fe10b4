"""What an estimate saves against an exact count, and how the two hashes spread."""

from collections.abc import Iterator
from functools import partial
from statistics import fmean, median, stdev

import numpy as np

import tripeel
from benchmarks.harness import Bench, Table, agree, ratio

_ERRORS = (0.05, 0.02, 0.01, 0.005)
_DESIGNS = (("colors", 4), ("colors", 16), ("colors", 64), ("partitions", 4), ("partitions", 16))
_HASH_COLORS = 16


def run(bench: Bench) -> Iterator[Table]:
    with tripeel.load(bench.kronecker(20)) as graph:
        exact = bench.phases(partial(tripeel.triangles, graph), "triangles", "compute")
        size = f"Kronecker graph of {graph.edges:,} edges, exact count in {exact.seconds:.3g} s"
        seeds = range(2 if bench.quick else 10)
        columns = [
            "Compute (s)",
            "Faster than exact",
            "Mean error",
            "Worst error",
            "Interval holds",
        ]

        def measured(**arguments: object) -> tuple[list[tripeel.EstimateResult], list[object]]:
            tripeel.estimate(graph, seed=0, **arguments)  # Loads the kernels.
            results = [tripeel.estimate(graph, seed=seed, **arguments) for seed in seeds]
            seconds = median(result.seconds.compute for result in results)
            errors = [abs(result.estimate / exact.answer - 1) for result in results]
            spread = [f"{fmean(errors):.2%}", f"{max(errors):.2%}", _held(results, exact.answer)]
            return results, [seconds, ratio(exact.seconds, seconds), *spread]

        rows = []
        for error in _ERRORS:
            results, cells = measured(error=error)
            within = sum(abs(result.estimate / exact.answer - 1) <= error for result in results)
            rows.append([error, _plan(results[0]), *cells, f"{within} of {len(results)}"])
        yield Table(
            f"Estimates to a given error ({size})",
            ["`--error`", "Choice at seed 0", *columns, "Within the error"],
            rows,
        )
        rows = [[name, count, *measured(method=name, colors=count)[1]] for name, count in _DESIGNS]
        yield Table(f"One run: error against time ({size})", ["Method", "C", *columns], rows)
    yield _books(bench)
    yield _hashes(bench)


def _books(bench: Bench) -> Table:
    """One edge in a great many triangles, beside a graph whose own sample varies little."""
    size, pages, seeds = (300, 3000, 10) if bench.quick else (20_000, 200_000, 300)
    first = np.arange(size).repeat(10)
    ring = np.column_stack([first, (first + np.tile(np.arange(1, 11), size)) % size])
    leaves = size + 2 + np.arange(pages)
    spokes = [np.column_stack([np.full(pages, size + hub), leaves]) for hub in (0, 1)]
    rows = []
    for name, shared in (("A book", pages), ("Two joined hubs", pages // 2)):
        spokes[1][shared:, 1] += pages
        with tripeel.load(np.concatenate([ring, [[size, size + 1]], *spokes])) as graph:
            truth = agree(tripeel.triangles(graph).triangles, 45 * size + shared)
            for flags, design in (("-C 8", {"colors": 8}), ("--error 0.3", {"error": 0.3})):
                results = [tripeel.estimate(graph, seed=seed, **design) for seed in range(seeds)]
                width = median(each.interval[1] - each.interval[0] for each in results) / truth
                rows.append([name, f"`{flags}`", _held(results, truth), f"{width:.0%}"])
    columns = ["Graph", "Options", "Interval holds", "Median width"]
    return Table(f"95% intervals beside two hubs of {pages:,} neighbours", columns, rows)


def _plan(result: tripeel.EstimateResult) -> str:
    design = f", C={result.colors}, R={len(result.runs)}"
    return result.method + ("" if result.method == "exact" else design)


def _held(results: list[tripeel.EstimateResult], truth: int) -> str:
    held = sum(result.interval[0] <= truth <= result.interval[1] for result in results)
    return f"{held} of {len(results)}"


def _hashes(bench: Bench) -> Table:
    """The course hash's wildest runs come once in thousands of draws, so it takes many."""
    path, rows = bench.real("facebook_small.txt") or bench.kronecker(14), []
    draws, seeds = (200, 20) if bench.quick else (20_000, 1000)
    with tripeel.load(path) as graph:
        truth = tripeel.triangles(graph).triangles
        for name in ("strong", "course"):
            estimate = partial(tripeel.estimate, graph, colors=_HASH_COLORS, hash=name)
            runs = [each / truth for each in estimate(repeats=draws, seed=0).runs]
            held = _held([estimate(seed=seed) for seed in range(seeds)], truth)
            rows.append([name, fmean(runs), median(runs), stdev(runs), max(runs), held])
    return Table(
        f"{draws:,} runs on {path.name} at C={_HASH_COLORS}, as multiples of the true count",
        ["Hash", "Mean", "Median", "Standard deviation", "Largest", "One run's interval holds"],
        rows,
    )
