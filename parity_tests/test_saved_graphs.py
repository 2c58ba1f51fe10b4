"""A graph that one engine saved opens on every other, from a disk or a store."""

import pytest

import tripeel
from parity_tests.servers import s3_server
from tests.graphs import KARATE, skewed
from tripeel import InputError

ROWS = [(f"v{a}", f"v{b}") for a, b in skewed(200, 1200, seed=4)]


def check_answers(source, **options):
    with tripeel.load(source, **options) as graph:
        assert tripeel.cores(graph).table.equals(tripeel.cores(ROWS).table)
        method = "rs-d" if options.get("backend") == "spark" else "rs-r"
        assert tripeel.cycles(graph, method=method).cycles == tripeel.cycles(ROWS).cycles


def test_every_engine_saves_the_same_files_and_opens_them(backend, tmp_path):
    own, reference = tmp_path / "own.tripeel", tmp_path / "reference.tripeel"
    tripeel.load(ROWS, output=reference, partitions=2).close()
    tripeel.load(reference, output=own, backend=backend).close()
    contents = [
        {each.name: each.read_bytes() for each in top.iterdir()} for top in (own, reference)
    ]
    assert contents[0] == contents[1]
    check_answers(own, backend=backend, partitions=3)
    (own / "edges-00001.npy").write_bytes(b"")
    with pytest.raises(InputError, match=r"edges-00001\.npy has 0 bytes"):
        tripeel.triangles(own, backend=backend)


def test_on_worker_processes(tmp_path):
    tripeel.load(ROWS, output=tmp_path / "g.tripeel", partitions=2).close()
    check_answers(tmp_path / "g.tripeel", cluster="local", workers=1)


@pytest.mark.slow
def test_a_client_whose_disk_the_connect_server_cannot_see(connect, tmp_path, monkeypatch):
    """The server runs in another folder, so this path means something else to it."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("os.path.realpath", str)
    tripeel.load(ROWS, output="/proc/self/cwd/g.tripeel", backend="spark", partitions=2).close()
    check_answers("/proc/self/cwd/g.tripeel", backend="spark")


def test_in_a_store():
    url = "s3://edges/g.tripeel"
    with s3_server() as s3:
        with pytest.raises(InputError, match="no saved graph there"):
            tripeel.triangles(url, storage_options=s3.options)
        tripeel.load(KARATE, output=url, partitions=3, storage_options=s3.options).close()
        with tripeel.load(ROWS, partitions=1) as graph:
            graph.save(url, storage_options=s3.options)
        assert len(s3.direct.find("edges/g.tripeel")) == 6
        check_answers(url, storage_options=s3.options)
        s3.direct.rm_file("edges/g.tripeel/_SUCCESS")
        with pytest.raises(InputError, match="writing was finished"):
            tripeel.triangles(url, storage_options=s3.options)
