"""Ids come back as they went in: in tables, among members, from lookups and in files."""

import json
import random
from decimal import Decimal
from uuid import UUID

import networkx as nx
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import tripeel

GRAPH = nx.karate_club_graph()
BYTES = [random.Random(seed).randbytes(16) for seed in range(33)] + [b"printable 16 b's"]
WIDE = [7, 10, 2**63 - 1] + [2**64 - 3**power for power in range(31)]
KINDS = {
    "uuid": (pa.uuid(), [UUID(bytes=each) for each in BYTES]),
    "16 bytes": (pa.binary(16), BYTES),
    "bytes": (pa.binary(), [b"\\xff", b"\xff", b"a\0", str(UUID(int=5)).encode(), *BYTES[4:]]),
    "uint64": (pa.uint64(), WIDE),
    "decimal": (pa.decimal128(38, 2), [-(10**35), *WIDE[1:]]),
}
each_kind = pytest.mark.parametrize("name", KINDS)


def edges_of(name):
    kind, ids = KINDS[name]
    values = [each.bytes if name == "uuid" else each for each in ids]
    column = pa.array(values, getattr(kind, "storage_type", kind)).cast(kind)
    sources, targets = zip(*GRAPH.edges, strict=True)
    return pa.table({"src": column.take(list(sources)), "dst": column.take(list(targets))})


def check_tables(tmp_path, name, **options):
    kind, ids = KINDS[name]
    graph = nx.relabel_nodes(GRAPH, dict(enumerate(ids)))
    pq.write_table(edges_of(name), tmp_path / "in", row_group_size=1)
    with tripeel.load(tmp_path / "in", partitions=3, **options) as loaded:
        tripeel.cores(loaded, output=tmp_path / "out.parquet")
        cores = pq.read_table(tmp_path / "out.parquet")
        assert cores["vertex"].type == kind
        rows = list(zip(cores["vertex"].to_pylist(), cores["core"].to_pylist(), strict=True))
        assert rows == sorted(nx.core_number(graph).items())
        listed = tripeel.triangles(loaded, vertices=[ids[0]], table="arrow").table
        assert set(listed.schema.types) == {kind}
        assert len(listed) == nx.triangles(graph, ids[0])
        assert all(graph.has_edge(a, b) for a, b, _ in (row.values() for row in listed.to_pylist()))


@each_kind
def test_tables(tmp_path, name):
    check_tables(tmp_path, name)


@pytest.mark.parametrize("name", ["uuid", "uint64"])
def test_tables_on_each_engine(backend, tmp_path, name):
    check_tables(tmp_path, name, backend=backend)


@each_kind
def test_members_and_frames(name):
    ids, edges = KINDS[name][1], edges_of(name)
    members = sorted(ids[at] for at in tripeel.densest(list(GRAPH.edges)).members)
    pairs = [(ids[a], ids[b]) for a, b in GRAPH.edges]
    for source in (edges, edges.to_pandas(), pairs):
        assert list(tripeel.densest(source, partitions=4).members) == members
    frame = edges.to_pandas()
    table = tripeel.cores(frame, table=True).table
    assert len(frame.merge(table, left_on="src", right_on="vertex")) == len(frame)


@each_kind
def test_the_command_line_takes_the_ids_that_it_prints(cli, cli_json, tmp_path, name):
    pq.write_table(edges_of(name), source := tmp_path / "in")
    members = cli_json("densest", source, "-o", tmp_path / "out.jsonl")["members"]
    rows = map(json.loads, (tmp_path / "out.jsonl").read_text().splitlines())
    assert {row[end] for row in rows for end in ("source", "target")} == set(members)
    assert str(members[0]) in cli("densest", source).stdout
    cli_json("cores", source, "-o", tmp_path / "out.csv", "--verbatim")
    shown = pd.read_csv(tmp_path / "out.csv", dtype=str)["vertex"]
    assert cli_json("triangles", source, "--vertices", ",".join(shown))["triangles"] == 45


@pytest.mark.parametrize(
    ("pairs", "ids"),
    [
        ([(-1, 5), (5, 2**63)], [-1, 5, 2**63]),
        ([(1, 2**127), (2**127, Decimal(2))], [1, 2, 2**127]),
        ([(b"a", "b"), (b"b", "c")], ["a", "b", "c"]),
        ([("a", "1"), (1, 2**63)], ["1", str(2**63), "a"]),
    ],
)
@pytest.mark.parametrize("partitions", [1, 2])
def test_ids_of_several_types(pairs, ids, partitions):
    table = tripeel.cores(pairs, table="arrow", partitions=partitions).table
    assert table["vertex"].to_pylist() == ids


def test_a_dask_frame_of_bytes():
    import dask
    import dask.dataframe as dd

    with dask.config.set({"dataframe.convert-string": False}):
        frame = dd.from_pandas(edges_of("bytes").to_pandas(), 2)
    table = tripeel.cores(frame, table=True).table.compute()
    assert list(table["vertex"]) == sorted(KINDS["bytes"][1])


@pytest.mark.parametrize("name", ["bytes", "decimal"])
def test_a_spark_frame_joins_back(spark, name):
    frame = spark.createDataFrame(edges_of(name))
    table = tripeel.cores(frame, table=True).table
    assert table.schema["vertex"].dataType == frame.schema["src"].dataType
    assert frame.join(table, frame.src == table.vertex).count() == len(GRAPH.edges)


@pytest.mark.parametrize(
    ("kind", "ends"), [(pl.Int128, [-(2**127), 2**127 - 1]), (pl.UInt128, [0, 2**128 - 1])]
)
def test_polars_128_bit_integers_join_back(kind, ends):
    graph = nx.relabel_nodes(GRAPH, dict(enumerate([*WIDE[:32], *ends])))
    edges = pl.DataFrame(list(graph.edges), dict.fromkeys(["src", "dst"], kind), orient="row")
    cores = tripeel.cores(edges).table
    assert (cores["vertex"].dtype, cores.rows()) == (kind, sorted(nx.core_number(graph).items()))
    assert len(edges.join(cores, left_on="src", right_on="vertex")) == len(edges)


def test_integers_too_wide_for_polars_are_text_there():
    table = tripeel.cores([(2**200, 1)], table="polars").table
    assert table["vertex"].to_list() == ["1", str(2**200)]
