"""After `tripeel compile`, no job has to compile."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.processes import run_tripeel

pytestmark = pytest.mark.slow

JOBS = """
import sys
import numpy as np, pandas as pd, pyarrow as pa
import tripeel

if __name__ == "__main__":
    rows = np.random.default_rng(1).zipf(1.3, (90_000, 2)) % 9000
    frame = pd.DataFrame(rows, columns=["source", "target"])
    frame.to_parquet("small.parquet")
    (frame * 10**10).to_csv("sparse.csv.gz", index=False)
    ("user " + frame.astype(str)).to_csv("labels.csv", index=False)
    engine = dict(each.split("=") for each in sys.argv[1:])
    with tripeel.load("small.parquet", **engine) as graph:
        for method in ("broadcast", "tiled", "partitioned"):
            tripeel.clustering(graph, method=method, per_edge=True, output="out.csv")
        for job in ("triangles", "estimate", "cores", "truss", "densest", "cycles", "followers"):
            getattr(tripeel, job)(graph)
        tripeel.smallest_dense(graph, 5)
        tripeel.triads(graph)
        tripeel.squares(graph, table=False)
        tripeel.cliques(graph, k=4)
        tripeel.cliques(graph, largest=True)
    frame.assign(weight=np.random.default_rng(1).random(len(frame))).to_parquet("weights.parquet")
    with tripeel.load("weights.parquet", weight="weight", **engine) as graph:
        for job in (tripeel.clustering, tripeel.cores, tripeel.densest):
            job(graph)
    tripeel.generate("large.csv", scale=16, **engine)
    tripeel.triangles("large.csv", **engine)
    if not engine:
        frozen = rows.astype(np.uint32)
        frozen.flags.writeable = False
        arrays = [frozen, rows.astype(np.int16), np.asfortranarray(rows), rows[::2]]
        for source in ["sparse.csv.gz", "labels.csv", frame, pa.table(frame), *arrays]:
            tripeel.clustering(source, output="out.csv")
"""


@pytest.fixture(scope="module")
def cache(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cache")
    result = run_tripeel("compile", "--json", NUMBA_CACHE_DIR=str(folder))
    assert (result.returncode, result.stderr) == (0, "")
    assert 0 < json.loads(result.stdout)["compiled"] <= len(entries(folder))
    return folder


def entries(cache):
    return {path.name for path in cache.rglob("*.nbc")}


def test_every_kernel_is_compiled(cache):
    kernels = {
        f"{path.stem}.{name}"
        for path in (Path(__file__).parents[2] / "core").rglob("*.py")
        for name in re.findall(r"^@kernel\ndef (\w+)", path.read_text(), re.MULTILINE)
    }
    assert kernels == {name.partition("-")[0] for name in entries(cache)}


@pytest.mark.parametrize("engine", [[], ["cluster=local"], ["backend=spark"]], ids=str)
def test_other_inputs_and_engines_need_no_more(cache, engine, tmp_path):
    before = entries(cache)
    (tmp_path / "jobs.py").write_text(JOBS)
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    subprocess.run([sys.executable, "jobs.py", *engine], env=environment, cwd=tmp_path, check=True)
    assert sorted(entries(cache) - before) == []
