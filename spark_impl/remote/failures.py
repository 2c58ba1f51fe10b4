"""Spark Connect's errors in one line, which never holds a token."""

from __future__ import annotations

import re
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from tripeel.core.errors import EngineError
from tripeel.spark_impl import failures, private

if TYPE_CHECKING:
    from pyspark.sql.connect.session import SparkSession

_NOT_SECRET = ("use_ssl", "user_id", "user_agent", "session_id", "grpc_keepalive")
_SHORTEST_SECRET = 4


def is_unreachable(error: Exception) -> bool:
    return "StatusCode.UNAVAILABLE" in str(error)


def is_too_large(error: Exception) -> bool:
    return "spark.driver.maxResultSize" in str(error)


def lost_checkpoint(error: Exception) -> bool:
    return "CHECKPOINT_RDD_BLOCK_ID_NOT_FOUND" in str(error)


@contextmanager
def explaining(session: SparkSession) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        explained = _explain(error, session)
        if explained is None:
            raise
        if is_unreachable(error):
            # A checkpoint calls the server when it is freed. Later, PySpark would keep trying.
            traceback.clear_frames(error.__traceback__)
        try:
            secrets = _secrets(session)
        except EngineError as missing:
            raise EngineError(
                f"the Spark Connect server at {private.place_of(session)} failed. Its message is"
                f" not shown, because it may quote a secret. To hide those, {missing}"
            ) from None
        if not any(secret in str(error) for secret in secrets):
            raise explained from error
        explained.args = (re.sub("|".join(map(re.escape, secrets)), "***", str(explained)),)
        raise explained from None


def _explain(error: Exception, session: SparkSession) -> BaseException | None:
    if type(error).__module__.startswith("tripeel."):
        return None
    text, server = str(error), f"the Spark Connect server at {private.place_of(session)}"
    if is_unreachable(error):
        detail = re.search(r'details = "(?:.*last error: )?(?:[A-Z_]+: )?(.*)"', text)
        return EngineError(f"cannot reach {server}: {detail[1] if detail else 'no answer'}")
    if re.search("UNAUTHENTICATED|StatusCode.PERMISSION_DENIED", text):
        return EngineError(f"{server} refused access: check the token")
    if re.search(r"INVALID_HANDLE\.SESSION_|NO_ACTIVE_SESSION|RESPONSE_ALREADY_RECEIVED", text):
        return EngineError(f"the session has ended, or {server} was restarted")
    if status := re.search(r'status = StatusCode\.(\w+)\s+details = "(.*)"', text):
        return EngineError(f"{server} answered {status[1]}: {status[2]}")
    return failures.explain(error)


def _secrets(session: SparkSession) -> list[str]:
    """A service may ask for its key under any name. The longest come first."""
    parameters = private.address_parameters(session)
    values = [value for name, value in parameters.items() if not name.startswith(_NOT_SECRET)]
    values.append(session.client.token or "")
    return sorted((each for each in values if len(each) >= _SHORTEST_SECRET), key=len)[::-1]
