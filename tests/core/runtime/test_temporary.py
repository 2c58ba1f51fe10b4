"""A program's temporary files outlive its forked children, but not the program itself."""

import os
import signal
import subprocess
import sys

import pytest

import tripeel
from tripeel.core.runtime.temporary import ENDING_SIGNALS

PROGRAM = """
import os, signal, sys, zipfile
import tripeel
from tests.graphs import skewed
from tripeel.dask_impl import connect

signal.signal(signal.SIGHUP, signal.SIG_DFL)
connect._OVERHEAD = 500 * 10**6  # This leaves 100 kB for blocks at rest.
with zipfile.ZipFile(sys.argv[1], "w") as archive:
    archive.writestr("g.csv", "".join(f"{a},{b}\\n" for a, b in skewed(2000, 60_000, seed=2)))
graph = tripeel.load(sys.argv[1], memory=500_400_000, workers=1)

def files():
    return {os.path.join(top, n) for top, _, names in os.walk(os.environ["TMPDIR"]) for n in names}

before = files()
assert len({os.path.dirname(path) for path in before}) >= 2, "an unpacked copy and spill files"
if os.fork() == 0:
    graph.close()
    sys.exit()
os.wait()
assert files() == before
print("kept", flush=True)
signal.raise_signal(int(sys.argv[2]))
"""


@pytest.mark.parametrize("number", ENDING_SIGNALS)
def test_files_outlive_a_forked_child_and_go_with_a_signal(tmp_path, number):
    scratch = tmp_path / "scratch"
    scratch.mkdir()
    command = [sys.executable, "-c", PROGRAM, tmp_path / "g.zip", str(int(number))]
    ended = subprocess.run(command, env=os.environ | {"TMPDIR": scratch}, capture_output=True)
    assert (ended.stdout, ended.returncode) == (b"kept\n", -number), ended.stderr.decode()
    assert os.listdir(scratch) == []


def test_a_programs_own_handler_is_left_alone(request):
    def own(*_):
        pass

    def rows():
        assert signal.getsignal(signal.SIGTERM) is own
        yield 1, 2

    before = signal.signal(signal.SIGTERM, own)
    request.addfinalizer(lambda: signal.signal(signal.SIGTERM, before))
    assert tripeel.triangles(rows()).edges == 1
    assert signal.getsignal(signal.SIGTERM) is own
