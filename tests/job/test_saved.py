"""A saved graph gives the answers of its input, and any damage to it is one clear error."""

import json
import os
import shutil
import zlib
from pathlib import Path

import networkx as nx
import numpy as np
import pyarrow as pa
import pytest

import tripeel
from tests.graphs import KARATE, skewed, write_rows
from tripeel import InputError, OutputError, TripeelWarning, UsageError
from tripeel.core.graph.saved import files, lists, save

ROWS = [*skewed(300, 2500, seed=3), (500, 500), (1, 2), (1, 2), (2, 1)]
IDS = {"small": int, "sparse": lambda at: at * 10**12 - 5, "text": "ü{}".format}
JOBS = [
    (tripeel.triangles, {"table": True}),
    (tripeel.clustering, {"directed": True}),
    (tripeel.cores, {}),
    (tripeel.truss, {}),
    (tripeel.densest, {}),
    (tripeel.estimate, {"colors": 2, "repeats": 2, "seed": 1}),
    (tripeel.cycles, {}),
    (tripeel.followers, {}),
]


def saved(source, folder, **options):
    tripeel.load(source, output=folder / "g.tripeel", **options).close()
    return folder / "g.tripeel"


def answer(result):
    table = getattr(result, "table", None)
    rows = None if table is None else sorted(table.values.tolist())
    return {**result.to_dict(), "seconds": 0, "detected": 0, "backend": 0}, rows


@pytest.fixture
def folder(tmp_path):
    """A graph with labels, in two blocks."""
    return saved([(f"v{a}", f"v{b}") for a, b in ROWS], tmp_path, partitions=2)


@pytest.mark.parametrize(("before", "after"), [(3, None), (2, 5), (4, 1)])
@pytest.mark.parametrize("ids", IDS)
def test_every_job_answers_as_on_the_input(tmp_path, ids, before, after):
    rows = [tuple(map(IDS[ids], row)) for row in ROWS]
    with (
        tripeel.load(rows, partitions=before, output=tmp_path / "g.tripeel") as read,
        tripeel.load(tmp_path / "g.tripeel", partitions=after) as opened,
    ):
        assert len(opened._job.graph.edge_blocks) == (after or before)
        for job, options in [*JOBS, (tripeel.clustering, {"vertices": rows[0]})]:
            assert answer(job(opened, **options)) == answer(job(read, **options)), job.__name__


@pytest.mark.parametrize(
    ("kind", "make"),
    [
        (pa.uint64(), lambda at: 2**64 - at),
        (pa.decimal128(30, 0), lambda at: 10**25 + at),
        (pa.binary(2), lambda at: bytes([255, at])),
    ],
)
def test_ids_keep_their_type(tmp_path, kind, make):
    columns = {"source": (1, 2, 3, 3), "target": (2, 3, 1, 4)}
    table = pa.table({name: pa.array(map(make, ids), kind) for name, ids in columns.items()})
    options = {"vertices": [make(3)], "table": "arrow", "partitions": 2}
    opened = tripeel.clustering(saved(table, tmp_path), **options)
    assert opened.table == pa.table(tripeel.clustering(table, **options).table)
    assert (opened.table["vertex"].type, opened.top[0].vertex) == (kind, make(3))


def test_a_small_budget_cuts_the_blocks_anew(tmp_path):
    graph = nx.Graph([row for row in ROWS if row[0] != row[1]])
    with tripeel.load(saved(ROWS, tmp_path, partitions=1), task_memory="20kB") as opened:
        assert len(opened._job.graph.edge_blocks) > 1
        assert tripeel.triangles(opened).triangles == sum(nx.triangles(graph).values()) // 3


@pytest.mark.parametrize("partitions", [None, 3])
@pytest.mark.parametrize(
    "source", [nx.empty_graph(0), nx.empty_graph(3), nx.empty_graph("ab"), [("a", "a")]]
)
@pytest.mark.filterwarnings("ignore::tripeel.TripeelWarning")
def test_graphs_without_edges(tmp_path, source, partitions):
    opened = tripeel.cores(saved(source, tmp_path), partitions=partitions)
    assert answer(opened) == answer(tripeel.cores(source))


def test_the_command(cli, cli_json, tmp_path):
    path = write_rows(tmp_path / "g.csv", ROWS)
    written = cli_json("load", path, "-o", tmp_path / "g.tripeel")
    counted = cli_json("triangles", f"{tmp_path}/g.tripeel/")
    assert answer(tripeel.triangles(path))[0] == counted | {
        "seconds": 0,
        "detected": 0,
        "backend": 0,
    }
    assert counted["detected"] == f"saved graph, from {written['detected']}"
    assert (written["edges"], written["self_loops"]) == (counted["edges"], counted["self_loops"])
    assert cli("load", KARATE, "-o", tmp_path / "g.tripeel").stdout.startswith("Saved ")
    assert cli_json("triangles", tmp_path / "g.tripeel")["triangles"] == 45
    assert sorted(os.listdir(tmp_path)) == ["g.csv", "g.tripeel"]


def test_numpy_and_arrow_alone_can_read_it(folder):
    def joined(array):
        return np.concatenate([np.load(path) for path in sorted(folder.glob(f"{array}-*"))])

    tables = [pa.ipc.open_file(path).read_all() for path in sorted(folder.glob("ids-*"))]
    ids = pa.concat_tables(tables)["id"].to_pylist()
    arcs = set()
    for word in joined("edges").tolist():
        ends = ids[word >> 33], ids[word >> 2 & 2**31 - 1]
        arcs |= {arc for bit, arc in ((1, ends), (2, ends[::-1])) if word & bit}
    assert arcs == {(f"v{a}", f"v{b}") for a, b in ROWS if a != b}
    degrees = {ids[code]: n for code, n in zip(joined("codes"), joined("degrees"), strict=True)}
    assert degrees == {**dict(nx.Graph(list(arcs)).degree), "v500": 0}


def test_a_renamed_copy_opens_and_can_be_saved_again(folder, tmp_path):
    expected = answer(tripeel.cores(folder))
    with tripeel.load(folder.rename(tmp_path / "renamed"), partitions=3) as graph:
        graph.save(folder)
    assert answer(tripeel.cores(folder)) == expected
    assert tripeel.cores(f"file:{folder}").detected.count("saved graph") == 1


def test_raw_rows_are_the_arcs_or_a_clear_error(folder, tmp_path):
    with pytest.raises(UsageError, match="needs the original input"):
        tripeel.followers(folder, raw_rows=True)
    on_saved = tripeel.followers(saved(KARATE, tmp_path), raw_rows=True)
    assert answer(on_saved) == answer(tripeel.followers(KARATE, raw_rows=True))


def test_vertices_that_are_objects_are_saved_as_text(tmp_path):
    with pytest.warns(TripeelWarning, match=r"saved as text, such as '\(0, 0\)'"):
        folder = saved(nx.grid_2d_graph(1, 2), tmp_path)
    assert tripeel.cores(folder).table["vertex"].tolist() == ["(0, 0)", "(0, 1)"]


@pytest.mark.parametrize("option", [{"max_id": 9}, {"columns": (2, 1)}, {"header": False}])
def test_reading_options_are_refused(folder, option):
    with pytest.raises(UsageError, match=f"{next(iter(option))} cannot apply"):
        tripeel.triangles(folder, **option)


def test_it_is_not_joined_with_other_inputs(folder, tmp_path):
    with pytest.raises(UsageError, match="cannot be joined"):
        tripeel.triangles([KARATE, folder])
    shutil.copy(KARATE, tmp_path)
    for source in (tmp_path, tmp_path / "*", tmp_path / "*.tripeel"):
        with pytest.raises(InputError, match="is a saved graph"):
            tripeel.triangles(source)


def test_outputs_that_would_lose_something_are_refused(folder, tmp_path):
    with pytest.raises(UsageError, match=r"ends in \.tripeel"):
        tripeel.load(KARATE, output=tmp_path / "g.csv")
    with pytest.raises(UsageError, match="part of the input"):
        tripeel.load(folder, output=folder)
    (folder / "notes.txt").touch()
    with pytest.raises(OutputError, match=r"did not write notes\.txt"):
        tripeel.load(KARATE, output=folder)


def test_a_failed_save_leaves_the_old_graph(folder, tmp_path, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    before = {path: path.read_bytes() for path in folder.iterdir()}
    monkeypatch.setattr(save, "_describe", interrupt)
    with pytest.raises(KeyboardInterrupt):
        tripeel.load(KARATE, output=folder)
    assert os.listdir(tmp_path) == ["g.tripeel"]
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def flipped(content, at):
    return content[:at] + bytes([content[at] ^ 1]) + content[at + 1 :]


def test_damage_to_any_file_is_an_error_that_names_it(folder):
    paths = list(folder.iterdir())
    assert len(paths) == 10
    for path in paths:
        content = path.read_bytes()
        flips = [flipped(content, len(content) * at // 7) for at in range(7)]
        for damaged in (b"", content[:-9], content + b"x", *flips, None):
            path.unlink() if damaged is None else path.write_bytes(damaged)
            with pytest.raises(InputError, match=path.name):
                tripeel.triangles(folder)
        path.write_bytes(content)


def rewrite(folder, change):
    """Change the manifest, and make every checksum right, as docs/saved.md describes them."""
    manifest = json.loads((folder / "manifest.json").read_text())
    change(manifest)
    entries = [entry for each in manifest["arrays"].values() for entry in each]
    for entry in entries:
        content = (folder / entry["name"]).read_bytes()
        entry.update(size=len(content), crc32=zlib.crc32(content))
    del manifest["crc32"]
    text = json.dumps(manifest, sort_keys=True, separators=(",", ":"))
    (folder / "manifest.json").write_text(
        json.dumps(manifest | {"crc32": zlib.crc32(text.encode())})
    )
    names = sorted(["manifest.json", *(entry["name"] for entry in entries)])
    (folder / "_SUCCESS").write_text(json.dumps({"version": 1, "tripeel_parts": names}) + "\n")


@pytest.mark.parametrize("partitions", [None, 3])
@pytest.mark.parametrize(
    ("array", "change"),
    [
        ("edges", lambda edges: np.append(edges[:-1], edges[-1] | 2**32)),
        ("edges", lambda edges: np.append(edges[:-1], edges[-2])),
        ("edges", lambda edges: edges >> 2 << 2),
        ("edges", lambda edges: edges | 3),
        ("edges", lambda edges: edges[1:]),
        ("edges", lambda edges: edges.astype(float)),
        ("edges", lambda edges: edges.astype(object)),
        ("codes", lambda codes: codes + 10**6),
        ("codes", lambda codes: codes[::-1]),
        ("degrees", np.zeros_like),
        ("degrees", lambda degrees: degrees[::-1]),
        ("degrees", lambda degrees: degrees[1:]),
    ],
)
def test_wrong_arrays_with_right_checksums_reach_no_kernel(folder, array, change, partitions):
    path = folder / f"{array}-00001.npy"
    np.save(path, change(np.load(path)))
    rewrite(folder, lambda _: None)
    with pytest.raises(InputError, match="is damaged"):
        tripeel.triangles(folder, partitions=partitions)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda manifest: manifest.update(version=2), "newer tripeel.*version 2"),
        (lambda manifest: manifest["required"].append("colours"), "newer tripeel.*'colours'"),
        (lambda manifest: manifest["counts"].update(edges=5), "another number of edges"),
        (lambda manifest: manifest["counts"].update(edges="5"), "not as it was written"),
        (lambda manifest: manifest["bounds"].pop(), "not as it was written"),
        (lambda manifest: manifest.update(bounds=[0, 1, 2]), "is damaged"),
        (lambda manifest: manifest.update(ids="integers"), "ids do not match"),
    ],
)
def test_a_manifest_that_cannot_be_followed(folder, change, message):
    rewrite(folder, change)
    with pytest.raises(InputError, match=message):
        tripeel.cores(folder)


@pytest.fixture
def with_lists(tmp_path, monkeypatch):
    monkeypatch.setattr(lists, "_FEWEST_EDGES", 1)
    return saved(ROWS, tmp_path, partitions=2)


def test_saved_lists_are_used_and_change_no_answer(with_lists, monkeypatch):
    with tripeel.load(ROWS) as read, tripeel.load(with_lists, partitions=3) as opened:
        with monkeypatch.context() as patched:
            patched.setattr("tripeel.core.graph.prepared.oriented_csr", None)
            count = tripeel.triangles(opened).triangles
        assert count == tripeel.triangles(read).triangles
        for job, options in [*JOBS, (tripeel.clustering, {"per_edge": True})]:
            assert answer(job(opened, **options)) == answer(job(read, **options)), job.__name__
    with tripeel.load(with_lists, task_memory="20kB") as small:
        assert ("lists", lists.PLAIN) not in small._job.graph.known
        assert tripeel.triangles(small).triangles == count


@pytest.mark.parametrize("array", ["ranks", "offsets", "neighbors"])
@pytest.mark.parametrize("change", [lambda old: old + 1, lambda old: old[1:], np.ones_like])
def test_wrong_lists_reach_no_kernel(with_lists, array, change):
    path = with_lists / f"{array}-00000.npy"
    np.save(path, change(np.load(path)) if array != "offsets" else change(np.load(path))[::-1])
    with pytest.raises(InputError, match=path.name):
        tripeel.triangles(with_lists)
    rewrite(with_lists, lambda _: None)
    with pytest.raises(InputError, match="lists are malformed"):
        tripeel.triangles(with_lists)


def test_what_a_later_release_adds_is_passed_over(folder):
    def add(manifest):
        manifest["arrays"]["cores"] = [{"name": "cores-00000.npy"}]
        manifest["counts"]["squares"] = 7

    expected = answer(tripeel.cores(folder))
    np.save(folder / "cores-00000.npy", np.arange(3))
    rewrite(folder, add)
    assert answer(tripeel.cores(folder)) == expected


@pytest.mark.skipif(not Path("/proc/self/maps").exists(), reason="reads the process's memory maps")
def test_a_mapped_graph_outlives_its_files_but_notices_a_change_to_them(folder, monkeypatch):
    monkeypatch.setattr(files, "_LEAST_MAPPED_BYTES", 1)
    expected = tripeel.triangles(ROWS).triangles
    with tripeel.load(folder) as graph:
        assert str(folder / "edges-00000.npy") in Path("/proc/self/maps").read_text()
        tripeel.load(KARATE, output=folder).close()
        assert tripeel.triangles(graph).triangles == expected
    with tripeel.load(folder) as graph:
        os.truncate(folder / "edges-00000.npy", 0)
        with pytest.raises(InputError, match="changed after it was loaded"):
            tripeel.triangles(graph)
