"""Ranked groups and the table of features, against the jobs that they are built from."""

import json
from collections.abc import Callable, Iterator
from functools import partial
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import tripeel
from benchmarks.harness import TRIPEEL, Bench, Table, Timing, agree, cached, ratio, run_process

RING_SIZES = (10, 18, 27, 38, 50)
LAST_MONTH = "2025-12-01"
WITHOUT_TRUSS = "degree,in_degree,out_degree,triangles,clustering,core"

_YEAR_START, _DAY = np.datetime64("2025-01-01T00:00:00"), 86_400
_OLD_RING, _CLUB = 30, 120


def run(bench: Bench) -> Iterator[Table]:
    yield _payments(bench)
    paths = [bench.kronecker(20), None if bench.quick else bench.real("ego-twitter.csv.gz")]
    graphs = [path for path in paths if path]
    columns = ["Graph", "densest (s)", "Ten groups (s)", "Ratio", "Ratio of compute times"]
    yield Table("Ten groups by edges, from the file", columns, [_groups(bench, x) for x in graphs])
    columns = ["Graph", "clustering and cores (s)", "features (s)", *columns[3:]]
    rows = [_features(bench, path) for path in graphs]
    yield Table("Features without truss, from the file to a table", columns, rows)


def _payments(bench: Bench) -> Table:
    count = 50_000 if bench.quick else 5_000_000
    path = cached(f"payments-{count}.csv", partial(_write_payments, count))

    def command(job: str, *flags: str) -> Timing:
        timing = run_process(TRIPEEL, job, path, *flags, "--json", "-q")
        answer = {**json.loads(timing.answer), "seconds": None}
        return Timing(timing.seconds, answer, timing.peak_bytes)

    flags = "--weight", "amount", "--where", f"time >= {LAST_MONTH}"
    plain = bench.repeat(partial(command, "triangles"), times=3)
    ours = bench.repeat(partial(command, "groups", *flags), times=3)
    *rings, _, _ = _planted(count)
    first = [group["members"] for group in ours.answer["groups"][: len(rings)]]
    agree(sorted(first), sorted(sorted(_names(ring)) for ring in rings))
    return Table(
        "Last month's rings among a year of payments: the whole command",
        ["Payments", "Rings listed first", "triangles (s)", "groups (s)", "Ratio"],
        [[count, len(rings), plain.seconds, ours.seconds, ratio(ours.seconds, plain.seconds)]],
    )


def _planted(count: int) -> list[np.ndarray]:
    """The accounts of last month's rings, of an older ring, and of a club. All pay others too."""
    sizes = [*RING_SIZES, _OLD_RING, _CLUB]
    accounts = np.random.default_rng(1).choice(count // 10, sum(sizes), replace=False)
    return np.split(accounts, np.cumsum(sizes)[:-1])


def _names(accounts: np.ndarray) -> list[str]:
    return [f"AC{number * 7919 % 10**8:08}" for number in accounts.tolist()]


def _write_payments(count: int, path: Path) -> None:
    """Ordinary payments are about 30 each, and a few shops receive many of them."""
    random, accounts = np.random.default_rng(0), count // 10

    def among(members: np.ndarray, chance: float, amount: float, day: int) -> list[np.ndarray]:
        pairs = np.array(list(combinations(members, 2)))
        pairs = pairs[random.random(len(pairs)) < chance]
        amounts = amount * random.uniform(0.9, 1.1, len(pairs))
        return [*pairs.T, amounts, random.integers(day * _DAY, (day + 30) * _DAY, len(pairs))]

    *rings, old_ring, club = _planted(count)
    parts = [among(ring, 0.9, 3000, 334) for ring in rings]
    parts += [among(old_ring, 0.9, 20_000, 120), among(club, 1, 0.7, 334)]
    rest = count - sum(len(part[0]) for part in parts)
    payees = (accounts * random.random(rest) ** 3).astype(np.int64)
    times = random.integers(0, 365 * _DAY, rest)
    parts.append([random.integers(0, accounts, rest), payees, random.lognormal(3, 1, rest), times])
    payers, payees, amounts, times = map(np.concatenate, zip(*parts, strict=True))
    names = np.array(_names(np.arange(accounts)), object)
    columns = {"payer": names[payers], "payee": names[payees], "amount": amounts.round(2)}
    frame = pd.DataFrame({**columns, "time": _YEAR_START + times})
    frame.sort_values("time").to_csv(path, index=False)


def _timed(bench: Bench, job: Callable[[], Any]) -> tuple[Any, np.ndarray]:
    """A result, and the medians of the total time and of the time to compute."""
    results = [job() for _ in range(2 if bench.quick else 4)][1:]
    seconds = [(each.seconds.total, each.seconds.compute) for each in results]
    return results[-1], np.median(seconds, axis=0)


def _row(path: Path, theirs: np.ndarray, ours: np.ndarray) -> list[Any]:
    return [path.name, float(theirs[0]), float(ours[0]), *map(ratio, ours, theirs)]


def _groups(bench: Bench, path: Path) -> list[Any]:
    best, theirs = _timed(bench, partial(tripeel.densest, path, table=False))
    found, ours = _timed(bench, partial(tripeel.groups, path, table=False))
    agree(best.density, found.groups[0].density)
    agree(True, *(group.optimal for group in found.groups))
    with tripeel.load(path) as graph:  # The last group, by a plain search of what was left.
        edges = tripeel.cores(graph, k=1).table
    taken = [member for group in found.groups[:-1] for member in group.members]
    left = edges[~edges["source"].isin(taken) & ~edges["target"].isin(taken)]
    agree(tripeel.densest(left, table=False).density, found.groups[-1].density)
    return _row(path, theirs, ours)


def _features(bench: Bench, path: Path) -> list[Any]:
    clustering, one = _timed(bench, partial(tripeel.clustering, path))
    cores, other = _timed(bench, partial(tripeel.cores, path))
    found, ours = _timed(bench, partial(tripeel.features, path, include=WITHOUT_TRUSS))
    joined = clustering.table.merge(cores.table)
    agree(True, found.table[joined.columns].equals(joined))
    return _row(path, one + other, ours)
