"""Parsing alone, against Arrow's CSV reader, and how the whole read grows with the rows."""

import gzip
from collections.abc import Callable, Iterator
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

import tripeel
from benchmarks.harness import Bench, Table, agree, cached, clocked, ratio
from tripeel._job.engines import start_engine
from tripeel._job.options import EngineOptions
from tripeel.core.read.files import read_files
from tripeel.core.read.rows import ReadOptions

_TABS = csv.ParseOptions(delimiter="\t")
_IDS = ["source", "target"]


def _labels(ids: Any) -> Any:
    return pc.binary_join_element_wise("user", ids.cast("string"), "-")


def _long(ids: Any) -> Any:
    return pc.add(pc.multiply(ids, 1_000_000_007), 10**18)


_FORMS: dict[str, Callable[[pa.Table], pa.Table]] = {
    "integers": lambda table: table,
    "weighted": lambda table: table.append_column("weight", pc.divide(table[1], 64.0)),
    "19-digit integers": lambda table: pa.table([_long(each) for each in table.columns], _IDS),
    "labels": lambda table: pa.table([_labels(each) for each in table.columns], _IDS),
}


def _as_tuples(text: bytes) -> bytes:
    return b"(" + text.rstrip().replace(b"\t", b", ").replace(b"\n", b")\n(") + b")\n"


_STORED: dict[str, tuple[Callable[[bytes], bytes], EngineOptions]] = {
    "saved tuples": (_as_tuples, {}),
    "gzip, 6 MB a task": (partial(gzip.compress, compresslevel=1), {"task_memory": "6MB"}),
}


def run(bench: Bench) -> Iterator[Table]:
    graph = bench.kronecker(18)
    rows = []
    for form in _FORMS:
        path = _saved(graph, form, share=1)
        ours = bench.repeat(partial(clocked, partial(parse_rows, path)))
        arrows = bench.repeat(partial(clocked, partial(_parse_with_arrow, path, form)))
        count = agree(ours.answer, arrows.answer)
        rows.append(
            [form, count, ours.seconds, arrows.seconds, ratio(arrows.seconds, ours.seconds)]
        )
    yield Table("Parsing text", ["Ids", "Rows", "tripeel (s)", "Arrow (s)", "Speed-up"], rows)

    rows = []
    for form in ("integers", "19-digit integers", "labels"):
        tenth, whole = (
            bench.repeat(partial(clocked, partial(_load, _saved(graph, form, share))))
            for share in (10, 1)
        )
        rows.append(
            [form, whole.answer, tenth.seconds, whole.seconds, ratio(whole.seconds, tenth.seconds)]
        )
    agree(*(row[1] for row in rows))
    columns = ["Ids", "Edges", "A tenth (s)", "All rows (s)", "Growth"]
    yield Table("Reading, numbering and cleaning ten times the rows", columns, rows)

    rows = []
    for form, (_, options) in _STORED.items():
        tenth, whole = (
            bench.repeat(
                partial(clocked, partial(parse_rows, _stored(graph, form, share), options)), times=3
            )
            for share in (10, 1)
        )
        count = agree(whole.answer, parse_rows(graph))
        rows.append(
            [form, count, tenth.seconds, whole.seconds, ratio(whole.seconds, tenth.seconds)]
        )
    columns = ["Stored as", "Rows", "A tenth (s)", "All rows (s)", "Growth"]
    yield Table("Parsing ten times the rows", columns, rows)


def _stored(graph: Path, form: str, share: int) -> Path:
    def write(path: Path) -> None:
        _, _, text = _saved(graph, "integers", share).read_bytes().partition(b"\n")
        path.write_bytes(_STORED[form][0](text))

    return cached(f"{graph.stem}-{form.partition(',')[0].replace(' ', '-')}-{share}", write)


def _saved(graph: Path, form: str, share: int) -> Path:
    def write(path: Path) -> None:
        table = csv.read_csv(graph, parse_options=_TABS)
        layout = csv.WriteOptions(delimiter="\t", quoting_style="none")
        csv.write_csv(_FORMS[form](table[: len(table) // share]), path, layout)

    return cached(f"{graph.stem}-{form.replace(' ', '-')}-{share}.tsv", write)


def parse_rows(path: Path, options: EngineOptions | None = None) -> int:
    with closing(start_engine(options or {})) as engine:
        return read_files(engine, [str(path)], ReadOptions()).extent.rows


def _parse_with_arrow(path: Path, form: str) -> int:
    """Only the two id columns, and labels into dictionaries, as tripeel does."""
    kind = pa.dictionary(pa.int32(), pa.string()) if form == "labels" else pa.int64()
    columns = csv.ConvertOptions(include_columns=_IDS, column_types=dict.fromkeys(_IDS, kind))
    return len(csv.read_csv(path, parse_options=_TABS, convert_options=columns))


def _load(path: Path) -> int:
    with tripeel.load(path) as graph:
        return graph.edges
