"""Opening a Spark Connect session, and borrowing one without changing it."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from typing import Any

from pyspark.sql.connect.client import DefaultChannelBuilder
from pyspark.sql.connect.client.retries import DefaultPolicy
from pyspark.sql.connect.session import SparkSession

from tripeel.core.errors import UsageError, warn
from tripeel.spark_impl.remote.failures import is_unreachable
from tripeel.spark_impl.settings import changed_settings

_RETRIES = 4
"""Three seconds of waiting in all."""
_TIMEOUTS_MS = {
    "grpc.min_reconnect_backoff_ms": 5_000,  # gRPC's name for the time to connect in.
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
    """The server then deletes the session's files."""
    session.client.set_retry_policies(_policies(1))
    session.stop()


@contextmanager
def as_active(session: SparkSession) -> Iterator[None]:
    """PySpark gives a checkpoint to the thread's active session, whichever one made it."""
    active = SparkSession._active_session
    before, active.session = getattr(active, "session", None), session
    try:
        yield
    finally:
        active.session = before


def _policies(retries: int) -> list[Any]:
    return [DefaultPolicy(max_retries=retries, initial_backoff=200, backoff_multiplier=2)]


@contextmanager
def impatient(session: SparkSession, retries: int = _RETRIES) -> Iterator[None]:
    """PySpark would call a server that is gone for ten minutes."""
    before = session.client.get_retry_policies()
    session.client.set_retry_policies(_policies(retries))
    try:
        warnings.filterwarnings("ignore", r"\[RETRIES_EXCEEDED\]")
        yield
    finally:
        session.client.set_retry_policies(before)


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
