"""Groups, features, cycles and graph documents are the same on every engine."""

import networkx as nx
import pandas as pd
import pytest

import tripeel
from tests.graphs import skewed, write_rows
from tests.trusses import groups as near_cliques

ROWS = [(f"v{a}", f"v{b}") for a, b in near_cliques(6, 150, seed=1) + skewed(150, 500, seed=1)]
CASES = {
    "groups by edges": (tripeel.groups, "csv", {"top": 2}),
    "weighted groups": (tripeel.groups, "csv", {"top": 3, "combine": "count"}),
    "groups by triangles": (tripeel.groups, "csv", {"top": 2, "by": "triangles"}),
    "groups by truss": (tripeel.groups, "csv", {"by": "truss"}),
    "features": (
        tripeel.features,
        "csv",
        {"combine": "count", "vertices": [f"v{at}" for at in range(0, 200, 3)]},
    ),
    "cycles": (tripeel.cycles, "csv", {}),
    "gexf": (tripeel.truss, "gexf", {}),
}


@pytest.mark.parametrize("case", CASES)
def test_the_answer_and_the_file_are_the_same(on_both, tmp_path, case):
    job, suffix, options = CASES[case]
    path = write_rows(tmp_path / "g.csv", [("source", "target"), *ROWS])

    def writing(*arguments, backend, **options):
        output, partitions = tmp_path / f"{backend}.{suffix}", 3 if backend == "dask" else 2
        return job(*arguments, output=output, backend=backend, partitions=partitions, **options)

    on_both(writing, path, **options)
    on_dask, on_spark = ((tmp_path / f"{name}.{suffix}").read_text() for name in ("dask", "spark"))
    assert on_dask == on_spark
    assert on_dask.count("\n") > 10


def test_a_spark_frame_gets_its_features_as_a_spark_frame(spark):
    frame = spark.createDataFrame(ROWS, ["source", "target"])
    options = {"include": "in_degree,clustering,core"}
    table = tripeel.features(frame, **options).table
    assert type(table) is type(frame)
    pd.testing.assert_frame_equal(
        table.toPandas(), tripeel.features(nx.DiGraph(ROWS), **options).table
    )
