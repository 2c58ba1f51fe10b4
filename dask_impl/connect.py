"""Starting Dask, or joining a Dask that is already running."""

from __future__ import annotations

import sys
from contextlib import ExitStack

import dask.config

from tripeel.core.runtime.machine import core_count, memory_bytes
from tripeel.core.runtime.settings import EngineSettings
from tripeel.dask_impl.engine import DaskEngine


def connect(settings: EngineSettings) -> DaskEngine:
    """An engine on the cluster named, else on the caller's current Client, else on threads."""
    conf = {
        key: dask.config.interpret_value(value) if isinstance(value, str) else value
        for key, value in settings.conf.items()
    }
    with dask.config.set(conf), ExitStack() as cleanup:
        client = None
        # Importing `distributed` is slow, and nobody has a Client without it.
        if settings.cluster is not None or "distributed" in sys.modules:
            from tripeel.dask_impl import cluster

            client = cluster.client_for(settings, cleanup)
        if client is None:
            slots = settings.workers or core_count()
            budget = memory_bytes() // (2 * slots)
        else:
            slots, budget = cluster.prepare(client, settings)
        return DaskEngine(client, slots, settings.task_memory or budget, conf, cleanup.pop_all())
