"""What a format must say: how to recognise a file, cut it into pieces, and read a piece."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any, ClassVar, NamedTuple, Protocol, Self

from tripeel.core.errors import InputError, TripeelError
from tripeel.core.read.findings import Finding, Reading
from tripeel.core.read.formats.start import Start
from tripeel.core.read.locating.inputs import Input
from tripeel.core.read.rows import Parsed, ReadOptions
from tripeel.core.read.sniff.decide import Decision
from tripeel.core.read.sniff.sample import Sample


class Piece(Protocol):
    """Part of a file. It is small enough to pickle, and a worker reads it."""

    @property
    def source(self) -> int:
        """The number of its file."""

    def read(self, options: ReadOptions) -> Reading: ...


@dataclass(frozen=True)
class ReadByDriver:
    """A piece whose rows travel with the task."""

    source: int
    reading: Reading

    def read(self, options: ReadOptions) -> Reading:
        return self.reading


@dataclass(frozen=True)
class Cut:
    """How one file is to be cut."""

    source: int
    shares: int
    """The number of pieces to aim for."""
    block_size: int
    task_memory: int
    sent: bool
    """The workers cannot open the file, so each piece must carry its content."""
    options: ReadOptions


class Format:
    title: ClassVar[str] = ""
    """Its name in a message."""

    @staticmethod
    def fits(start: Start) -> bool:
        """A closer look at a file that has the format's sign in the list."""
        return True


class Container(Format, ABC):
    @classmethod
    @abstractmethod
    def unpack(cls, start: Start, copies: ExitStack) -> list[Input]:
        """The files inside, as copies that `copies` deletes."""


@dataclass(frozen=True)
class File(Format, ABC):
    """What the driver has learnt of a file from a look at its start."""

    input: Input
    unused: str = field(default="", kw_only=True)
    """The columns that are not read, in a few words."""

    has_columns: ClassVar[bool] = True
    """Whether --columns applies."""
    lists_vertices: ClassVar[bool] = False
    """Whether its pieces may find vertices apart from the rows."""

    @classmethod
    def inspect(cls, file: Input, options: ReadOptions) -> File | Undecided:
        """A format has either this or its own `inspect_all`."""
        raise NotImplementedError

    @classmethod
    def inspect_all(cls, files: Sequence[Input], options: ReadOptions) -> list[File | Undecided]:
        """All of an input's files in this format."""
        return [cls.inspect(file, options) for file in files]

    @property
    @abstractmethod
    def size_hint(self) -> int:
        """About the size of its ids as text."""

    @abstractmethod
    def pieces(self, cut: Cut) -> list[Piece]: ...

    @abstractmethod
    def describe(self) -> list[str]:
        """The format in a few words."""

    @property
    def id_names(self) -> tuple[str, ...]:
        return ()

    @property
    def symmetric(self) -> bool:
        """Whether it declares that each row stands for both directions."""
        return False

    @property
    def entries(self) -> int | None:
        """How many rows it declares."""
        return None

    @property
    def filtered_rows(self) -> int:
        """How many rows `--where` rules out without their being read."""
        return 0

    @property
    def numbered(self) -> range | None:
        """The vertices that it declares by their count."""
        return None

    @property
    def sides(self) -> tuple[Any, Any] | None:
        """The ids that it declares as sources and as targets: two ranges, or two columns."""
        return None

    @property
    def labelled(self) -> bool | None:
        """Whether its ids are to be read as text. None where they have types of their own."""
        return None

    def with_labels(self, labelled: bool) -> Self:
        return self

    def revised(self, finding: Finding) -> Self:
        """The file as it must be read, given what a worker found."""
        return self

    def locate(self, position: int) -> tuple[str, str]:
        """The place of a finding in words, and the text there."""
        return f"{self.input.name}, row {position + 1}", ""

    @staticmethod
    def check_start(start: Input, options: ReadOptions) -> None:
        """Refuse a pipe by its first megabytes, before it fills the disk."""

    @classmethod
    def check_rows(cls, files: Sequence[Self], parsed: Parsed) -> None:
        """Settle what only all the rows can tell about the files of this format."""


class Undecided(NamedTuple):
    """A table whose shape and columns are to be decided together with those of its siblings."""

    input: Input
    sample: Sample
    finish: Callable[[Decision], File]


def even_cuts(start: int, end: int, shares: int) -> list[int]:
    return [start + (end - start) * share // shares for share in range(shares + 1)]


def library(module: str, file: str, what: str) -> Any:
    """A module of the `formats` extra."""
    try:
        return import_module(module)
    except ImportError:
        raise InputError(
            f"{file}: {what} needs {module}: install tripeel with its [formats] extra"
        ) from None


@contextmanager
def library_errors(file: str, what: str) -> Iterator[None]:
    """A library has errors of its own for bad content, and one written in Rust may panic."""
    try:
        yield
    except BaseException as error:
        failed = isinstance(error, Exception) or type(error).__name__ == "PanicException"
        if isinstance(error, TripeelError) or not failed:
            raise
        cause = str(error).partition("\n")[0][:200] or type(error).__name__
        raise InputError(f"{file}: the {what} is truncated or damaged: {cause}") from error
