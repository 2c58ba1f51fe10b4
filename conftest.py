"""Fixtures for `tests/` and `parity_tests/`. The engines are real: a missing one is a failure."""

import json
import os
import re
import signal
from contextlib import closing
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

from tripeel._cli.main import cli as command_line
from tripeel._job.engines import start_engine
from tripeel.core.runtime.settings import EngineSettings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")

# No test may look for a cloud's credentials.
os.environ["AWS_EC2_METADATA_DISABLED"] = "true"

# A first run would say on standard error that it compiles.
os.environ["TRIPEEL_PROGRESS"] = "0"

# A run in the background starts with Ctrl-C ignored, and its child processes would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)

# No test may reach the developer's own Spark.
os.environ.pop("SPARK_REMOTE", None)

# The course's programs are built on RDDs. The others try the kernels, and would take minutes.
_NOT_ON_CONNECT = re.compile(r"test_course_|test_hw3|small_cases\[|beyond_32_bits|million_spokes")

# Functions that tests define run in the engines' worker processes too.
os.environ["PYTHONPATH"] = os.pathsep.join(
    filter(None, [str(Path(__file__).parent), os.environ.get("PYTHONPATH")])
)


@pytest.fixture(scope="session")
def spark():
    """One session for the whole run, which `backend="spark"` then finds and leaves open."""
    from parity_tests.clusters import QUICK_JVM
    from tripeel.spark_impl.classic.session import start_session, stop_session

    conf = {
        "spark.driver.memory": "2g",
        "spark.driver.extraJavaOptions": QUICK_JVM["JAVA_TOOL_OPTIONS"],
    }
    session = start_session(EngineSettings(workers=2, conf=conf))
    yield session
    stop_session(session)


@pytest.fixture(scope="session")
def connect_address(tmp_path_factory):
    from parity_tests.clusters import QUICK_JVM
    from parity_tests.connect_server import connect_server

    with connect_server(tmp_path_factory.mktemp("connect"), env=QUICK_JVM) as address:
        yield address


@pytest.fixture(scope="session")
def connect_session(connect_address):
    """One session for the whole run, since each new one starts its own Python workers."""
    from tripeel.spark_impl.remote.session import close_session, open_session

    session = open_session(connect_address)
    yield session
    close_session(session)


@pytest.fixture
def connect(connect_session):
    """For the length of a test, `backend="spark"` means Spark Connect."""
    from tripeel.spark_impl.private import as_active

    with as_active(connect_session):
        yield connect_session


@pytest.fixture(params=["dask", "spark", "connect"])
def backend(request):
    if request.param == "dask":
        return "dask"
    request.getfixturevalue(request.param)
    return "spark"


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Only the parity tests run on Spark Connect, and all but the engine's contract are slow."""
    for item in list(items):
        parameters = item.callspec.params if hasattr(item, "callspec") else {}
        if "connect" not in (parameters.get("backend"), parameters.get("on_both")):
            continue
        if item.path.parent.name != "parity_tests" or _NOT_ON_CONNECT.search(item.nodeid):
            items.remove(item)
        elif item.path.name != "test_engine_contract.py":
            item.add_marker("slow")


@pytest.fixture
def engine(backend):
    with closing(start_engine({"backend": backend})) as started:
        yield started


@pytest.fixture
def dask_engine():
    """For the many small runs of a property test."""
    with closing(start_engine({})) as started:
        yield started


@pytest.fixture
def cli():
    """Runs a command in this process. The result has `exit_code`, `stdout` and `stderr`."""

    def invoke(*arguments, stdin=None):
        return CliRunner().invoke(command_line, list(map(str, arguments)), input=stdin)

    return invoke


@pytest.fixture
def cli_json(cli):
    """Runs a command that must succeed, and parses its `--json`."""

    def invoke(*arguments, stdin=None):
        result = cli(*arguments, "--json", stdin=stdin)
        assert result.exit_code == 0, result.stderr
        return json.loads(result.stdout)

    return invoke


@pytest.fixture(params=["spark", "connect"])
def on_both(request):
    """Calls an API function on each engine, checks that the answers agree, and returns one."""
    request.getfixturevalue(request.param)

    def call(function, *arguments, **options):
        results = [function(*arguments, backend=name, **options) for name in ("dask", "spark")]
        assert [result.backend for result in results] == ["dask", "spark"]
        on_dask, on_spark = ({**each.to_dict(), "backend": 0, "seconds": 0} for each in results)
        assert on_dask == on_spark
        return results[0]

    return call
