"""Reading, numbering and cleaning the ids that real tables have, against Arrow only reading."""

import json
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pyarrow as pa
from pyarrow import csv, parquet

import tripeel
from benchmarks.harness import (
    TRIPEEL,
    Bench,
    Table,
    Timing,
    agree,
    cached,
    clocked,
    ratio,
    run_process,
)

_COLUMNS = ["source", "target"]


def _small(count: int) -> pa.Array:
    return pa.array(np.arange(count))


def _long(count: int) -> pa.Array:
    return pa.array(np.random.default_rng(0).integers(10**18, 9 * 10**18, count))


def _labels(count: int) -> pa.Array:
    letters = np.random.default_rng(0).integers(ord("a"), ord("z") + 1, (count, 20), np.uint8)
    return pa.array(letters.view("S20").ravel()).cast(pa.string())


_KINDS: dict[str, Callable[[int], pa.Array]] = {"small": _small, "long": _long, "labels": _labels}
_SOURCES = {
    "Small integers, CSV": "small.csv",
    "Random 19-digit integers, CSV": "long.csv",
    "Labels of 20 letters, CSV": "labels.csv",
    "The same labels, Parquet": "labels.parquet",
}


def run(bench: Bench) -> Iterator[Table]:
    graph, rows = bench.kronecker(20), []
    for name, form in _SOURCES.items():
        path = with_ids(graph, form)
        ours, arrows = bench.repeat(partial(_load, path)), bench.repeat(partial(_only_read, path))
        agree(ours.answer, arrows.answer)
        rows.append([name, ours.seconds, arrows.seconds, ratio(ours.seconds, arrows.seconds)])
    columns = ["Source", "Read, number and clean (s)", "Arrow only reading (s)", "Ratio"]
    yield Table("Real ids at scale 20", columns, rows)

    command = TRIPEEL, "triangles", with_ids(graph, "labels.csv"), "--json"
    whole = bench.repeat(lambda: _triangles_of(run_process(*command)))
    agree(whole.answer, tripeel.triangles(graph).triangles)
    row = [whole.seconds, whole.peak_bytes / 1e6]
    yield Table("The whole `triangles` command on those labels", ["Seconds", "Peak, MB"], [row])

    most = 10_000 if bench.quick else 5_000_000
    few, many = (bench.repeat(partial(_load, _path(count)), 3) for count in (most // 10, most))
    agree((few.answer, many.answer), (most // 10 - 1, most - 1))
    columns = [f"{most // 10:,} labels (s)", f"{most:,} labels (s)", "Growth"]
    row = [few.seconds, many.seconds, ratio(many.seconds, few.seconds)]
    yield Table("Ten times the distinct labels, each in two rows", columns, [row])


def with_ids(graph: Path, form: str) -> Path:
    """The same graph with ids of another kind. `form` names the kind and the format."""

    def write(path: Path) -> None:
        table = csv.read_csv(graph, parse_options=csv.ParseOptions(delimiter="\t"))
        ids = _KINDS[Path(form).stem](max(int(np.max(each)) for each in table.columns) + 1)
        _save(pa.table([ids.take(each) for each in table.columns], _COLUMNS), path)

    return cached(f"{graph.stem}-{form}", write)


def _path(count: int) -> Path:
    def write(path: Path) -> None:
        labels, order = _labels(count), np.random.default_rng(0).permutation(count - 1)
        _save(pa.table([labels.take(order), labels.take(order + 1)], _COLUMNS), path)

    return cached(f"path-of-{count}-labels.csv", write)


def _save(table: pa.Table, path: Path) -> None:
    if path.suffix == ".parquet":
        parquet.write_table(table, path)
    else:
        csv.write_csv(table, path, csv.WriteOptions(quoting_style="none"))


def _load(path: Path) -> Timing:
    def load() -> int:
        with tripeel.load(path) as graph:
            return graph.edges

    return clocked(load)


def _triangles_of(timing: Timing) -> Timing:
    return replace(timing, answer=json.loads(timing.answer)["triangles"])


def _only_read(path: Path) -> Timing:
    """These files list each edge once, so their rows are the answer too."""
    read = parquet.read_table if path.suffix == ".parquet" else csv.read_csv
    return clocked(lambda: len(read(path)))
