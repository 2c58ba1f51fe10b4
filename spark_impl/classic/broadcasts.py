"""Ending broadcasts. PySpark keeps each in a file on the driver's disk until it is destroyed.

A release is too early for that, since a lost block may have to be computed from the value again.
So each block holds a lease on the broadcasts that it was derived from.
"""

from contextlib import suppress
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary, finalize

from pyspark import Broadcast, SparkContext

from tripeel.spark_impl import private

_handed_over: WeakKeyDictionary[SparkContext, dict[str, Any]] = WeakKeyDictionary()
"""The files that only the JVM may still need, each with a weak reference to its broadcast there."""


class Lease:
    def __init__(self, broadcast: Broadcast[Any]) -> None:
        self.broadcast = broadcast


class Broadcasts:
    """Those of one engine."""

    def __init__(self, context: SparkContext) -> None:
        self._context = context
        self._own: set[Broadcast[Any]] = set()
        self._unused: list[Broadcast[Any]] = []

    def lease(self, value: Any) -> Lease:
        self._destroy_unused()
        lease = Lease(self._context.broadcast(value))
        self._own.add(lease.broadcast)
        # A finalizer may run in the middle of a call to the JVM, so it makes none itself.
        finalize(lease, self._unused.append, lease.broadcast)
        return lease

    def hand_over(self, leases: frozenset[Lease]) -> None:
        """For a native RDD or DataFrame, which may outlive the job and knows no leases."""
        jvm = private.jvm(self._context)
        for broadcast in self._own & {lease.broadcast for lease in leases}:
            self._own.remove(broadcast)
            watched = jvm.java.lang.ref.WeakReference(private.java_broadcast(broadcast))
            _handed_over.setdefault(self._context, {})[private.broadcast_file(broadcast)] = watched

    def close(self) -> None:
        self._unused += self._own
        self._destroy_unused()
        files = _handed_over.get(self._context, {})
        for path in [path for path, watched in list(files.items()) if watched.get() is None]:
            files.pop(path, None)
            Path(path).unlink(missing_ok=True)

    def _destroy_unused(self) -> None:
        while self._unused:
            if (broadcast := self._unused.pop()) in self._own:
                self._own.remove(broadcast)
                with suppress(FileNotFoundError):
                    broadcast.destroy()
