import subprocess
import sys

import pytest

from tripeel import EngineError
from tripeel.core.runtime.environment import PROBE, needs_shipping, pack_source

HERE = eval(PROBE)


def test_a_worker_like_the_driver_needs_nothing():
    assert not needs_shipping([("a worker", HERE)])
    assert needs_shipping([("a worker", HERE), ("another", {**HERE, "tripeel": None})])


@pytest.mark.parametrize(
    ("difference", "message"),
    [
        ({"python": "3.4"}, r"worker 7 runs Python 3\.4 and this program runs 3\.1"),
        ({"tripeel": "0.0.1"}, r"worker 7 has tripeel 0\.0\.1 and this program has"),
        ({"missing": ["numba", "pyarrow"]}, "lacks numba and pyarrow.*pip install numba pyarrow"),
    ],
)
def test_a_difference_is_named(difference, message):
    with pytest.raises(EngineError, match=message):
        needs_shipping([("worker 7", {**HERE, **difference})])


def test_the_archive_holds_the_mapped_folders(tmp_path):
    script = (
        "import sys; sys.path.insert(0, sys.argv[1]); import tripeel.core.errors as e; print(e)"
    )
    command = [sys.executable, "-IS", "-c", script, pack_source(tmp_path)]
    assert ".zip/tripeel/core/errors.py" in subprocess.check_output(command, text=True)
