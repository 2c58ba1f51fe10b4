"""What the list of backends asks of each entry. An entry imports its engine only to connect."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import Any, Protocol, runtime_checkable

from tripeel.core.runtime.engine import Engine
from tripeel.core.runtime.settings import EngineSettings


@dataclass(frozen=True)
class Collection:
    """One of an engine's own kinds of dataset."""

    kind: str
    recognises: Callable[[Any], bool]
    read: Callable[..., Any]
    """`read(engine, dataset, options)` parses it where it lies."""
    of_tables: Callable[..., Any]
    """`of_tables(blocks)` makes one from blocks of Arrow tables. It outlives the job."""
    union: Callable[[Sequence[Any]], Any]
    """One dataset with the rows of several."""


class Backend(Protocol):
    @property
    def name(self) -> str:
        """The value of `--backend`."""

    @property
    def collections(self) -> Sequence[Collection]: ...

    def owns(self, thing: Any) -> bool:
        """Whether a cluster's address, a client, a session or a dataset is this engine's.

        None stands for no cluster at all. It decides between the entries of one name.
        """

    def owns_setting(self, key: str) -> bool:
        """Whether a key of `--conf` is meant for this engine."""

    def connect(self, settings: EngineSettings, source: Any) -> Engine:
        """`source` is the job's dataset if that is the engine's own, and otherwise None."""

    def native(self, program: str) -> Any:
        """The module of a program that uses the engine's own operators, or None.

        The programs are `cycles`, `followers`, `plans` and `streaming`.
        """


@runtime_checkable
class Limited(Protocol):
    """A backend that lacks some of the native programs' methods."""

    def check_method(self, method: str) -> None:
        """Raises UsageError, which names what to use instead."""


def lazy_import(module: str, function: str) -> Callable[..., Any]:
    """A function whose module is imported at its first call."""
    return lambda *arguments: getattr(import_module(module), function)(*arguments)


def package_of(thing: Any) -> str:
    return type(thing).__module__.partition(".")[0]


def is_a(thing: Any, package: str, class_name: str | None = None) -> bool:
    """`isinstance` for a class, or any class, of a package that need not be imported."""
    return any(
        kind.__module__.partition(".")[0] == package and class_name in (None, kind.__name__)
        for kind in type(thing).__mro__
    )
