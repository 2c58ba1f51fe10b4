"""Dividing `--memory` among the processes of an engine that tripeel starts."""

from dataclasses import dataclass

from tripeel.core.errors import UsageError
from tripeel.core.runtime.machine import core_count, memory_bytes
from tripeel.core.runtime.memory import Limit
from tripeel.core.runtime.settings import EngineSettings


@dataclass(frozen=True)
class Footprint:
    """What all of an engine's processes hold: bytes, and multiples of one task's memory."""

    name: str
    fixed: int
    per_worker: int
    tasks_fixed: int
    tasks_per_worker: int
    least_task: int

    def limit(self, settings: EngineSettings) -> Limit:
        """What `--memory` leaves one task, and how that grows with it."""
        assert settings.memory is not None
        workers, room = self.divide(settings)
        return Limit(settings.memory, room, self.tasks_fixed + workers * self.tasks_per_worker)

    def divide(self, settings: EngineSettings) -> tuple[int, int]:
        """The number of workers, and the most that a task may hold. Raises if nothing fits."""
        assert settings.memory is not None
        memory = min(settings.memory, memory_bytes())
        least = max(self.least_task, settings.task_memory or 0)
        for workers in [settings.workers] if settings.workers else range(core_count(), 0, -1):
            idle = self.fixed + workers * self.per_worker
            tasks = self.tasks_fixed + workers * self.tasks_per_worker
            if (memory - idle) // tasks >= least:
                return workers, (memory - idle) // tasks
        remedies = ["raise --memory"] + ["lower --workers"] * (workers > 1)
        remedies += ["lower --task-memory"] * (least > self.least_task)
        raise UsageError(
            f"memory of {memory / 1e6:,.0f} MB is too little for {self.name}, which needs at least"
            f" {-(-(idle + tasks * least) // 10**6):,} MB here: {', '.join(remedies)}, or run on"
            " Dask's threads, which need the least"
        )
