"""What `--explain` shows."""

from collections.abc import Callable
from dataclasses import dataclass

Describe = Callable[[], str]
"""Gives an engine's own plan as text. It is called only when the user asks."""


@dataclass(frozen=True)
class Operator:
    """How a method moves its data, in words."""

    name: str
    shuffle: str
    """Where the shuffle is."""
    combined: str
    """Whether values are combined before it: "yes" or "no", and how."""

    def explain(self, engine_plan: str) -> str:
        return (
            f"Operator: {self.name}\n"
            f"Shuffle: {self.shuffle}\n"
            f"Combined before the shuffle: {self.combined}\n\n"
            f"{engine_plan.rstrip()}"
        )
