"""What a step of a job may hold, and the warning for one that cannot keep within `--memory`."""

from dataclasses import dataclass
from math import ceil
from typing import Protocol, runtime_checkable

from tripeel.core.errors import warn
from tripeel.core.runtime.engine import Engine


@dataclass(frozen=True)
class Peak:
    """The most bytes that a step holds."""

    shared: int
    """On the driver, and in the values that it shares with every worker."""
    per_task: int = 0
    """In each running task, beside those."""


@dataclass(frozen=True)
class Limit:
    """The user's `--memory`, and what it leaves for a step."""

    total: int
    room: int
    """For the driver or for one worker; where they are one process, for all together."""
    growth: float
    """How many more bytes of `total` give one more byte of `room`."""
    tasks: int = 1
    """How many tasks run within that room."""


@runtime_checkable
class Limited(Protocol):
    """An engine that tripeel may have started within a limit."""

    limit: Limit | None


@runtime_checkable
class Pooling(Protocol):
    """An engine whose tasks may be threads of the driver, which then use one copy of a value."""

    pool: int | None
    """The bytes that the driver and the tasks have together, if they do."""


def driver_memory(engine: Engine) -> int:
    """What the driver may hold while no large task runs."""
    return (engine.pool if isinstance(engine, Pooling) else None) or engine.task_memory


def fits(engine: Engine, peak: Peak) -> bool:
    """Whether a step with this peak keeps within the engine's budget."""
    if isinstance(engine, Pooling) and engine.pool:
        return peak.shared + engine.slots * peak.per_task <= engine.pool
    return peak.shared + peak.per_task <= engine.task_memory


def has_pool(engine: Engine) -> bool:
    return isinstance(engine, Pooling) and bool(engine.pool)


def is_limited(engine: Engine) -> bool:
    return isinstance(engine, Limited) and engine.limit is not None


def warn_if_over(engine: Engine, peak: Peak, step: str) -> None:
    """Call this before a step that has no way to take less. `step` starts the sentence."""
    if not isinstance(engine, Limited) or (limit := engine.limit) is None:
        return
    excess = peak.shared + limit.tasks * peak.per_task - limit.room
    if excess > 0:
        needed = 10 * ceil((limit.total + excess * limit.growth) / 1e7)
        warn(
            f"{step} needs about {needed:,} MB here, so it may go over the"
            f" {limit.total / 1e6:,.0f} MB that --memory allows"
        )
