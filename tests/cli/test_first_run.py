"""A run that compiles says so."""

import os
import pty
import subprocess
import sys

import pytest

from tests.graphs import KARATE
from tripeel.core.jit.compiler import kernel

NOTICE = "Compiling for the first run"


@pytest.fixture
def compiling(monkeypatch):
    """Gives each job a kernel that no cache has."""
    from tripeel._job.clock import Stopwatch

    monkeypatch.setenv("TRIPEEL_PROGRESS", "1")
    monkeypatch.setattr("tripeel.core.jit.compiler.cache_folders", list)
    seconds = Stopwatch.seconds

    def compile_two(watch):
        for function in (lambda: 1, lambda: 2):
            function.__module__ = "tripeel.new"
            kernel(function)()
        return seconds(watch)

    monkeypatch.setattr(Stopwatch, "seconds", compile_two)


@pytest.mark.parametrize(("flags", "notices"), [([], 1), (["-q"], 0), (["--json"], 0)])
def test_it_says_once_that_it_compiles(cli, compiling, flags, notices):
    result = cli("triangles", KARATE, *flags)
    assert (result.exit_code, result.stderr.count(NOTICE)) == (0, notices)
    assert NOTICE not in result.stdout


def test_a_second_run_says_nothing(cli, monkeypatch):
    monkeypatch.setenv("TRIPEEL_PROGRESS", "1")
    cli("triangles", KARATE)
    assert cli("triangles", KARATE).stderr == ""


@pytest.mark.slow
def test_a_script_says_so_on_a_terminal(tmp_path):
    screen, terminal = pty.openpty()
    program = f"import tripeel; print(tripeel.triangles({str(KARATE)!r}).triangles)"
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "TRIPEEL_PROGRESS": "1"}
    command = [sys.executable, "-c", program]
    assert subprocess.check_output(command, env=environment, stderr=terminal) == b"45\n"
    os.close(terminal)
    with open(screen, "rb", buffering=0) as shown:
        assert shown.read(1000).decode().count(NOTICE) == 1
