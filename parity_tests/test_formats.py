"""Each format's pieces travel to either engine's workers, and its declared vertices count."""

import networkx as nx
import pyarrow as pa
import pytest
from deltalake import write_deltalake

import tripeel
from parity_tests.servers import s3_server
from tests.formats import WRITERS
from tests.reading import read_quietly, saved

# One of each kind of piece. The rest differ only in their parsing.
USUAL = ("g.graph", "g.adjlist", "g.graphml")


@pytest.mark.parametrize(
    "writer",
    [pytest.param(each, marks=[pytest.mark.slow] * (each.file not in USUAL)) for each in WRITERS],
    ids=lambda writer: writer.file,
)
def test_average_clustering_is_networkxs(on_both, tmp_path, writer):
    graph = nx.Graph(nx.karate_club_graph().edges)
    graph.add_nodes_from([34, 35] if writer.declares else [])
    graph = nx.convert_node_labels_to_integers(graph, writer.first or 0)
    result = on_both(tripeel.clustering, saved(tmp_path, writer.content(graph), writer.file))
    assert result.vertices == len(graph)
    assert result.average_clustering == pytest.approx(nx.average_clustering(graph))


@pytest.mark.slow
def test_a_delta_table_on_s3(dask_engine, tmp_path):
    for ids in (["x y", "z"], ["a b", "c"]):
        table = pa.table({"src": ids, "dst": ["c", "d"]})
        write_deltalake(tmp_path, table, partition_by=["src"], mode="overwrite")
    with s3_server() as s3:
        for file in filter(lambda path: path.is_file(), tmp_path.rglob("*")):
            key = f"table/{file.relative_to(tmp_path)}"
            s3.direct.call_s3("put_object", Bucket="edges", Key=key, Body=file.read_bytes())
        rows = read_quietly(dask_engine, "s3://edges/table", storage_options=s3.options)
    assert rows == [("a b", "c"), ("c", "d")]
