"""One case of each job on each engine. `make test-versions` runs this in other environments."""

import networkx as nx
import pandas as pd
import pytest

import tripeel
from tests.graphs import KARATE
from tests.streams import answers, naive_sketch, skewed_items, text_of
from tripeel._jobs import JOB_LIST

CLUB = nx.karate_club_graph()
# The options of each job, and part of its answer for the karate club.
CASES = {
    "triangles": ({}, {"triangles": 45}),
    "estimate": ({"colors": 1, "seed": 1}, {"estimate": 45}),
    "clustering": ({}, {"average_clustering": pytest.approx(nx.average_clustering(CLUB))}),
    "cores": ({}, {"max_core": 4}),
    "truss": ({}, {"max_truss": 5}),
    "densest": ({}, {"size": 16, "density": 42 / 16}),
    "smallest_dense": ({"rho": 2}, {"size": 5}),
    "groups": ({"top": 2}, {"count": 2, "size": 21}),
    "features": ({}, {"rows": 34}),
    "cycles": ({"method": "rs-d"}, {"cycles": 0}),
    "triads": ({}, {"census": nx.triadic_census(nx.DiGraph(list(CLUB.edges)))}),
    "cliques": ({"k": 4}, {"cliques": 11}),
    "squares": ({}, {"squares": 154}),
    "followers": ({"method": "dset"}, {"users": 25}),
}
TESTED_BELOW = {"sketch"}


@pytest.mark.parametrize(
    "name", [job.name for job in JOB_LIST if job.compared and job.name not in TESTED_BELOW]
)
def test_a_graph_job(on_both, name):
    """A job that has no case yet must at least give one answer on both engines."""
    options, expected = CASES.get(name, ({}, {}))
    found = on_both(getattr(tripeel, name), KARATE, **options).to_dict()
    assert {key: found[key] for key in expected} == expected


def test_a_generated_folder_is_loaded_and_counted(backend, tmp_path):
    tripeel.generate(f"{tmp_path}/g/", scale=6, seed=1, backend=backend)
    expected = nx.Graph(pd.read_parquet(tmp_path / "g").to_numpy().tolist())
    with tripeel.load(tmp_path / "g", backend=backend) as graph:
        assert 3 * tripeel.triangles(graph).triangles == sum(nx.triangles(expected).values()) > 0


def test_a_served_stream_is_sketched(on_both, tmp_path):
    items = skewed_items(500)
    (tmp_path / "items").write_bytes(text_of(items))
    with tripeel.serve_stream(tmp_path / "items") as server:
        found = on_both(tripeel.sketch, server.address, depth=3, width=20, seed=2, limit=500)
    assert answers(found) == naive_sketch(items, 3, 20, 2)


def test_a_streaming_query_goes_on_from_its_checkpoint(spark, tmp_path):
    items, options = skewed_items(500), {"trigger": {"availableNow": True}}
    (tmp_path / "inbox").mkdir()
    lines = spark.readStream.text(str(tmp_path / "inbox"))
    for name, part in (("first", items[:300]), ("second", items[300:])):
        (tmp_path / "inbox" / name).write_bytes(text_of(part))
        found = tripeel.sketch_streaming(lines, checkpoint=tmp_path / "kept", **options).wait()
    assert answers(found) == naive_sketch(items)


def test_sparks_own_collections_go_in_and_come_out(spark):
    from tripeel.spark_impl.course import MR_ExactTC

    named = nx.relabel_nodes(CLUB, "v{}".format)
    frame = spark.createDataFrame(list(named.edges), ["source", "target"])
    assert dict(tripeel.cores(frame).table.collect()) == nx.core_number(named)
    rdd = spark.sparkContext.parallelize(list(CLUB.edges), 2)
    assert dict(tripeel.cores(rdd).table.collect()) == nx.core_number(CLUB)
    assert MR_ExactTC(rdd, 2) == 45


def test_the_command_line_runs_a_comparison(cli):
    result = cli("compare", "triangles", KARATE, "--trials", "1")
    assert (result.exit_code, "45" in result.stdout) == (0, True), result.stderr
