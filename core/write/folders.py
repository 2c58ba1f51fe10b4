"""Writing a table as a folder of parts. The workers write, and the driver sees no rows."""

from __future__ import annotations

from contextlib import ExitStack
from dataclasses import dataclass
from io import BytesIO
from pathlib import Path
from uuid import uuid4

import pyarrow as pa

from tripeel.core.errors import OutputError
from tripeel.core.runtime.engine import Blocks
from tripeel.core.write.destination import Destination, reporting, write_manifest
from tripeel.core.write.files import prepare, write_blocks
from tripeel.core.write.formats import Format
from tripeel.core.write.stored import Stored, requesting


@dataclass(frozen=True)
class _Outcome:
    rows: int = 0
    escaped: int = 0
    error: OSError | None = None
    """Returned and not raised, since Spark would bury it in a Java traceback."""


def write_folder(tables: Blocks[pa.Table], destination: Destination) -> int:
    """One part for each block that has rows. Returns how many cells were escaped."""
    if destination.stored:
        return _write_to_store(tables, destination.stored, destination.format)
    with ExitStack() as cleanup:
        with reporting(destination.name):
            draft = cleanup.enter_context(destination.scratch()) / "parts"
            draft.mkdir()
        form = destination.format
        paths = [draft / _part_name(number, form) for number in range(len(tables))]
        outcomes = tables.map(write_part, tables.engine.load(paths), form).collect()
        with reporting(destination.name):
            for outcome in outcomes:
                if isinstance(outcome.error, FileNotFoundError):
                    raise OutputError(
                        f"{destination.name}: a worker cannot see {destination.path.parent}:"
                        " name a folder that every machine has mounted, or a single file"
                    )
                if outcome.error:
                    raise outcome.error
            filled = [path for path, each in zip(paths, outcomes, strict=True) if each.rows]
            kept = filled or paths[:1]  # An empty table still has columns.
            for path in set(paths) - set(kept):
                path.unlink()
            write_manifest(draft, [path.name for path in kept])
            _move_into_place(draft, destination)
    return sum(outcome.escaped for outcome in outcomes)


def write_part(table: pa.Table, path: Path, form: Format) -> _Outcome:
    """Each attempt has a file of its own, outside the parts, so a task may die or run twice."""
    attempt = path.parent.with_name(f"attempt-{uuid4().hex}")
    try:
        with attempt.open("wb") as file:
            escaped = write_blocks([prepare(table, form)], file, form)
        attempt.replace(path)
    except OSError as error:
        return _Outcome(error=error)
    return _Outcome(table.num_rows, escaped)


def _part_name(number: int, form: Format) -> str:
    return f"part-{number:05}{form.suffix}"


def _write_to_store(tables: Blocks[pa.Table], target: Stored, form: Format) -> int:
    with target.drafts() as folder:
        sent = tables.map(send_part, target, folder, form).collect()
        filled = [number for number, (_, outcome) in enumerate(sent) if outcome.rows]
        target.publish({_part_name(number, form): sent[number][0] for number in filled or [0]})
    return sum(outcome.escaped for _, outcome in sent)


def send_part(table: pa.Table, target: Stored, folder: str, form: Format) -> tuple[str, _Outcome]:
    content, attempt = BytesIO(), f"{folder}/attempt-{uuid4().hex}"
    escaped = write_blocks([prepare(table, form)], content, form)
    with requesting(target.name):
        target.store.write(attempt, content.getvalue())
    return attempt, _Outcome(table.num_rows, escaped)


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
