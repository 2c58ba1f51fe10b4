"""Keeping a streaming query's tally in its checkpoint, wherever Spark keeps that."""

import json
from dataclasses import asdict
from io import BytesIO
from typing import Any

import numpy as np
from pyspark.sql import SparkSession

from tripeel.core.errors import UsageError
from tripeel.core.sketch.tally import SketchSpec, Tally

_FORMAT_VERSION = 1
"""Covers the hash functions too: counters cannot be carried over to other ones."""


class SavedTally:
    """A file named after the last batch that it includes. It is there before Spark commits that."""

    def __init__(self, session: SparkSession, checkpoint: str, spec: SketchSpec) -> None:
        context: Any = session.sparkContext
        self._path = context._jvm.org.apache.hadoop.fs.Path
        self._folder = self._path(checkpoint, "sketch")
        self._files = self._folder.getFileSystem(context._jsc.hadoopConfiguration())
        self._checkpoint = checkpoint
        self._settings = asdict(spec.hashing) | {
            "range": [spec.left, spec.right],
            "exact": spec.exact,
        }

    def load(self) -> tuple[int, Tally] | None:
        """The last batch that was counted, and the tally up to it."""
        last = max(self._batches(), default=None)
        if last is None:
            if self._files.exists(self._path(self._checkpoint, "commits/0")):
                raise UsageError(f"{self._checkpoint} is the checkpoint of another query")
            return None
        file = self._files.open(self._file(last))
        try:
            arrays = np.load(BytesIO(file.readAllBytes()))
        finally:
            file.close()
        if arrays["version"] > _FORMAT_VERSION:
            raise UsageError(f"{self._checkpoint} was written by a newer tripeel: upgrade this one")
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
            counters=tally.counters,
            frequencies=tally.frequencies(),
            sample=tally.sample,
        )
        earlier, draft = self._batches(), self._path(self._folder, "draft")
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

    def _batches(self) -> list[int]:
        found = self._files.globStatus(self._path(self._folder, "*.npz")) or []
        return [int(each.getPath().getName().removesuffix(".npz")) for each in found]
