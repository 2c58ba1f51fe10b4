"""A list, a dictionary or a Series: of pairs, of columns, or of each vertex's neighbours."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from tripeel.core.errors import InputError
from tripeel.core.read import shapes
from tripeel.core.read.columns import field_names, read_records, record_keys
from tripeel.core.read.findings import Reading
from tripeel.core.read.objects.frames import pandas_table
from tripeel.core.read.objects.graphs import read_edges
from tripeel.core.read.objects.slices import explain_row, read_slices
from tripeel.core.read.objects.tables import Table, read_table
from tripeel.core.read.objects.vertices import read_listed
from tripeel.core.read.rows import Parsed, ReadOptions
from tripeel.core.read.sniff import objects as sniff
from tripeel.core.read.sniff.decide import decide
from tripeel.core.read.sniff.sample import Sample, rows_sample
from tripeel.core.runtime.backend import is_a
from tripeel.core.runtime.engine import Engine

_LIST = "the list"


def read_sequence(engine: Engine, items: Sequence[Any], options: ReadOptions) -> Parsed:
    if items and all(map(sniff.is_row_of_frame, items)):
        items = [row.to_dict() for _, row in items]
    if options.further_columns and items and all(map(sniff.has_attributes, items)):
        # As NetworkX's edges(data=True) gives them.
        return read_edges(engine, [], items, "list of pairs", options)
    form = sniff.sequence_form(items, options)
    if form == "neighbours":
        return _read_neighbours(engine, items, options)
    if form == "tuples":
        return _read_neighbours(engine, ((each[0], each[1:2]) for each in items), options)
    if form == "columns":
        return _read_ends(engine, items, options)
    sample = replace(records_sample(_LIST, items), hints=sniff.list_hints(items))
    decision = decide(sample, options)
    if decision.shape == "two-rows":
        return _read_ends(engine, shapes.two_rows(_LIST, items, decision.margins), options)
    if decision.shape == "adjacency":
        headed = ((each[0], each[1:]) for each in items)
        numbered = sniff.are_numbered(items)
        return _read_neighbours(engine, enumerate(items) if numbered else headed, options)
    if decision.shape == "matrix":
        return _read_matrix(engine, items, sample, decision.margins, options)
    keys = record_keys(items[0], decision.columns) if items else []

    def read(start: int, end: int) -> Reading:
        return read_records(items[start:end], keys, options, first_row=start)

    summary = read_slices(engine, len(items), read, options)
    return summary.conclude(
        _LIST, ["list of pairs"], options, partial(explain_row, _LIST), decision.unused
    )


def read_mapping(engine: Engine, mapping: Mapping[Any, Any], options: ReadOptions) -> Parsed:
    """Neighbours by vertex, columns by name, or anything by edge."""
    form, as_edges = sniff.mapping_form(mapping, options), replace(options, format="edges")
    if form == "rows":
        if options.further_columns:
            edges = [(*key, _attributes(value)) for key, value in mapping.items()]
            return read_edges(engine, [], edges, "dictionary", options)
        return read_sequence(engine, list(mapping), as_edges)
    if form == "neighbours":
        if options.further_columns and all(isinstance(each, Mapping) for each in mapping.values()):
            edges = [(a, b, _attributes(own[b])) for a, own in mapping.items() for b in own]
            return read_edges(engine, mapping, edges, "adjacency list", options)
        return _read_neighbours(engine, mapping.items(), options)
    table = sniff.without_index(mapping)
    columns = list(map(_as_column, table.values()))
    if len({len(each) for each in columns}) > 1:
        raise InputError("the dictionary's columns are not of one length")
    return read_table(engine, Table.of("dictionary", list(table), columns), as_edges)


def read_series(engine: Engine, series: Any, options: ReadOptions) -> Parsed:
    """Edges as its values, as its index, or as lists of neighbours by vertex."""
    values = series.tolist()
    form = sniff.series_form(series, values, options)
    if form == "columns":
        if sniff.is_stacked_matrix(series):
            series = series[series.fillna(0).to_numpy() != 0]
        frame = series.index.to_frame(index=False)
        if options.further_columns:
            frame["weight" if series.name is None else series.name] = series.array
        return read_table(engine, pandas_table(frame), options)
    if form == "neighbours":
        return _read_neighbours(engine, series.items(), options)
    return read_sequence(engine, values, options)


def records_sample(where: str, records: Sequence[Any], whole: bool = True) -> Sample:
    """Of tuples, lists, named tuples or dictionaries."""
    first = records[0] if records else ()
    if not (sniff.is_collection(first) or hasattr(first, "__getitem__")) or np.isscalar(first):
        text = isinstance(first, str | bytes)
        advice = "; to read lines of text, pass the file's path" if text else ""
        raise InputError(f"{where}: expected pairs of ids, found {repr(first)[:80]}{advice}")
    names = field_names(first)
    keys = names if isinstance(first, Mapping) else None
    return rows_sample(where, list(map(str, names)) or ["", ""], records, whole, keys)


def _read_neighbours(
    engine: Engine, lists: Iterable[tuple[Any, Collection[Any]]], options: ReadOptions
) -> Parsed:
    graph = shapes.neighbours("the adjacency list", lists)
    sniff.refuse_weighted_lists("the adjacency list", graph)
    return read_listed(engine, graph, "adjacency list", options)


def _read_matrix(
    engine: Engine,
    rows: Sequence[Any],
    sample: Sample,
    margins: shapes.Margins,
    options: ReadOptions,
) -> Parsed:
    rows = [list(row.values()) if isinstance(row, Mapping) else row for row in rows]
    if len({len(row) if sniff.is_collection(row) else -1 for row in rows}) > 1:
        raise InputError(f"{_LIST}: an adjacency matrix needs rows of one length")
    names, columns = sample.as_grid(sample.names, list(zip(*rows, strict=True)))
    graph = shapes.reshape(_LIST, "matrix", margins, names, columns, options)
    assert isinstance(graph, shapes.Listed)
    return read_listed(engine, graph, "matrix", options)


def _read_ends(engine: Engine, items: Sequence[Any], options: ReadOptions) -> Parsed:
    """The sources, the targets, and perhaps the weights."""
    lengths = {len(each) if sniff.is_collection(each) else -1 for each in items}
    if len(items) not in (2, 3) or len(lengths) > 1 or -1 in lengths:
        raise InputError("expected the sources and the targets, in two lists of one length")
    names = ("source", "target", "weight")[: len(items)]
    table = Table.of("two rows", names, list(map(_as_column, items)))
    return read_table(engine, table, replace(options, format="edges"))


def _attributes(value: Any) -> Mapping[Any, Any]:
    return value if isinstance(value, Mapping) else {"weight": value}


def _as_column(values: Any) -> Any:
    if is_a(values, "pandas"):
        return values.array
    if isinstance(values, np.ndarray) or is_a(values, "pyarrow"):
        return values
    return np.fromiter(shapes.as_list(values), object)
