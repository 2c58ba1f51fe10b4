"""NetworkX's own tests, on the backend, and what the backend costs those who do not use it."""

import os
import re
import subprocess
import sys

COUNTING = """
import logging, pytest

class Calls(logging.Handler):
    seen = False
    def emit(self, record):
        self.seen |= record.msg.startswith("Using backend") and record.args[0] == "tripeel"

calls, ran = Calls(), []
logging.getLogger("networkx").addHandler(calls)
logging.getLogger("networkx").setLevel(logging.DEBUG)

class Plugin:
    def pytest_runtest_call(self):
        calls.seen = False
    def pytest_runtest_logreport(self, report):
        ran.append(report.when == "call" and report.passed and calls.seen)

modules = [f"networkx.algorithms.tests.test_{name}" for name in ("cluster", "core")]
status = pytest.main(["-q", "-p", "no:cacheprovider", "--pyargs", *modules], [Plugin()])
print("on the backend:", sum(ran))
raise SystemExit(status)
"""


def test_networkx_passes_its_own_tests_on_the_backend(tmp_path):
    chosen = {"NETWORKX_TEST_BACKEND": "tripeel", "NETWORKX_FALLBACK_TO_NX": "True"}
    command = [sys.executable, "-c", COUNTING]
    run = subprocess.run(command, env=os.environ | chosen, cwd=tmp_path, capture_output=True)
    report = run.stdout.decode()
    assert run.returncode == 0, report + run.stderr.decode()
    assert "xfailed" not in report
    assert int(re.search(r"on the backend: (\d+)", report)[1]) >= 45, report


def test_importing_networkx_loads_next_to_nothing_of_tripeel():
    program = "import sys, networkx; print(*sys.modules)"
    modules = set(subprocess.check_output([sys.executable, "-c", program], text=True).split())
    assert "tripeel._networkx" in modules
    assert len([name for name in modules if name.startswith("tripeel")]) <= 5
    assert not modules & {"numpy", "numba", "dask", "click"}
