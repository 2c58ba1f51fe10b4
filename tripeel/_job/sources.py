"""Working out, once and before an engine starts, what a source is and how to read it."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from tripeel._job.backends import collections, owner_of
from tripeel._job.checks import check_choice, warn_unused
from tripeel._job.options import Options
from tripeel._job.reading import read_options
from tripeel.core.errors import UsageError
from tripeel.core.read.files import read_files
from tripeel.core.read.objects.known import SEQUENCE, is_whole_source, kind_of, read_union
from tripeel.core.read.rows import Parsed, ReadOptions, with_typed_ids
from tripeel.core.read.sides import as_bipartite
from tripeel.core.read.sniff.all_rows import check_minus_one, check_padding
from tripeel.core.read.words import SHAPES
from tripeel.core.runtime.engine import Engine
from tripeel.core.runtime.stores import local_path


@dataclass(frozen=True)
class Source:
    content: Any
    reader: Callable[[Engine, Any, ReadOptions], Parsed]
    options: ReadOptions
    table_kind: str = "pandas"
    """What results of this source come back in."""
    dataset: Any = None
    """The content again, if it is one of an engine's own collections."""

    @staticmethod
    def of(given: Any, options: Options) -> Source:
        source = _recognise(given, read_options(options))
        for name in ("header", "delimiter", "encoding"):
            unused = not source.paths and options.get(name) is not None
            warn_unused(name, unused, "the source is not a file")
        if not source.paths:
            check_choice("format", options.get("format"), (None, *SHAPES[:4]))
        return source

    @property
    def paths(self) -> list[str]:
        return self.content if self.reader is read_files else []

    def read(self, engine: Engine) -> Parsed:
        parsed = self.reader(engine, self.content, self.options)
        check_padding(parsed)
        if self.options.columns is None:
            check_minus_one(parsed)
        return as_bipartite(parsed) if self.options.bipartite else with_typed_ids(parsed)


def _recognise(given: Any, options: ReadOptions) -> Source:
    if _is_path(given):
        return Source([_as_path(given)], read_files, options)
    for collection in collections():
        if collection.recognises(given):
            return Source(given, collection.read, options, collection.kind, given)
    if owner_of(given) is None:  # An engine's other datasets would be pulled to the driver.
        if kind := kind_of(given):
            return Source(given, kind.read, options, kind.table)
        if SEQUENCE.recognises(given):
            items = given if isinstance(given, tuple) else list(given)
            if items and all(map(_is_path, items)):
                return Source(list(map(_as_path, items)), read_files, options)
            if any(_is_source(each) for each in items[:2]):
                return _union(items, options)
            return Source(items, SEQUENCE.read, options)
    raise UsageError(
        f"cannot read edges from a {type(given).__name__}: pass a path, a list of pairs, neighbour "
        "lists, an array, a matrix, a table, a Dask bag, an RDD, or a NetworkX or igraph graph"
    )


def _is_source(thing: Any) -> bool:
    return is_whole_source(thing) or any(each.recognises(thing) for each in collections())


def _union(sources: Sequence[Any], options: ReadOptions) -> Source:
    for collection in collections():
        if all(map(collection.recognises, sources)):
            return _recognise(collection.union(sources), options)
    kind = kind_of(sources[0])
    return Source(sources, read_union, options, kind.table if kind else "pandas")


def _as_path(given: Any) -> str:
    return local_path(os.fsdecode(given))


def _is_path(thing: Any) -> bool:
    return isinstance(thing, str | os.PathLike)
