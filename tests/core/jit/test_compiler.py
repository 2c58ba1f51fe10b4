"""Whatever happens to the cache, or to numba's private parts, costs a compile and no more."""

import os
import subprocess
import sys

import pytest

import tripeel
from tests.core.jit.sample_kernel import echo, echo_twice
from tripeel.core.jit.primitives import low_end, pack_edge

PROGRAM = """
import sys
import numpy as np
{before}
from tests.core.jit.sample_kernel import low_sum
print(low_sum(np.array([1, 3], np.uint64) << 33), sum(low_sum.stats.cache_hits.values()))
"""
FULL_DISK = """
import resource, signal
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))
"""
WITHOUT_PRIVATE_PARTS = """
import numba.core.caching, numba.core.ccallback, numba.core.cpu, numba.experimental
from tripeel.core.jit import compiler
del numba.core.caching.FunctionCache
options, numba.core.cpu.CPUTargetOptions = numba.core.cpu.CPUTargetOptions, object
assert not compiler._can_skip_counting()
numba.core.cpu.CPUTargetOptions = options
assert not compiler._use_own_cache(None, None) and "tripeel.core.jit.cache" not in sys.modules
"""
READ_ONLY = """
import os, tempfile
def refuse(*_, **__):
    raise PermissionError
tempfile.TemporaryFile = os.replace = refuse
"""
COMPILED, LOADED = "4 0\n", "4 1\n"


def run(cache, before=""):
    command = [sys.executable, "-B", "-c", PROGRAM.format(before=before)]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    return subprocess.check_output(command, env=environment, text=True)


def flipped(content):
    return content[: len(content) // 3] + bytes(200) + content[len(content) // 3 + 200 :]


@pytest.mark.parametrize(
    ("suffix", "damage"),
    [("nbi", lambda content: content[:40]), ("nbc", lambda content: b""), ("nbc", flipped)],
)
def test_a_damaged_file_is_compiled_again_and_mended(tmp_path, suffix, damage):
    assert run(tmp_path) == COMPILED
    (path,) = tmp_path.rglob(f"*.{suffix}")
    path.write_bytes(damage(path.read_bytes()))
    assert [run(tmp_path), run(tmp_path)] == [COMPILED, LOADED]


def test_a_full_disk_is_not_fatal(tmp_path):
    assert run(tmp_path, FULL_DISK) == COMPILED
    assert not list(tmp_path.rglob("*.nbc"))


def test_without_private_parts_kernels_run_and_are_cached(tmp_path):
    assert [run(tmp_path, WITHOUT_PRIVATE_PARTS) for _ in range(2)] == [COMPILED, LOADED]


def test_what_another_user_compiled_is_read_although_nothing_can_be_written(tmp_path):
    assert [run(tmp_path), run(tmp_path, READ_ONLY)] == [COMPILED, LOADED]


def test_a_function_for_kernels_can_be_called_from_python_too():
    assert low_end(pack_edge(5, 9, 1)) == 5


def test_a_salt_of_any_size_reaches_a_kernel_whole_and_compiles_it_once():
    for salt in (5, 2**64 - 1, 2**63, 0):
        assert echo(salt, salt) == echo(word=salt, salt=salt) == echo_twice(salt) == (salt, salt)
    assert len(echo.signatures) == len(echo_twice.signatures) == 1


def test_a_listing_by_colours_takes_one_seed_after_another():
    for seed in (4, 5, 6, 7):
        result = tripeel.triangles("examples/karate.csv", colors=3, table=True, seed=seed)
        assert len(result.table) == 45


def test_without_the_compiler_a_command_says_what_to_unset():
    command = [sys.executable, "-m", "tripeel", "triangles", "examples/karate.csv"]
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    ended = subprocess.run(command, env=environment, text=True, capture_output=True)
    assert ended.returncode == 1
    assert ended.stderr == "Error: tripeel needs numba's compiler: unset NUMBA_DISABLE_JIT\n"
