"""A comparison's checks, trials and page. tests/cli runs whole comparisons."""

import json
import os
import re
import shlex
import signal
import subprocess
import sys
import threading
from html.parser import HTMLParser
from importlib import import_module

import numpy as np
import psutil
import pyarrow as pa
import pytest

import tripeel
from tests.graphs import KARATE
from tripeel import CompareResult, InputError, OutputError, UsageError
from tripeel._api.compare import _differences, _plain, _Series, _without_credentials
from tripeel._compare.command import command_of
from tripeel._compare.memory import FamilyWatch
from tripeel._compare.report import render_report
from tripeel._compare.results import Trial
from tripeel._compare.tables import winner
from tripeel._compare.trial import Outcome, run_trial
from tripeel._job.results import Seconds


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"job": "generate"}, UsageError, "job must be one of"),
        ({"source": np.ones((1, 2))}, UsageError, "one or more paths"),
        ({"source": "-"}, UsageError, "only once"),
        ({"trials": 0}, UsageError, "at least 1"),
        ({"backend": "dask"}, UsageError, "it runs both"),
        ({"output": "t.csv"}, UsageError, "takes no output"),
        ({"dask_cluster": object()}, UsageError, "by its address"),
        ({"sweep": {"workers": [1, 0]}}, UsageError, "workers must be at least 1"),
        ({"sweep": {"method": "auto"}}, UsageError, "a list of values"),
        ({"sweep": {"colors": [2]}, "colors": 3}, UsageError, "cannot also be given"),
        ({"report": KARATE}, UsageError, r"ends in \.html"),
        ({"report": KARATE / "r.html"}, OutputError, "no folder"),
    ],
)
def test_wrong_arguments_are_refused_before_any_trial(arguments, error, message):
    with pytest.raises(error, match=message):
        tripeel.compare(**{"job": "triangles", "source": "missing.csv", **arguments})


def test_an_error_in_a_trial_keeps_its_kind(tmp_path):
    with pytest.raises(InputError, match=r"missing\.csv"):
        tripeel.compare("triangles", tmp_path / "missing.csv")


def test_ctrl_c_ends_the_trial_and_leaves_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    before = set(psutil.Process().children())

    def interrupt():
        parent = psutil.Process()
        while not any(child.cpu_times().user > 0.1 for child in set(parent.children()) - before):
            threading.Event().wait(0.02)
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    threading.Thread(target=interrupt, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        run_trial("triangles", KARATE, {})
    assert set(psutil.Process().children()) <= before
    assert os.listdir(tmp_path) == []


@pytest.mark.slow
def test_a_trial_that_compiles_is_run_again(tmp_path, monkeypatch):
    monkeypatch.setattr("tripeel.core.jit.folders.cache_folders", list)  # Nowhere to write.
    (tmp_path / "items").write_text("1\n2\n")
    module, outcomes = import_module("tripeel._api.compare"), []

    def recorded(*arguments):
        outcomes.append(run_trial(*arguments))
        return outcomes[-1]

    monkeypatch.setattr(module, "run_trial", recorded)
    on_dask, before = _Series({}, "dask", None), dict(os.environ)
    module._run("sketch", str(tmp_path / "items"), {"seed": 0}, {}, [on_dask], 1)
    assert on_dask.outcomes == outcomes[1:] != []
    assert dict(os.environ) == before


def test_vertices_of_any_kind_become_a_list():
    kinds = [np.array([3, 4]), pa.array([3, 4]), range(3, 5), iter([np.int8(3), 4]), {3, 4}]
    assert {json.dumps(_plain(each)) for each in kinds} == {"[3, 4]"}


def test_memory_counts_the_descendants():
    hold = "import time; ballast = b'x' * 60_000_000; time.sleep(60)"
    start_two = (
        "import subprocess, sys; ballast = b'x' * 40_000_000;"
        f" subprocess.run([sys.executable, '-c', {hold!r}])"
    )
    with (
        subprocess.Popen([sys.executable, "-c", start_two]) as process,
        FamilyWatch(process.pid) as family,
    ):
        while family.peak_bytes < 100e6 and process.poll() is None:
            threading.Event().wait(0.02)
    assert 100e6 <= family.peak_bytes < 150e6


def series(backend, settings, *answers, cluster=None):
    outcomes = [
        Outcome(
            Trial(Seconds(1.0, 2.0, compute, 4.0 + compute), int(compute * 1e8)),
            {"backend": backend, "method": backend, "colors": len(backend), **answer},
            [],
        )
        for answer, compute in zip(answers, (9.0, 1.0, 2.0), strict=False)
    ]
    return _Series(settings, backend, cluster, outcomes)


def sweep_of(name, *counts):
    return [
        series(backend, {name: value}, {"triangles": count})
        for value, count in enumerate(counts, 1)
        for backend in ("dask", "spark")
    ]


def test_a_setting_that_only_tunes_must_not_change_the_answer():
    assert list(_differences("triangles", sweep_of("colors", 45, 45))) == []
    assert list(_differences("triangles", sweep_of("max_id", 3, 45))) == []
    assert list(_differences("estimate", sweep_of("colors", 45, 44))) == []
    assert list(_differences("estimate", sweep_of("workers", 45, 44))) != []
    assert list(_differences("triangles", sweep_of("colors", 45, 44))) == [
        "triangles is 45 on Dask (colors=1) but 44 on Dask (colors=2)"
    ]


def test_every_trial_is_checked_and_lists_are_not_printed():
    answers = [{"members": members} for members in ([1, 2, 3], [1, 5, 3], [1, 2])]
    assert list(_differences("densest", [series("dask", {}, *answers)])) == [
        "members[1] is 2 on Dask but 5 on trial 2 of Dask",
        "the length of members is 3 on Dask but 2 on trial 3 of Dask",
    ]


def test_figures_are_medians():
    measured = series("dask", {}, {}, {}, {}).measurement()
    assert (measured.seconds, measured.peak_bytes) == (Seconds(1, 2, 2, 6), 2e8)


@pytest.mark.parametrize(
    ("cluster", "driver_only"), [(None, False), ("local[2]", False), ("localhost:8786", True)]
)
def test_the_workers_of_a_given_cluster_are_not_counted(cluster, driver_only):
    assert series("dask", {}, {}, cluster=cluster).measurement().driver_only is driver_only


def test_credentials_stay_out_of_the_result():
    assert _without_credentials("http://me:pw@127.0.0.1/g.csv?key=1") == "http://127.0.0.1/g.csv"
    assert _without_credentials("a@b/part-?.csv") == "a@b/part-?.csv"


class Page(HTMLParser):
    def __init__(self, markup):
        super().__init__()
        self.tags, self.words = [], ""
        self.feed(markup)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.words += data


def page_about(name):
    pair = [
        series(backend, {"encoding": value}, *[{"members": [name], name: 1}] * 3)
        for value in (name, "ascii")
        for backend in ("dask", "spark")
    ]
    result = CompareResult(
        job="densest",
        inputs=[name],
        options={"columns": name},
        seed=0,
        agree=False,
        differences=[name],
        measurements=[each.measurement() for each in pair],
    )
    return Page(render_report(result, [name]).encode().decode())


def test_hostile_names_stay_text():
    hostile = page_about("</title></svg><img src=x onerror=alert(1)>\"'&{0}\x1b\udcff")
    assert [tag for tag, _ in hostile.tags] == [tag for tag, _ in page_about("plain").tags]
    assert "<img src=x onerror=alert(1)>\"'&{0}\\x1b\\udcff" in hostile.words
    assert not any(attributes.keys() & {"src", "href"} for _, attributes in hostile.tags)


def test_bars_are_drawn_to_scale():
    bars = [attributes for tag, attributes in page_about("plain").tags if tag == "rect"][:4]
    assert [bar["class"] for bar in bars] == ["start", "read", "compute", "other"]
    unit = float(bars[0]["width"])
    assert [float(bar["width"]) / unit for bar in bars] == pytest.approx([1, 2, 2, 1], abs=0.01)
    assert [float(bar["x"]) / unit for bar in bars] == pytest.approx([0, 1, 3, 5], abs=0.01)


def timed(*points, job="triangles", options=None):
    """A result from (settings, Dask's seconds in each trial, Spark's) for each point."""
    measurements = []
    for settings, *both in points:
        for backend, seconds in zip(("dask", "spark"), both, strict=True):
            fields = {"backend": backend, "method": "tiled", "vertices": 1200, "edges": 3400}
            outcomes = [Outcome(Trial(Seconds(0, 0, s, s), 1), fields, []) for s in seconds]
            measurements.append(_Series(settings, backend, None, outcomes).measurement())
    asked = {"job": job, "inputs": ["my graph.csv"], "options": options or {}, "seed": 7}
    return CompareResult(**asked, agree=True, differences=[], measurements=measurements)


@pytest.mark.parametrize(
    ("times", "words"),
    [
        ([([2], [6])], "Dask was 3.00 times as fast."),
        (
            [([8], [2]), ([9], [3]), ([1], [1])],
            "Spark was 3.00 to 4.00 times as fast, at 2 of the 3",
        ),
        ([([1], [2]), ([4], [2])], "Dask was faster at 1 of the 2 settings, and Spark at 1."),
        ([([1, 1, 5], [4, 4, 4])], "Neither engine"),
    ],
)
def test_an_engine_wins_only_if_all_its_trials_do(times, words):
    assert words in winner(timed(*(({"workers": at}, *each) for at, each in enumerate(times))))


@pytest.mark.parametrize(
    ("job", "options"),
    [
        ("cores", {"k": 3, "header": False, "where": ("a > 1", "b = it's"), "weight": "a"}),
        ("clustering", {"per_edge": True, "vertices": "1,2", "on_bad_rows": "skip"}),
        ("sketch", {"range": (1, 9), "exact": False}),
    ],
)
def test_the_command_in_the_report_asks_the_same_again(cli, monkeypatch, job, options):
    points = [({"task_memory": size}, [1, 1], [2, 2]) for size in ("1GB", "2GB")]
    result, asked = timed(*points, job=job, options=options), {}
    monkeypatch.setattr(tripeel, "compare", lambda _, **given: asked.update(given) or result)
    assert cli(*shlex.split(command_of(result))[1:]).exit_code == 0
    assert asked.pop("source") in ("my graph.csv", ("my graph.csv",))
    assert asked == {**options, "sweep": {"task_memory": ["1GB", "2GB"]}, "trials": 2, "seed": 7}


def test_the_report_has_the_date_the_size_the_warnings_and_a_curve():
    result = timed(*(({"workers": count}, [8 / count], [10]) for count in (1, 2, 4)))
    page = Page(render_report(result, ["column 1 looks like a time"]))
    assert re.search(r"20\d\d-\d\d-\d\d .* 1,200 vertices, 3,400 edges", page.words)
    assert "Warning: column 1 looks like a time" in page.words
    heights = [232 - float(each["cy"]) for tag, each in page.tags if tag == "circle"]
    assert [10 * each / heights[-1] for each in heights] == pytest.approx([8, 4, 2, 10, 10, 10])
