"""A pandas DataFrame or Series, whose index may hold ids too."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from tripeel.core.errors import InputError, warn
from tripeel.core.read.doubts.tables import SAMPLE_ROWS
from tripeel.core.read.names import are_column_names, is_attribute, named_pairs
from tripeel.core.read.objects.arrays import read_array
from tripeel.core.read.objects.grids import read_if_matrix
from tripeel.core.read.objects.neighbours import is_collection, read_neighbours
from tripeel.core.read.objects.pairs import read_sequence
from tripeel.core.read.objects.slices import read_whole_columns
from tripeel.core.read.objects.tables import pick_table_columns
from tripeel.core.read.rows import Parsed, ReadOptions
from tripeel.core.runtime.engine import Engine

_PANDAS = "pandas DataFrame"


def read_pandas(engine: Engine, frame: Any, options: ReadOptions) -> Parsed:
    if options.format in ("two-rows", "adjacency"):
        return read_array(engine, frame.to_numpy(), options)
    if matrix := read_if_matrix(engine, list(frame.columns), len(frame), lambda: frame, options):
        return matrix
    names = list(frame.columns)
    columns = [frame.iloc[:, at].array for at in range(len(names))]
    index = frame.index
    levels = [at for at, name in enumerate(index.names) if name is not None or index.nlevels > 1]
    labels = [f"level_{at}" if index.names[at] is None else index.names[at] for at in levels]
    # The index's levels come last, so that the columns keep their numbers.
    extra = [(label, at) for label, at in zip(labels, levels, strict=True) if label not in names]
    columns += [index.get_level_values(at).array for _, at in extra]
    names += [label for label, _ in extra]
    if extra and options.columns is None:
        options = _with_index(list(map(str, names)), columns, frame.shape[1], options)
    ids, kind = pick_table_columns(names, _PANDAS, options, lambda: columns)
    return read_whole_columns(engine, [columns[at] for at in ids], "the DataFrame", kind, options)


def _with_index(
    names: list[str], columns: list[Any], width: int, options: ReadOptions
) -> ReadOptions:
    """Where the columns alone hold no pair of ids, the index comes before them."""
    own, levels = names[:width], names[width:]
    if named_pairs(own):
        return options
    ordered = levels + own
    plain = [name for name in own if not is_attribute(name)]
    if pairs := named_pairs(ordered):
        return replace(options, columns=(ordered[pairs[0][0]], ordered[pairs[0][1]]))
    if len(plain) < 2 and len(levels + plain) > 1 and not is_attribute(levels[0]):
        source, target = (levels + plain)[:2]
        return replace(options, columns=(source, target))
    if len(levels) == 1 and len(own) > 1:
        index, first, second = ({*map(str, columns[at][:SAMPLE_ROWS])} for at in (width, 0, 1))
        repeats = len(index) < min(SAMPLE_ROWS, len(columns[0]))  # So it does not name the rows.
        if repeats and len(index & first) > 1 and first.isdisjoint(second):
            return replace(options, columns=(levels[0], own[0]))
    if len(levels) > 1 and len(own) > 1 and not are_column_names(*own[:2]):
        warn(
            f"the {_PANDAS}: the ids are taken from {own[0]!r}, {own[1]!r}; "
            f"for those in its index, pass columns={tuple(levels[:2])}"
        )
        return replace(options, columns=(own[0], own[1]))
    return options


def read_series(engine: Engine, series: Any, options: ReadOptions) -> Parsed:
    """Edges as its values, as its index, or as lists of neighbours by vertex."""
    values, index = series.tolist(), series.index
    if index.nlevels > 1 and not any(map(is_collection, values)):
        full = index.nlevels == 2 and len(series) == index.levshape[0] * index.levshape[1] > 4
        if full and series.dtype.kind in "biuf":  # A stacked matrix, zeros and all.
            index = index[series.fillna(0).to_numpy() != 0]
        return read_pandas(engine, index.to_frame(index=False), options)
    lists = all(is_collection(each) and not isinstance(each, tuple | dict) for each in values)
    pairs = lists and {*map(len, values)} <= {2}
    # The index of a groupby has a name, and one that only counts the rows says nothing.
    keyed = index.name is not None or not (pairs or type(index).__name__ == "RangeIndex")
    if lists and (options.format == "adjacency" or (options.format is None and keyed)):
        if pairs and options.format is None and len(values) > 0:
            raise InputError(
                "the Series may hold edges, or each vertex's two neighbours; "
                "pass --format edges for the one, or --format adjacency for the other"
            )
        return read_neighbours(engine, series.items(), options)
    return read_sequence(engine, values, options)
