"""A source that lists its vertices, which may be any hashable objects."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from tripeel.core.jit.arrays import Array
from tripeel.core.read.findings import Finding, Reading, refuse_max_id
from tripeel.core.read.further import attribute_columns, select, unused_attributes
from tripeel.core.read.objects.slices import read_slices
from tripeel.core.read.rows import Extent, Parsed, ReadOptions, Rows, integer_rows
from tripeel.core.read.shapes import Listed
from tripeel.core.read.sides import sided_vertices
from tripeel.core.runtime.engine import Engine

if TYPE_CHECKING:
    import pyarrow as pa


def read_listed(engine: Engine, graph: Listed, kind: str, options: ReadOptions) -> Parsed:
    """The vertices without an edge are kept."""
    vertices, pairs = graph.vertices, graph.pairs
    name = f"the {kind}"
    ids, objects = _ids_of(vertices)
    labelled = not isinstance(ids, np.ndarray)
    refuse_max_id(name, labelled, options)

    weights, findings = None, list[Finding]()
    if options.further_columns and len(pairs):
        ends = [ids.take(column) for column in pairs.T]
        further = attribute_columns(name, options, ends, graph.attributes)
        good, weights, findings = select(further, options, 0, np.arange(len(pairs)))
        pairs, weights = pairs[good], None if weights is None else weights[good]

    def read(start: int, end: int) -> Reading:
        own = None if weights is None else weights[start:end]
        return Reading(_rows(ids, pairs[start:end], options, own))

    def explain(finding: Finding) -> str:
        source, target = (vertices[at] for at in graph.pairs[finding.position].tolist())
        return f"{name}, the edge from {source!r} to {target!r}: {finding.detail}"

    summary = read_slices(engine, len(pairs), read, options)
    summary = replace(summary, extent=summary.extent + Extent(labelled=labelled), findings=findings)
    unused = "" if "matrix" in kind else unused_attributes(graph.attributes, options)
    parsed = summary.conclude(name, [kind], options, explain, unused)
    alone = np.flatnonzero(np.bincount(pairs.ravel(), minlength=len(vertices)) == 0)
    if options.bipartite:
        left, right = (
            ids.take(np.asarray(each, np.int64)) for each in graph.sides or (alone, alone[:0])
        )
        if options.max_id is not None:
            left, right = (each[each < options.max_id] for each in (left, right))
        return replace(parsed, isolated=sided_vertices(left, right))
    isolated = _rows(ids, alone.repeat(2).reshape(-1, 2), options) if len(alone) else None
    return replace(parsed, isolated=isolated, objects=objects)


def _rows(
    ids: Array | pa.Array, pairs: Array, options: ReadOptions, weights: Array | None = None
) -> Rows:
    if isinstance(ids, np.ndarray):
        return integer_rows(ids[pairs], options.max_id, weights)
    used, positions = np.unique(pairs, return_inverse=True)
    return Rows(positions.reshape(-1, 2).astype(np.uint32), ids.take(used), weights=weights)


def _ids_of(vertices: Sequence[Any]) -> tuple[Array | pa.Array, dict[str, Any] | None]:
    """Integers or distinct labels, and the vertex behind each label where that is not itself."""
    if isinstance(vertices, range):
        return np.arange(vertices.start, vertices.stop), None
    if all(
        (type(each) is int or isinstance(each, np.integer)) and -(2**63) <= each < 2**63
        for each in vertices
    ):
        return np.array(vertices, np.int64), None
    import pyarrow as pa

    taken = {each for each in vertices if type(each) is str}
    objects: dict[str, Any] = {}
    for vertex in vertices:
        label = text = str(vertex).encode(errors="backslashreplace").decode()
        copies = len(objects) if text in objects else 1
        while not label or label in objects or (label in taken and label != vertex):
            copies += 1  # Such as 1 beside "1".
            label = f"{text} ({copies})"
        objects[label] = vertex
    plain = all(type(vertex) is str and label == vertex for label, vertex in objects.items())
    return pa.array(list(objects), pa.large_string()), None if plain else objects
