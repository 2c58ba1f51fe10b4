"""The damage tests prove something only if the readers' kernels then check their indices."""

import os
import subprocess
import sys

import pytest

PROGRAM = """
import numpy as np
from tripeel.core.read.kernels.dictionary import sum_of_label_hashes
# The pair names a label that is not there. The view keeps even an unchecked read harmless.
bounds = np.zeros(9, np.int64)[:2]
sum_of_label_hashes(np.array([[5, 5]], np.uint32), bounds, np.frombuffer(b"a", np.uint8))
"""


@pytest.mark.damage
@pytest.mark.slow
def test_checked_and_unchecked_code_are_cached_apart(tmp_path):
    for checked in ("0", "1", "0"):
        settings = {"NUMBA_BOUNDSCHECK": checked, "NUMBA_CACHE_DIR": str(tmp_path)}
        done = subprocess.run(
            [sys.executable, "-c", PROGRAM], env=os.environ | settings, capture_output=True
        )
        assert done.returncode == int(checked), done.stderr
        assert (b"IndexError" in done.stderr) == (checked == "1")
