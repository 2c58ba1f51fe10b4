"""Choosing Spark Connect, and failing to reach it. None of this needs a server."""

import os
import socket
import traceback

import pytest
from pyspark.errors.exceptions.connect import SparkConnectException

import tripeel
from tests.graphs import KARATE
from tripeel._job.backends import choose_backend
from tripeel.spark_impl.backend import ConnectBackend
from tripeel.spark_impl.remote.failures import explaining
from tripeel.spark_impl.remote.session import close_session, open_session

TOKEN = "hunter2" + "x"  # So that no line of a traceback spells it.


@pytest.fixture
def port():
    """One at which nobody listens."""
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        yield unanswered.getsockname()[1]


def test_spark_remote_applies_only_to_spark_without_a_cluster(monkeypatch, port):
    monkeypatch.setattr("pyspark.SparkContext._active_spark_context", None)
    choices = [("spark", None), ("spark", "local"), ("spark", "local[2]"), (None, None)]

    def on_connect():
        return [isinstance(choose_backend(*each), ConnectBackend) for each in choices]

    assert on_connect() == [False] * 4
    monkeypatch.setenv("SPARK_REMOTE", f"sc://127.0.0.1:{port}")
    assert on_connect() == [True, False, False, False]


def test_an_unreachable_server_is_named_without_its_token(cli, port):
    result = cli("triangles", KARATE, "--cluster", f"sc://127.0.0.1:{port}/;token={TOKEN}")
    assert (result.exit_code, result.stderr.count("\n")) == (1, 1)
    assert f"cannot reach the Spark Connect server at 127.0.0.1:{port}" in result.stderr
    assert TOKEN not in result.stderr


@pytest.mark.parametrize(
    "form",
    [
        "sc://127.0.0.1:{port};token={token}",
        "sc://127.0.0.1:{port}/;token={token}==",
        "sc://127.0.0.1:{port}/;{token}",
        "sc://127.0.0.1:{port}/token={token}",
        "sc://127.0.0.1:{port}/?token={token}",
        "sc://127.0.0.1:{port}/;session_id={token}",
        "sc://me:{token}@127.0.0.1:{port}",
        "SC://127.0.0.1:{port}/;token={token}",
        "127.0.0.1:{port}/;token={token}",
        "sc://:{port}/;token={token}",
    ],
)
def test_a_mistyped_address_is_not_quoted(port, form):
    with pytest.raises(tripeel.UsageError, match="must look like sc://HOST:PORT") as caught:
        tripeel.triangles(KARATE, cluster=form.format(port=port, token=TOKEN))
    assert TOKEN not in "".join(traceback.format_exception(caught.value))


@pytest.mark.parametrize("renamed", [False, True])
def test_a_key_of_any_name_is_hidden_even_if_pyspark_keeps_it_elsewhere(port, renamed):
    session = open_session(f"sc://127.0.0.1:{port}/;x-api-key={TOKEN}")
    if renamed:
        del session.client._builder._params
    message = r"not shown.*needs DefaultChannelBuilder\._params" if renamed else r"bad key \*\*\*"
    with pytest.raises(tripeel.EngineError, match=message) as caught, explaining(session):
        raise SparkConnectException(f"bad key {TOKEN}")
    assert TOKEN not in "".join(traceback.format_exception(caught.value))
    session.client.close()


def test_closing_a_session_leaves_the_users_local_server_running(port, monkeypatch):
    # This is how PySpark remembers `SparkSession.builder.remote("local")`. It stops that server
    # and deletes these variables in one step.
    local = {"SPARK_LOCAL_REMOTE": "1", "SPARK_CONNECT_MODE_ENABLED": "1", "SPARK_REMOTE": "sc://"}
    for name, value in local.items():
        monkeypatch.setenv(name, value)
    close_session(session := open_session(f"sc://127.0.0.1:{port}"))
    assert session.is_stopped
    assert local.items() <= os.environ.items()
