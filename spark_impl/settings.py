"""Changing a session that may be the caller's own, for the length of a `with`."""

import sys
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from typing import Any


@contextmanager
def changed_settings(session: Any, settings: Mapping[str, Any]) -> Iterator[None]:
    with ExitStack() as restore:
        for key, value in settings.items():
            restore.callback(_put_back, session, key, session.conf.get(key, None))
            session.conf.set(key, value)
        yield


def _put_back(session: Any, key: str, before: str | None) -> None:
    with suppress(Exception):  # If Spark has died, the job's own error says why.
        if before is None:
            session.conf.unset(key)
        else:
            session.conf.set(key, before)


@contextmanager
def drivers_python(context: Any) -> Iterator[None]:
    """In local mode PySpark's default is whichever Python the PATH has, not the driver's."""
    before = context.pythonExec
    if not (str(context.master).startswith("local") and before == "python3"):
        yield
        return
    context.pythonExec = sys.executable
    try:
        yield
    finally:
        context.pythonExec = before
