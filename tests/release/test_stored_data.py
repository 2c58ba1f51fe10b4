"""What a released commit wrote still opens. The samples are never written again."""

import copy
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import tripeel
from tests.graphs import KARATE
from tests.streams import answers, naive_sketch

SAMPLES = Path(__file__).parent / "samples"


def test_an_output_folder_is_read_and_replaced(tmp_path):
    """It is the karate club's 2-core, in two parts."""
    folder = shutil.copytree(SAMPLES / "two-core", tmp_path / "two-core")
    stored = tripeel.cores(folder, k=0).table
    assert stored.equals(tripeel.cores(KARATE, k=2).table)
    assert len(stored) == 77
    tripeel.cores(KARATE, k=4, output=folder)
    assert tripeel.triangles(folder).edges == 25


@pytest.mark.parametrize("partitions", [None, 3])
def test_a_saved_graph_of_version_1_opens(partitions):
    """It is the karate club with labels, a self-loop and a repeat, in two blocks and with lists."""
    with tripeel.load(SAMPLES / "karate-1.tripeel", partitions=partitions) as graph:
        assert (graph.vertices, graph.edges, graph.self_loops, graph.duplicates) == (34, 78, 1, 1)
        assert tripeel.triangles(graph).triangles == 45
        assert tripeel.cycles(graph).edges == 79
        leader = tripeel.followers(graph, top=1).top[0]
    assert (leader.user, leader.followers) == ("member 34", 17)


@pytest.mark.parametrize("protocol", [2, 5])
def test_a_pickled_sketch_opens_and_goes_on(protocol):
    stored = pickle.loads((SAMPLES / f"sketch-{protocol}.pickle").read_bytes())
    fresh = tripeel.CountSketch(depth=3, width=16, seed=5)
    fresh.update([7, 7, -3, 2**40], counts=[1, 10, 4, 2])
    assert stored == fresh == pickle.loads(pickle.dumps(stored)) == copy.copy(stored)
    stored.update(7)
    assert stored.merge(fresh).estimate(7) == 23


def test_a_pickled_sketch_opens_before_tripeel_is_imported():
    program = "import pickle, sys; print(pickle.load(sys.stdin.buffer).estimate(7))"
    stored = (SAMPLES / "sketch-5.pickle").read_bytes()
    assert subprocess.check_output([sys.executable, "-c", program], input=stored) == b"11\n"


def test_a_streaming_checkpoint_resumes(spark, tmp_path):
    """It was stopped after two batches of 40 rows."""
    checkpoint = shutil.copytree(SAMPLES / "checkpoint", tmp_path / "checkpoint")
    rows = spark.readStream.load(format="rate-micro-batch", rowsPerBatch=40, numPartitions=2)
    running = tripeel.sketch_streaming(
        rows, rows.value % 7, depth=3, width=16, seed=5, limit=160, checkpoint=checkpoint
    )
    assert answers(running.wait()) == naive_sketch([at % 7 for at in range(160)], 3, 16, 5)
