"""Writing a folder that appears whole or not at all. Its files are written by the workers."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from io import BytesIO
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO
from uuid import uuid4

from tripeel.core.errors import OutputError
from tripeel.core.runtime.engine import Blocks
from tripeel.core.write.destination import Destination, reporting, write_manifest
from tripeel.core.write.formats import Format
from tripeel.core.write.stored import requesting

if TYPE_CHECKING:
    import pyarrow as pa


@dataclass(frozen=True)
class Drafts:
    """A hidden folder, on the destination's disk or store, for files that are not yet published."""

    destination: Destination
    folder: str

    def is_in_sight(self) -> bool:
        """Whether this process can write there. A worker may not have the driver's disk."""
        return self.destination.stored is not None or Path(self.folder).is_dir()

    @contextmanager
    def new_file(self) -> Iterator[tuple[str, BinaryIO]]:
        """A path and its open file. Each call has its own, so a task may die or run twice."""
        path, stored = f"{self.folder}/attempt-{uuid4().hex}", self.destination.stored
        if stored is None:
            with reporting(self.destination.name), open(path, "wb") as file:
                yield path, file
            return
        content = BytesIO()
        yield path, content
        with requesting(stored.name):
            stored.store.write(path, content.getvalue())

    def publish(self, paths: Mapping[str, str]) -> None:
        """Replace the destination by a folder of these drafts, each under its key as a name."""
        if self.destination.stored:
            self.destination.stored.publish(paths)
            return
        with reporting(self.destination.name):
            whole = Path(self.folder, "whole")
            whole.mkdir()
            for name, path in paths.items():
                Path(path).rename(whole / name)
            write_manifest(whole, list(paths))
            _move_into_place(whole, self.destination)


@contextmanager
def drafting(destination: Destination) -> Iterator[Drafts]:
    """What has not been published by the end of the `with` is removed."""
    with ExitStack() as cleanup:
        if destination.stored:
            folder = cleanup.enter_context(destination.stored.drafts())
        else:
            with reporting(destination.name):
                folder = str(cleanup.enter_context(destination.scratch()))
        yield Drafts(destination, folder)


@dataclass(frozen=True)
class _Part:
    path: str
    rows: int
    escaped: int


def write_folder(tables: Blocks[pa.Table], destination: Destination) -> int:
    """Write a table as one part for each block that has rows. Returns the cells escaped."""
    with drafting(destination) as drafts:
        parts = tables.map(write_part, drafts, destination.format).collect()
        filled = [number for number, part in enumerate(parts) if part.rows]
        suffix = destination.format.suffix
        # An empty table still has columns, so it keeps one part.
        drafts.publish({f"part-{at:05}{suffix}": parts[at].path for at in filled or [0]})
    return sum(part.escaped for part in parts)


def write_part(table: pa.Table, drafts: Drafts, form: Format) -> _Part:
    from tripeel.core.write.files import prepare, write_blocks

    if not drafts.is_in_sight():
        raise OutputError(
            f"{drafts.destination.name}: a worker cannot see {drafts.destination.path.parent}:"
            " name a folder that every machine has mounted, or a single file"
        )
    with drafts.new_file() as (path, file):
        escaped = write_blocks([prepare(table, form)], file, form)
    return _Part(path, table.num_rows, escaped)


def _move_into_place(draft: Path, destination: Destination) -> None:
    destination.check()  # Someone may have put a file there while the job ran.
    # The old folder waits outside the scratch folder, which a signal would remove.
    path, previous = destination.path, draft.parent.with_suffix(".previous")
    try:
        if path.exists():
            draft.chmod(path.stat().st_mode)
            path.rename(previous)
        draft.rename(path)
    finally:
        if previous.exists():
            previous.rename(draft.with_name("previous") if path.exists() else path)
