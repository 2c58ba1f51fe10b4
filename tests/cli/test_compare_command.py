"""`tripeel compare`. Each comparison starts a JVM, so there are only two."""

import json
import re
from importlib import import_module

import pytest

import tripeel
from tests.graphs import KARATE, complete, write_rows
from tripeel._compare.results import JOBS


@pytest.mark.slow
def test_a_sampled_job_agrees_under_one_seed(cli, tmp_path):
    path = tmp_path / "<b>.csv"
    path.write_text(f"{KARATE.read_text()}lonely\n")
    flags = ["--sweep", "colors=2", "-R", 4, "--seed", 5, "--on-bad-rows", "skip", "--trials", 1]
    conf = ["--conf", "spark.app.name=secret", "--report", tmp_path / "r.html"]
    run = cli("compare", "estimate", path, *flags, *conf, "--json")
    assert run.exit_code == 0, run.stderr
    found = json.loads(run.stdout)
    assert (found["agree"], found["differences"], found["seed"]) == (True, [], 5)
    assert found["options"] == {"repeats": 4, "on_bad_rows": "skip"}

    dask, spark = found["measurements"]
    assert [dask["backend"], spark["backend"]] == ["dask", "spark"]
    runs = tripeel.estimate(KARATE, colors=2, repeats=4, seed=5).runs
    for each in (dask, spark):
        assert (each["settings"], each["answer"]["runs"]) == ({"colors": 2}, runs)
        *phases, total = each["seconds"].values()
        assert min(phases) > 0
        assert sum(phases) < total
    assert spark["peak_bytes"] > dask["peak_bytes"] + 200e6  # The JVM and its Python workers.

    page = (tmp_path / "r.html").read_text()
    assert "The answers agree" in page
    assert "&lt;b&gt;.csv" in page
    assert "secret" not in page + run.stdout


@pytest.mark.slow
def test_a_disagreement_exits_with_1(cli, tmp_path, monkeypatch):
    path, module = tmp_path / "g.csv", import_module("tripeel._api.compare")
    run_trial = module.run_trial

    def on_a_file_that_changes(job, source, options):
        write_rows(path, complete(4 if options["backend"] == "dask" else 5))
        return run_trial(job, source, options)

    monkeypatch.setattr(module, "run_trial", on_a_file_that_changes)
    run = cli("compare", "triangles", path, "--trials", 1)
    assert run.exit_code == 1
    assert run.stdout.startswith("The answers DIFFER (one trial, seed 0).")
    assert "triangles is 4 on Dask but 10 on Spark" in run.stdout
    assert re.search(r"^Triangles +4 +10$", run.stdout, re.MULTILINE)
    assert re.search(r"^Peak memory +[\d,]+ MB +[\d,]+ MB +[\d.]+x$", run.stdout, re.MULTILINE)


@pytest.mark.slow
def test_spark_connect_is_compared_and_its_token_is_not_shown(cli, connect_address, tmp_path):
    flags = ["--spark-cluster", f"{connect_address}/;x-key=hunter2", "--trials", 1]
    run = cli(
        "compare", "truss", KARATE, "-k", 5, *flags, "--json", "--report", tmp_path / "r.html"
    )
    assert run.exit_code == 0, run.stderr
    measurements = json.loads(run.stdout)["measurements"]
    assert [each["answer"]["subgraph_edges"] for each in measurements] == [14, 14]
    assert [each["driver_only"] for each in measurements] == [False, True]
    assert "hunter2" not in run.stdout + run.stderr + (tmp_path / "r.html").read_text()


@pytest.mark.parametrize("job", JOBS)
def test_every_job_brings_its_own_flags(cli, job):
    own, compared = (
        set(re.findall(r"^  (?:-\w, )?(--?[\w-]+)", cli(*words, "--help").stdout, re.MULTILINE))
        for words in ([job], ["compare", job])
    )
    assert own - compared == own & {
        "--backend",
        "--cluster",
        "--output",
        "--verbatim",
        "--plot",
        "--explain",
    }
    assert compared - own == {
        "--trials",
        "--sweep",
        "--report",
        "--dask-cluster",
        "--spark-cluster",
    }


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("generate", "No such command"),
        ("triangles --sweep colours=2", "with one of method, colors"),
        ("triangles --sweep colors", "expected FLAG=A,B"),
        ("triangles --sweep colors=2,x", "'x' is not a valid"),
        ("triangles --sweep method=auto,quick", "'quick' is not one of"),
        ("triangles --sweep max-id=2 --sweep max_id=3", "swept twice"),
        ("triangles --sweep colors=2 -C 3", "cannot also be given"),
        ("smallest-dense", "Missing option '--rho'"),
    ],
)
def test_wrong_usage(cli, words, message):
    run = cli("compare", *words.split(), KARATE)
    assert (run.exit_code, run.stdout) == (2, "")
    assert message in run.stderr
