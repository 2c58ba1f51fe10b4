"""Keeping a streaming query's tally in its checkpoint, wherever Spark keeps that."""

import json
from dataclasses import asdict
from io import BytesIO
from typing import Any
from zipfile import BadZipFile

import numpy as np
from py4j.protocol import Py4JJavaError
from pyspark.sql import SparkSession

from tripeel.core.errors import UsageError
from tripeel.core.sketch.tally import SketchSpec, Tally
from tripeel.spark_impl import private

_FORMAT_VERSION = 1
"""Covers the hash functions too: counters cannot be carried over to other ones."""


class SavedTally:
    """A file named after the last batch that it includes. It is there before Spark commits that."""

    def __init__(self, session: SparkSession, checkpoint: str, spec: SketchSpec) -> None:
        context = session.sparkContext
        self._apache = private.jvm(context).org.apache
        self._path = self._apache.hadoop.fs.Path
        self._folder = self._path(checkpoint, "sketch")
        hadoop = private.scala_context(context).hadoopConfiguration()
        self._files = self._folder.getFileSystem(hadoop)
        self._checkpoint = checkpoint
        self._settings = asdict(spec.hashing) | {
            "range": [spec.left, spec.right],
            "exact": spec.exact,
        }

    def load(self) -> tuple[int, Tally] | None:
        """The last batch that was counted, and the tally up to it."""
        last = max(self._batches("sketch"), default=-1)
        planned, committed = self._batches("offsets"), self._batches("commits")
        # Spark plans a batch, then it is counted, and then Spark commits it.
        if max(committed, default=-1) > last or max(planned, default=-1) > last + 1:
            raise self._foreign()
        if last < 0:
            return None
        if last not in planned:
            raise UsageError(
                f"{self._checkpoint} has lost the offsets of batch {last}, so Spark would not go on"
                " from where the sketch stands: restore them, or start a new checkpoint"
            )
        try:
            arrays = dict(np.load(BytesIO(self._read(self._file(last)))))
        except (ValueError, EOFError, BadZipFile, Py4JJavaError) as error:
            raise UsageError(f"{self._checkpoint}: cannot read sketch/{last}.npz") from error
        if arrays["version"] > _FORMAT_VERSION:
            raise UsageError(f"{self._checkpoint} was written by a newer tripeel: upgrade this one")
        if "query" in arrays and arrays["query"].item() != self._query_id():
            raise self._foreign()
        settings, totals = json.loads(arrays["header"].item())
        if settings != self._settings:
            raise UsageError(f"{self._checkpoint} holds a sketch with other settings: {settings}")
        runs = [arrays["frequencies"]]
        return last, Tally(arrays["counters"], runs=runs, sample=arrays["sample"], **totals)

    def save(self, batch_id: int, tally: Tally) -> None:
        names = ("lines", "items", "items_in_range", "bad_lines")
        content = BytesIO()
        np.savez(
            content,
            version=_FORMAT_VERSION,
            header=json.dumps([self._settings, {name: getattr(tally, name) for name in names}]),
            query=self._query_id(),
            counters=tally.counters,
            frequencies=tally.frequencies(),
            sample=tally.sample,
        )
        earlier, draft = self._batches("sketch"), self._path(self._folder, "draft")
        file = self._files.create(draft, True)
        try:
            file.write(content.getvalue())
        finally:
            file.close()
        if not self._files.rename(draft, self._file(batch_id)):
            raise OSError(f"cannot save the sketch in {self._checkpoint}")
        for batch in earlier:
            self._files.delete(self._file(batch), False)

    def _file(self, batch_id: int) -> Any:
        return self._path(self._folder, f"{batch_id}.npz")

    def _batches(self, log: str) -> list[int]:
        """The batches that have a file in one of the checkpoint's folders."""
        folder = self._path(self._checkpoint, log)
        # Not a glob, to which a `[` or `*` in the checkpoint's own path would mean something.
        found = self._files.listStatus(folder) if self._files.exists(folder) else []
        names = (each.getPath().getName().removesuffix(".npz") for each in found)
        return [int(name) for name in names if name.isdecimal()]

    def _query_id(self) -> str:
        """Spark draws it when it starts a checkpoint."""
        metadata = self._path(self._checkpoint, "metadata")
        return json.loads(self._read(metadata))["id"] if self._files.exists(metadata) else ""

    def _read(self, path: Any) -> bytes:
        file = self._files.open(path)
        try:
            # Java 8 has no `readAllBytes`.
            return bytes(self._apache.commons.io.IOUtils.toByteArray(file))
        finally:
            file.close()

    def _foreign(self) -> UsageError:
        return UsageError(f"{self._checkpoint} is the checkpoint of another query: name a new one")
