"""All that the release offered is still offered. Additions are free."""

import json
from pathlib import Path

import pytest

import tripeel
from tests.graphs import KARATE
from tests.release import surface

RELEASED = json.loads((Path(__file__).parent / "samples" / "surface.json").read_text())
REQUIRED = "<class 'inspect._empty'>"


def missing(released, today):
    lost = {name: set(items) - set(today.get(name, ())) for name, items in released.items()}
    return {name: items for name, items in lost.items() if items}


@pytest.mark.parametrize("name", RELEASED["functions"])
def test_every_call_still_binds(name):
    before, now = RELEASED["functions"][name], surface.functions()[name]
    positional = [each for each in before if each["kind"] == "POSITIONAL_OR_KEYWORD"]
    assert now[: len(positional)] == positional
    assert [each for each in before if each not in now] == []
    assert [each for each in now if each not in before and each["default"] == REQUIRED] == []


def test_the_shared_keywords_are_still_taken():
    engine = {"backend": "dask", "cluster": None, "workers": 1, "partitions": 2, "seed": 1}
    engine |= {"task_memory": "1GB", "conf": {}}
    reading = {"columns": (1, 2), "header": True, "delimiter": ",", "encoding": "utf-8"}
    reading |= {"on_bad_rows": "skip", "max_id": 99}
    assert tripeel.triangles(KARATE, **engine, **reading).triangles == 45


def test_classes_keep_their_members_and_bases():
    assert missing(RELEASED["classes"], surface.classes()) == {}


def test_errors_keep_their_module():
    from tripeel.core import errors

    names = [name for name in RELEASED["classes"] if name.endswith(("Error", "Warning"))]
    assert len(names) == 6
    assert all(getattr(errors, name) is getattr(tripeel, name) for name in names)


def test_commands_keep_their_flags():
    assert missing(RELEASED["flags"], surface.flags()) == {}


def test_results_keep_their_keys_and_columns(tmp_path, monkeypatch):
    monkeypatch.chdir(KARATE.parents[1])
    keys, columns = surface.results(tmp_path)
    assert missing(RELEASED["keys"], keys) == {}
    assert {name: columns.get(name) for name in RELEASED["columns"]} == RELEASED["columns"]
