"""What saving a graph spares a later command, and what opening it costs."""

import json
import shutil
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import tripeel
from benchmarks.harness import TRIPEEL, Bench, Table, agree, cached, run_process


def run(bench: Bench) -> Iterator[Table]:
    numbered = bench.kronecker(20)
    inputs = {"text": cached(f"{numbered.stem}-users.csv", partial(_write_labelled, numbered))}
    inputs["integer"] = numbered
    folder, counts, sizes = bench.results / "graph.tripeel", [], []
    for ids, path in inputs.items():
        try:
            saving = _command("load", path, "-o", folder)["seconds"]
            size = sum(file.stat().st_size for file in folder.iterdir())
            sizes.append(
                [ids, path.stat().st_size / 1e6, size / 1e6, saving["read"], saving["compute"]]
            )
            for way, count in {
                "A call": _call,
                "A command": partial(_command, "triangles"),
            }.items():
                counts.append([ids, way, *_compare(count, path, folder, 1 if bench.quick else 5)])
        finally:
            shutil.rmtree(folder, ignore_errors=True)
    columns = [
        "Ids",
        "Run as",
        "From text: total (s)",
        "compute (s)",
        "Saved: total (s)",
        "read (s)",
    ]
    yield Table(
        f"`triangles` on {numbered.stem}, from text and from a saved graph",
        [*columns, "Saved total / compute from text"],
        counts,
    )
    columns = ["Ids", "Text (MB)", "Saved (MB)", "Read (s)", "Save (s)"]
    yield Table(f"`load` on {numbered.stem}", columns, sizes)


def _compare(count: Callable[[Path], Any], text: Path, saved: Path, rounds: int) -> list[Any]:
    """The two take turns, after one run that warms the caches."""
    count(saved)
    turns = [(count(text), count(saved)) for _ in range(rounds)]
    agree(*(result["triangles"] for turn in turns for result in turn))

    def seconds(side: int, phase: str) -> float:
        return median(turn[side]["seconds"][phase] for turn in turns)

    compute, total = seconds(0, "compute"), seconds(1, "total")
    return [seconds(0, "total"), compute, total, seconds(1, "read"), f"{total / compute:.2f}x"]


def _call(source: Path) -> Any:
    return tripeel.triangles(source).to_dict()


def _command(*arguments: Any) -> Any:
    return json.loads(run_process(TRIPEEL, *arguments, "--json", "-q").answer)


def _write_labelled(numbered: Path, path: Path) -> None:
    import pyarrow as pa
    import pyarrow.compute as pc
    from pyarrow import csv

    table = csv.read_csv(numbered, parse_options=csv.ParseOptions(delimiter="\t"))
    labels = [pc.utf8_replace_slice(ids.cast("string"), 0, 0, "user_") for ids in table.columns]
    csv.write_csv(
        pa.table(labels, table.column_names), path, csv.WriteOptions(quoting_style="none")
    )
