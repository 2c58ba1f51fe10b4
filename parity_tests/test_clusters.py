"""Every command through `--cluster`, on two Dask workers and on two Spark executors."""

import psutil
import pytest

import tripeel
from parity_tests import cluster_driver
from tests.graphs import skewed, write_rows

APART = [pytest.param(f"{name} apart", marks=pytest.mark.hosts) for name in ("dask", "spark")]


@pytest.fixture(
    scope="module", params=["dask", pytest.param("spark", marks=pytest.mark.slow), *APART]
)
def cluster(request, tmp_path_factory):
    backend, _, apart = request.param.partition(" ")
    folder = tmp_path_factory.mktemp(backend)
    with cluster_driver.driven_cluster(backend, folder, bool(apart)) as running:
        yield running


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    folder, rows = tmp_path_factory.mktemp("inputs"), skewed(300, 4000, seed=1)
    (folder / "items").write_text("".join(f"{source}\n" for source, _ in rows))
    return {
        "GRAPH": write_rows(folder / "g.csv", rows),
        "LABELLED": write_rows(folder / "l.csv", [(f"v{a}", f"v{b}") for a, b in rows]),
        "LARGE": write_rows(folder / "large.csv", skewed(3000, 150_000, seed=5)),
        "ITEMS": folder / "items",
    }


def answer(result):
    return {key: value for key, value in result.items() if key not in ("backend", "seconds")}


@pytest.mark.parametrize(
    "command",
    [
        "triangles GRAPH",
        "triangles LABELLED -C 3",
        "estimate GRAPH -C 2 -R 3",
        "clustering LABELLED -o OUTPUT",
        "cores GRAPH -o OUTPUT",
        "densest GRAPH",
        "smallest-dense GRAPH --rho 4",
        "cycles GRAPH",
        "cycles GRAPH --method rs-r --max-id 150",
        "followers GRAPH",
        "followers GRAPH --method rdd-g",
        "followers GRAPH --method dset",
        "sketch ITEMS --top 3",
        "generate --scale 6 -o OUTPUT",
    ],
)
def test_a_cluster_gives_the_embedded_answer(cluster, inputs, cli_json, tmp_path, command):
    def arguments(output):
        paths = {**inputs, "OUTPUT": tmp_path / output}
        return [paths.get(word, word) for word in command.split()] + [
            "--seed",
            5,
            "--partitions",
            2,
        ]

    remote = cluster.call(cluster_driver.command, *arguments("a.csv"), "--cluster", cluster.address)
    assert remote["backend"] == cluster.backend
    embedded = cli_json(*arguments("b.csv"))
    assert answer(remote) == answer(embedded)
    if "OUTPUT" in command:
        assert (tmp_path / "a.csv").read_text() == (tmp_path / "b.csv").read_text()


@pytest.mark.parametrize(
    ("job", "arguments"),
    [
        ("triangles", {"colors": 3}),
        ("cores", {}),
        ("estimate", {"colors": 2, "repeats": 3}),
        ("triangles", {"method": "tiled"}),
        pytest.param("clustering", {"method": "tiled", "per_edge": True}, marks=pytest.mark.slow),
    ],
)
def test_a_killed_worker_changes_no_answer(cluster, inputs, tmp_path, job, arguments):
    # Tiling needs a graph of several parts, and its first steps go to the ranking.
    tiled = arguments.get("method") == "tiled"
    path, budget, steps = (inputs["LARGE"], "1MB", 14) if tiled else (inputs["GRAPH"], "40kB", 6)
    options = {"partitions": 4, "task_memory": budget, "seed": 5}
    undisturbed = getattr(tripeel, job)(path, **options, **arguments)
    options["cluster"] = cluster.address
    disturbed = cluster.call(
        cluster_driver.run_and_kill_a_worker, job, path, options, arguments, tmp_path, steps
    )
    assert answer(disturbed) == answer(undisturbed.to_dict())
    # The kill came mid-job: the job had taken steps before it, and took more after it.
    assert not psutil.pid_exists(int((tmp_path / "victim").read_text()))
    assert 0 < int((tmp_path / "steps-before").read_text()) < cluster_driver.steps_taken(tmp_path)
