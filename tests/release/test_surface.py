"""All that each release offered is still offered. Additions are free."""

import json
from pathlib import Path

import pytest

import tripeel
from tests.graphs import KARATE
from tests.release import surface

SAMPLES = Path(__file__).parent / "samples"
RELEASES = [
    json.loads((SAMPLES / f"surface-{commit}.json").read_text())
    for commit in ("e534eb2", "062c283")
]
each_release = pytest.mark.parametrize("released", RELEASES, ids=["e534eb2", "062c283"])
REQUIRED = "<class 'inspect._empty'>"


def missing(released, today):
    lost = {name: set(items) - set(today.get(name, ())) for name, items in released.items()}
    return {name: items for name, items in lost.items() if items}


@each_release
def test_every_call_still_binds(released):
    for name, before in released["functions"].items():
        now = surface.functions()[name]
        positional = [each for each in before if each["kind"] == "POSITIONAL_OR_KEYWORD"]
        assert now[: len(positional)] == positional, name
        assert [each for each in before if each not in now] == [], name
        added = [each for each in now if each not in before]
        assert [each for each in added if each["default"] == REQUIRED] == [], name


def test_the_shared_keywords_are_still_taken():
    engine = {"backend": "dask", "cluster": None, "workers": 1, "partitions": 2, "seed": 1}
    engine |= {"task_memory": "1GB", "conf": {}, "memory": "4GB", "storage_options": {}}
    reading = {"columns": (1, 2), "header": True, "delimiter": ",", "encoding": "utf-8"}
    reading |= {"on_bad_rows": "skip", "max_id": 99, "format": "edges", "bipartite": False}
    assert tripeel.triangles(KARATE, **engine, **reading).triangles == 45


@each_release
def test_classes_keep_their_members_and_bases(released):
    assert missing(released["classes"], surface.classes()) == {}


def test_errors_keep_their_module():
    from tripeel.core import errors

    names = [name for name in RELEASES[0]["classes"] if name.endswith(("Error", "Warning"))]
    assert len(names) == 6
    assert all(getattr(errors, name) is getattr(tripeel, name) for name in names)


@each_release
def test_commands_keep_their_flags(released):
    assert missing(released["flags"], surface.flags()) == {}


def test_results_keep_their_keys_and_columns(tmp_path, monkeypatch):
    monkeypatch.chdir(KARATE.parents[1])
    keys, columns = surface.results(tmp_path)
    for released in RELEASES:
        assert missing(released["keys"], keys) == {}
        assert {name: columns.get(name) for name in released["columns"]} == released["columns"]
