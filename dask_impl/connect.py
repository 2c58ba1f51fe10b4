"""Starting Dask, or joining a Dask that is already running."""

from __future__ import annotations

import sys
from contextlib import ExitStack
from typing import Any

import dask.config

from tripeel.core.errors import UsageError
from tripeel.core.runtime.machine import core_count, memory_bytes
from tripeel.core.runtime.memory import Limit
from tripeel.core.runtime.settings import EngineSettings
from tripeel.dask_impl.engine import DaskEngine
from tripeel.dask_impl.settings import own_setting, settings_in_force
from tripeel.dask_impl.spilling import SpillStore

_OVERHEAD = 350 * 10**6
"""The libraries, and numba's compiler on a first run."""
_LENT = 100 * 10**6
"""Of the overhead, for a step with large arrays. Arrow and pandas are at work only afterwards."""
_LEAST_MEMORY = 500 * 10**6
_LEAST_TASK = 32 * 10**6
"""Under a limit, fewer threads are better than smaller tasks than this."""


def connect(settings: EngineSettings) -> DaskEngine:
    """An engine on the cluster named, else on the caller's current Client, else on threads."""
    conf = {
        key: dask.config.interpret_value(value) if isinstance(value, str) else value
        for key, value in settings.conf.items()
    }
    with settings_in_force(conf), ExitStack() as cleanup:
        client = None
        # Importing `distributed` is slow, and nobody has a Client without it.
        if settings.cluster is not None or "distributed" in sys.modules:
            from tripeel.dask_impl import cluster

            client = cluster.client_for(settings, cleanup)
        if client is None:
            return _on_threads(settings, conf)
        slots, budget = cluster.prepare(client, settings)
        task_memory = settings.task_memory or budget
        limit = cluster.limit_of(settings)
        return DaskEngine(client, None, slots, task_memory, conf, cleanup.pop_all(), limit)


def _on_threads(settings: EngineSettings, conf: dict[str, Any]) -> DaskEngine:
    """Tasks get half the memory, and blocks at rest a quarter. The rest is the driver's.

    The threads share the driver's arrays, so a step may divide the tasks' and the driver's memory
    between them as it needs.
    """
    if settings.memory is not None and settings.memory < _LEAST_MEMORY:
        raise UsageError(
            f"memory must be at least {_LEAST_MEMORY // 10**6}MB:"
            f" Python, numba and Dask can take {_OVERHEAD // 10**6}MB by themselves"
        )
    room = max(settings.memory or _free_memory(), _LEAST_MEMORY) - _OVERHEAD
    least = settings.task_memory or _LEAST_TASK
    slots = settings.workers or core_count()
    if settings.memory is not None and least * slots > room // 2:
        if settings.task_memory and (settings.workers or least > room // 2):
            raise UsageError(
                f"memory leaves {room // 2 / 1e6:,.0f}MB for tasks, which is too little for"
                f" {settings.workers or 1} of that task_memory"
            )
        slots = max(1, room // 2 // least)
    task_memory = settings.task_memory or room // (2 * slots)
    store = SpillStore(room // 4, own_setting(conf, "temporary-directory"))
    pool = room - room // 4 + _LENT
    limit = Limit(settings.memory, pool, 4 / 3, slots) if settings.memory else None
    planned = None if settings.task_memory else pool
    return DaskEngine(None, store, slots, task_memory, conf, ExitStack(), limit, planned)


def _free_memory() -> int:
    import psutil

    return min(
        psutil.virtual_memory().available, memory_bytes() - psutil.Process().memory_info().rss
    )
