"""A small file cannot take gigabytes, and a large one is read in pieces, each part once."""

import gzip
import io
import json
import tracemalloc
from contextlib import closing

import networkx as nx
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from pyarrow import feather

from tests.formats import graph_of, into_bytes, zipped
from tests.reading import parse, saved
from tripeel import InputError, TripeelWarning
from tripeel._job.engines import start_engine
from tripeel.core.read.formats.tables import arrays, numpy
from tripeel.core.read.formats.tables.feather import FeatherFile
from tripeel.core.read.formats.tables.numpy import NpyFile, NpzFile
from tripeel.core.read.locating.inputs import Input
from tripeel.core.read.rows import ReadOptions
from tripeel.core.read.sniff.decide import decide

GROWTH = "100 times the size of the file, which is the limit"


def pairs_of(parsed):
    return np.concatenate([block.pairs for block in parsed.blocks.collect()])


@pytest.mark.parametrize(
    ("name", "start", "repeated"),
    [
        ("g.gml", b"graph [", b" a ["),
        ("g.json", b'{"links": [', b"[],"),
        ("g.adjlist", b"1", b" 2"),
        ("g.net", b"*Vertices 2\n*Edgeslist\n1", b" 2"),
        ("g.graphml", b"<graphml><graph>", b"<a/>"),
    ],
    ids=range(5),
)
@pytest.mark.parametrize("archived", [False, True])
def test_what_is_held_whole_may_not_grow_without_end(
    dask_engine, tmp_path, name, start, repeated, archived
):
    content = start + repeated * (17 * 2**20 // len(repeated))
    packed = zipped({name: content}) if archived else gzip.compress(content, 1)
    with pytest.raises(InputError, match=GROWTH):
        parse(dask_engine, saved(tmp_path, packed, f"{name}.gz"))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("graph [" + " a [" * 2000, "nested over 1,000 deep"),
        ("<graphml>" + "<a>" * 2000, "nested over 1,000 deep"),
        ('<graphml><graph id="' + "x" * (17 << 20), "over the limit of 16 MiB"),
    ],
    ids=range(3),
)
def test_depth_and_length(dask_engine, tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        parse(dask_engine, saved(tmp_path, content))


def test_long_text_between_tags_is_no_long_tag(dask_engine, tmp_path):
    content = f'<graphml><graph><data>{"x" * (17 << 20)}</data><node id="a"/></graph></graphml>'
    with pytest.warns(TripeelWarning, match="no edges"):
        assert graph_of(dask_engine, saved(tmp_path, content))[0] == {"a"}


@pytest.mark.parametrize("archived", [False, True])
@pytest.mark.parametrize(
    "lines_of",
    [nx.generate_gml, nx.generate_graphml, lambda graph: [json.dumps(nx.node_link_data(graph))]],
    ids=["gml", "graphml", "json"],
)
def test_a_document_may_repeat_a_long_attribute(dask_engine, tmp_path, lines_of, archived):
    graph = nx.path_graph(1000)
    nx.set_edge_attributes(graph, "the same terms " * 1200, "licence")
    content = "\n".join(lines_of(graph)).encode()
    packed = zipped({"g": content}) if archived else gzip.compress(content)
    assert len(content) > max(16 << 20, 100 * len(packed))
    assert len(pairs_of(parse(dask_engine, saved(tmp_path, packed)))) == 999


@pytest.mark.parametrize("order", ["C", "F"])
@pytest.mark.parametrize("name", ["g.npz", "g.npy.gz"])
def test_a_matrix_may_be_mostly_zeros(dask_engine, tmp_path, monkeypatch, name, order):
    monkeypatch.setattr(numpy, "_ALLOWANCE", 1 << 20)
    monkeypatch.setattr(NpzFile, "allowance", 1 << 20)
    matrix = np.array(np.random.default_rng(0).random((1100, 1100)) < 0.001, float, order=order)

    def read(array):
        if name == "g.npz":
            content = into_bytes(lambda file: np.savez_compressed(file, adj=array))
        else:
            content = gzip.compress(into_bytes(lambda file: np.save(file, array)))
        return sorted(pairs_of(parse(dask_engine, saved(tmp_path, content, name))).tolist())

    assert read(matrix) == np.argwhere(matrix).tolist()
    with pytest.raises(InputError, match=GROWTH):
        read(matrix.reshape(-1, 2))


def test_feather_may_repeat_a_long_attribute(dask_engine, tmp_path, monkeypatch):
    monkeypatch.setattr(FeatherFile, "allowance", 16 << 20)
    ids = np.arange(20_000)
    table = pa.table({"source": ids, "target": ids + 1, "terms": ["x" * 2000] * len(ids)})
    feather.write_feather(table, tmp_path / "g", "zstd", chunksize=1000)
    monkeypatch.setattr("tripeel.core.read.formats.tables.feather.rows_to_fetch", lambda _: 1000)
    assert len(pairs_of(parse(dask_engine, tmp_path / "g"))) == len(ids)


def test_an_array_is_refused_by_its_header(dask_engine, tmp_path):
    header = {"descr": "<i8", "fortran_order": False, "shape": (200_000_000, 2)}
    content = into_bytes(lambda file: np.lib.format.write_array_header_1_0(file, header))
    with pytest.raises(InputError, match=GROWTH):
        parse(dask_engine, saved(tmp_path, gzip.compress(content)))


@pytest.mark.parametrize("compression", ["zstd", "lz4"])
def test_feather_is_refused_before_it_is_unpacked(dask_engine, tmp_path, monkeypatch, compression):
    table = pa.table({"a": np.zeros(1 << 20, int), "b": np.zeros(1 << 20, int)})
    feather.write_feather(table, tmp_path / "g", compression, chunksize=len(table))
    monkeypatch.setattr(FeatherFile, "allowance", 1 << 20)
    monkeypatch.setattr(pa.ipc.RecordBatchFileReader, "get_batch", lambda *_: pytest.fail("read"))
    with pytest.raises(InputError, match=GROWTH):
        parse(dask_engine, tmp_path / "g")


@pytest.mark.parametrize(
    "content", ["p edge 33000000 1\ne 1 2\n", "*Vertices 33000000\n*Arcs\n1 2"]
)
def test_a_few_bytes_cannot_declare_millions_of_vertices(dask_engine, tmp_path, content):
    with pytest.warns(TripeelWarning, match="33,000,000 vertices.*limit"):
        assert parse(dask_engine, saved(tmp_path, content)).isolated is None


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("order", ["C", "F"])
@pytest.mark.parametrize("shape", ["edges", "two rows", "fields", "matrix"])
def test_each_layout_of_an_array_in_pieces(dask_engine, tmp_path, monkeypatch, shape, order, pack):
    monkeypatch.setattr(arrays, "_BATCH_BYTES", 1 << 13)
    matrix = np.triu(np.random.default_rng(0).random((1100, 1100)) < 0.004, 1)
    pairs = np.argwhere(matrix).astype(">i4")
    array = {
        "edges": np.column_stack([pairs, np.ones(len(pairs), int)]),
        "two rows": pairs.T,
        "fields": np.rec.fromarrays(pairs.T[::-1], names="dst,src"),
        "matrix": matrix,
    }[shape]
    np.save(file := io.BytesIO(), np.array(array, order=order))
    found = pairs_of(parse(dask_engine, saved(tmp_path, pack(file.getvalue())), partitions=3))
    assert sorted(found.tolist()) == pairs.tolist()


def test_the_driver_does_not_hold_an_array(tmp_path):
    np.save(path := tmp_path / "g.npy", np.random.default_rng(0).integers(0, 999, (1 << 21, 2)))
    tracemalloc.start()
    found = NpyFile.inspect(Input("g", str(path), path.stat().st_size), ReadOptions())
    found.finish(decide(found.sample, ReadOptions()))
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < path.stat().st_size / 4


@pytest.mark.parametrize("task_memory", ["2MB", "1GB"])
def test_a_giant_row_group_is_decoded_a_few_times_at_most(tmp_path, monkeypatch, task_memory):
    pairs = np.random.default_rng(0).integers(0, 99_999, (1 << 21, 2))
    pq.write_table(pa.table(list(pairs.T), ["src", "dst"]), tmp_path / "g", len(pairs))
    sizes, iter_batches = [], pq.ParquetFile.iter_batches

    def counted(file, *arguments, **options):
        for batch in iter_batches(file, *arguments, **options):
            sizes.append(len(batch) if file.num_row_groups == 1 else 0)
            yield batch

    monkeypatch.setattr(pq.ParquetFile, "iter_batches", counted)
    with closing(start_engine({"task_memory": task_memory})) as engine:
        parsed = parse(engine, tmp_path / "g", partitions=24)
        assert len(parsed.blocks) >= 4
        assert np.array_equal(pairs_of(parsed), pairs)
    assert len(pairs) <= sum(sizes) < 3 * len(pairs)
