"""What the user may say about the engine to run on."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class EngineSettings:
    """None leaves the choice to the engine's adapter."""

    cluster: Any = None
    """An address, "local", or the caller's own Client or SparkSession."""
    workers: int | None = None
    task_memory: int | None = None
    memory: int | None = None
    """The most that an engine which tripeel starts may hold, in all its processes."""
    conf: Mapping[str, Any] = field(default_factory=dict)
    debug: bool = False
    """Let the engine's own log through."""
    tell: Callable[[str], None] = lambda notice: None
    """Shows a line to whoever watches the job."""
