"""Opening a Spark Connect session, and borrowing one without changing it."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from threading import Event, Thread
from typing import Any

from pyspark.sql.connect.client import DefaultChannelBuilder
from pyspark.sql.connect.client.retries import DefaultPolicy
from pyspark.sql.connect.session import SparkSession

from tripeel.core.errors import UsageError, warn
from tripeel.spark_impl.remote.failures import is_unreachable
from tripeel.spark_impl.settings import changed_settings

_FIRST_RETRIES = 4
"""Three seconds of waiting in all. An address where nothing answers is most likely mistyped."""
_RETRIES = 60
"""Five minutes in all, which is how long a server keeps a query whose client has dropped out."""
_LONGEST_PAUSE_MS = 5_000
_TIMEOUTS_MS = {
    "grpc.min_reconnect_backoff_ms": 5_000,  # gRPC's name for the time to connect in.
    "grpc.max_reconnect_backoff_ms": _LONGEST_PAUSE_MS,
    "grpc.keepalive_time_ms": 10_000,
    "grpc.keepalive_timeout_ms": 10_000,
    "grpc.http2.ping_timeout_ms": 10_000,
}


def open_session(address: str) -> SparkSession:
    """A session that PySpark does not hand to anyone else as the active one."""
    try:
        channel = DefaultChannelBuilder(address)
        joins = channel.session_id is not None
    except ValueError:
        channel = None  # PySpark's message quotes the address, so it must not be chained.
    if channel is None or channel.url.query or channel.url.username:
        raise UsageError(
            "cluster must look like sc://HOST:PORT or sc://HOST:PORT/;NAME=VALUE;NAME=VALUE,"
            " with any = or ; in a value written as %3D or %3B"
        )
    for option, milliseconds in _TIMEOUTS_MS.items():
        if "grpc_keepalive" not in address or "backoff" in option:
            channel.setChannelOption(option, milliseconds)
    session = SparkSession(channel)
    session.client.set_retry_policies(_policies(_RETRIES))
    # An address that names a session joins one that belongs to somebody else.
    session.release_session_on_close = not joins
    return session


def close_session(session: SparkSession) -> None:
    """The server then deletes the session's files.

    `session.stop()` would also stop a local server that the user has started in this process.
    """
    session.client.set_retry_policies(_policies(1))
    if session.release_session_on_close and not session.is_stopped:
        with suppress(Exception):  # If the server is gone, the job's own error says so.
            session.client.release_session()
    with suppress(Exception):
        session.client.close()


def _policies(retries: int) -> list[Any]:
    policy = DefaultPolicy(
        max_retries=retries,
        initial_backoff=200,
        backoff_multiplier=2,
        max_backoff=_LONGEST_PAUSE_MS,
    )
    return [policy]


@contextmanager
def with_few_retries(session: SparkSession, retries: int = _FIRST_RETRIES) -> Iterator[None]:
    """For a first contact and for clearing up, where no work is lost by giving up soon."""
    before = session.client.get_retry_policies()
    session.client.set_retry_policies(_policies(retries))
    try:
        warnings.filterwarnings("ignore", r"\[RETRIES_EXCEEDED\]")
        yield
    finally:
        session.client.set_retry_policies(before)


@contextmanager
def kept_alive(session: SparkSession, seconds: float) -> Iterator[None]:
    """Send a request every so many seconds. A server ends an idle session, with all that it holds.

    A session is idle while the client computes, and while a loaded graph waits for a question.
    """
    ended = Event()

    def ping() -> None:
        while not (ended.wait(seconds) or session.is_stopped):
            with suppress(Exception):  # If the server is gone, the job's own error says so.
                session.conf.get("spark.sql.session.timeZone")

    Thread(target=ping, daemon=True).start()
    try:
        yield
    finally:
        ended.set()


@contextmanager
def requested_settings(session: SparkSession, conf: Mapping[str, Any]) -> Iterator[None]:
    """The user's `conf`, as far as the server allows. tripeel needs no setting of its own."""
    with ExitStack() as restore:
        for key, value in conf.items():
            try:
                restore.enter_context(changed_settings(session, {key: value}))
            except Exception as error:
                if is_unreachable(error):
                    raise
                warn(f"{key} is ignored: the Spark server does not let it be set to this")
        yield
