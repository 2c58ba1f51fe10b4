"""The command as a process: what it loads, where it listens, and what Ctrl-C leaves behind."""

import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from functools import partial

import psutil
import pytest

from parity_tests.clusters import QUICK_JVM, wait_until
from tests.graphs import KARATE
from tests.processes import TRIPEEL, only_error, run_tripeel


def test_help_imports_neither_numba_nor_an_engine():
    result = run_tripeel("--help", PYTHONPROFILEIMPORTTIME="1")
    imported = {line.split("|")[-1].strip() for line in result.stderr.splitlines()}
    assert "triangles" in result.stdout
    assert "click" in imported
    assert not imported & {"numba", "numpy", "dask", "distributed", "pyspark", "pyarrow"}


def test_a_second_run_compiles_nothing():
    run_tripeel("triangles", KARATE)
    log = run_tripeel("triangles", KARATE, NUMBA_DEBUG_CACHE="1").stdout
    assert "data loaded" in log
    assert "data saved" not in log


def test_a_missing_file_is_one_line():
    assert "nowhere.csv" in only_error(run_tripeel("triangles", "nowhere.csv"))


def family(process):
    """Spark's start script can leave a zombie, which the JVM never waits for."""
    return [process, *filter(is_alive, process.children(recursive=True))]


def listening_hosts(processes):
    return {
        connection.laddr.ip.removeprefix("::ffff:")
        for process in processes
        for connection in process.net_connections("tcp")
        if connection.status == psutil.CONN_LISTEN
    }


def has_computed(processes):
    """Whether a worker has loaded the kernels."""
    with suppress(psutil.NoSuchProcess):  # Spark's launcher comes and goes.
        return any("llvmlite" in area.path for each in processes for area in each.memory_maps())


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE


@pytest.mark.skipif(sys.platform != "linux", reason="reads the processes' memory maps")
@pytest.mark.parametrize("engine", ["--backend=dask", "--cluster=local", "--backend=spark"])
def test_ctrl_c_leaves_nothing_behind(tmp_path, engine):
    scratch, output = tmp_path / "scratch", tmp_path / "output"
    scratch.mkdir(), output.mkdir()
    java = f"{QUICK_JVM['JAVA_TOOL_OPTIONS']} -Djava.io.tmpdir={scratch}"
    job = psutil.Popen(
        [*TRIPEEL, "generate", "--scale=24", "-o", output / "g.csv", engine, "--workers=1", "-q"],
        env={**os.environ, "TMPDIR": str(scratch), "JAVA_TOOL_OPTIONS": java},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        start_new_session=True,
    )
    try:
        workers = slice(0 if engine == "--backend=dask" else 1, None)
        wait_until(lambda: has_computed(family(job)[workers]), "the first task")
        processes = family(job)
        assert listening_hosts(processes) <= {"127.0.0.1"}
    finally:
        os.killpg(job.pid, signal.SIGINT)  # As a terminal does.
    assert job.communicate(timeout=120) == (b"", b"Interrupted.\n")
    assert job.returncode == 130
    wait_until(lambda: not any(map(is_alive, processes)), "the workers to end", 10)
    assert [*scratch.iterdir(), *output.iterdir()] == []


def test_ctrl_c_in_code_that_an_import_generates_has_the_same_status(tmp_path):
    (tmp_path / "numba.py").write_text('exec("raise KeyboardInterrupt")')
    result = run_tripeel("triangles", KARATE, PYTHONPATH=str(tmp_path))
    assert (result.returncode, result.stderr) == (130, "Interrupted.\n")


STUCK_JOB = """
import sys, time
import tripeel
from tripeel._cli.main import main
from tripeel.core.runtime.temporary import TemporaryFolder

def triangles(**_):
    with TemporaryFolder():
        try:
            print("working", flush=True)
            time.sleep(100)
        finally:
            print("unwinding", flush=True)
            time.sleep(float(sys.argv[2]))

tripeel.triangles = triangles
main()
"""


@contextmanager
def stuck_job(folder, unwinding_seconds, **options):
    command = [sys.executable, "-c", STUCK_JOB, "triangles", str(unwinding_seconds)]
    pipes = dict.fromkeys(["stdout", "stderr"], subprocess.PIPE)
    with subprocess.Popen(command, env=os.environ | {"TMPDIR": folder}, **pipes, **options) as job:
        try:
            assert job.stdout.readline() == b"working\n"
            assert os.listdir(folder)
            yield job
            assert (job.wait(30), job.stderr.read()) == (130, b"Interrupted.\n")
            assert os.listdir(folder) == []
        finally:
            job.kill()


@pytest.mark.parametrize("number", [signal.SIGHUP, signal.SIGTERM])
def test_a_hangup_or_a_request_to_end_unwinds_the_job(tmp_path, number):
    with stuck_job(tmp_path, 0, preexec_fn=lambda: signal.signal(number, signal.SIG_DFL)) as job:
        job.send_signal(number)


def test_under_nohup_a_hangup_is_ignored(tmp_path):
    ignore = partial(signal.signal, signal.SIGHUP, signal.SIG_IGN)
    with stuck_job(tmp_path, 0, preexec_fn=ignore) as job:
        job.send_signal(signal.SIGHUP)
        with pytest.raises(subprocess.TimeoutExpired):
            job.wait(0.5)
        job.terminate()


def test_a_second_ctrl_c_does_not_wait_for_the_job_to_unwind(tmp_path):
    with stuck_job(tmp_path, 100) as job:
        job.send_signal(signal.SIGINT)
        assert job.stdout.readline() == b"unwinding\n"
        time.sleep(0.4)
        job.send_signal(signal.SIGINT)


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
@pytest.mark.parametrize(
    "arguments", [["--help"], ["triangles", KARATE, "--json"], ["serve-stream", "--limit=1"]]
)
def test_a_full_standard_output_is_one_line(arguments):
    with open("/dev/full", "wb") as full:
        ended = subprocess.run([*TRIPEEL, *arguments], stdout=full, stderr=subprocess.PIPE)
    (line,) = ended.stderr.decode().splitlines()
    assert ended.returncode == 1
    assert line.startswith("Error: ")
    assert "No space left on device" in line
