"""Putting a saved graph on an engine: reading its blocks, cutting them anew, and checking them."""

from __future__ import annotations

from dataclasses import asdict, dataclass, replace
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from tripeel.core.errors import InputError
from tripeel.core.graph.kernels.edges import (
    deal_by_edge,
    deal_with_values,
    is_mutual,
    merge_repeats,
    sort_with_values,
)
from tripeel.core.graph.kernels.verify import fingerprint_of_degrees, verify_edges
from tripeel.core.graph.numbering import Numbering
from tripeel.core.graph.saved.files import File, Folder, parse_ids
from tripeel.core.graph.saved.lists import restore_lists
from tripeel.core.graph.saved.manifest import (
    KNOWN_ARRAYS,
    MANIFEST,
    WEIGHT_ARRAYS,
    Manifest,
    damaged,
)
from tripeel.core.graph.simple import (
    EdgeBlock,
    SimpleGraph,
    cleaning_blocks,
    most_block_rows,
    weights_of,
)
from tripeel.core.jit.arrays import Array, Edges
from tripeel.core.runtime.engine import Engine, RemoteEngine

if TYPE_CHECKING:
    import pyarrow as pa

_MOST_MAPS = 256
"""Each map keeps a file descriptor, of which a process often has only 1,024."""
_RECUT_SALT = 0x7265637574


@dataclass(frozen=True)
class _Report:
    """What the driver needs to know of a block in order to trust it."""

    flaws: int
    code_limit: int
    """Every end of an edge is below this."""
    vertices: int
    edges: int
    arcs: int
    imbalance: int
    """The edges' fingerprint less the degrees'. Over all blocks it is 0, modulo 2**64."""


def restore_graph(
    engine: Engine, folder: Folder, manifest: Manifest, partitions: int | None
) -> SimpleGraph:
    """The graph as it was saved, with the same codes. Raises InputError if it is damaged."""
    files = _files_for_workers(engine, folder, manifest)
    bounds = _bounds_for(engine, manifest, partitions)
    saved_ranges = engine.load(list(pairwise(manifest.bounds)))
    recut = list(bounds) != manifest.bounds

    names = [name for name, each in files.items() if each and name != "ids"]
    by_block = engine.load(
        [{name: files[name][at] for name in names} for at in range(len(saved_ranges))]
    )
    blocks = by_block.map(_read_block, saved_ranges, len(by_block) <= _MOST_MAPS)
    if recut:
        blocks = blocks.exchange(_route_block, bounds, into=len(bounds) - 1).map(_join_block)
    checked, reports = blocks.keep_now(_report_on)
    _check_totals(folder.name, manifest, reports)

    ids, labelled = None, manifest.ids == "labels"
    if manifest.ids != "codes":
        # They stay bytes until they are needed, which spares a count the import of Arrow.
        contents, _ = engine.load(files["ids"]).map(File.checked_bytes).keep_now(len)
        ids = contents.map(parse_ids, folder.name, labelled, manifest.origin, saved_ranges)
        if recut:
            pieces = ids.exchange(_route_ids, saved_ranges, bounds, into=len(bounds) - 1)
            ids, _ = pieces.map(_join_ids).keep_now(len)
            contents.release()
    numbering = Numbering(bounds, ids, labelled)
    weights = weights_of(checked) if "weights" in names else None
    graph = SimpleGraph(engine, numbering, checked, **asdict(manifest.counts), weights=weights)
    restore_lists(graph, folder, manifest)
    return graph


def _files_for_workers(engine: Engine, folder: Folder, manifest: Manifest) -> dict[str, list[File]]:
    """A client outside the cluster sends the files along if the workers cannot see them."""
    files = {
        array: [File(folder, entry) for entry in manifest.arrays.get(array, [])]
        for array in (*KNOWN_ARRAYS, *WEIGHT_ARRAYS)
    }
    if folder.store or all(engine.load([folder] * engine.slots).map(Folder.is_in_sight).collect()):
        return files
    size = sum(file.entry.size for each in files.values() for file in each)
    if not isinstance(engine, RemoteEngine) or size > engine.upload_limit:
        raise InputError(
            f"{folder.name}: the workers cannot open this saved graph. Put it at the same path on"
            " every worker, or in a store such as s3://"
        )
    return {array: list(map(File.with_content, each)) for array, each in files.items()}


def _bounds_for(engine: Engine, manifest: Manifest, partitions: int | None) -> tuple[int, ...]:
    """The saved bounds, unless the user, the budget or many idle workers call for other blocks."""
    saved, size = len(manifest.bounds) - 1, max(manifest.counts.edges, manifest.counts.vertices)
    weighted = "weights" in manifest.arrays
    count = cleaning_blocks(engine, size, partitions, weighted)
    fits = size <= saved * most_block_rows(engine, weighted)
    if count == saved or (partitions is None and (count < saved or (fits and count < 2 * saved))):
        return tuple(manifest.bounds)
    return tuple(manifest.bounds[-1] * index // count for index in range(count + 1))


def _read_block(files: dict[str, File], own: tuple[int, int], mapped: bool) -> EdgeBlock:
    edges, name = files["edges"].numbers("<u8", mapped), files["edges"].folder.name
    codes, degrees = files["codes"].numbers("<u4"), files["degrees"].numbers("<u4")
    in_range = len(codes) == 0 or (own[0] <= int(codes[0]) and int(codes[-1]) < own[1])
    if not (in_range and len(codes) == len(degrees) and (codes[:-1] < codes[1:]).all()):
        raise damaged(name, f"{files['codes'].entry.name} has the wrong vertices")
    block = EdgeBlock(edges, codes, degrees, len(edges))
    if "weights" in files:
        block = replace(block, values=_read_weights(files["weights"], len(edges)))
    if "mutual" in files:
        mutual = _read_weights(files["mutual"], 2 * int(is_mutual(edges).sum()))
        block = replace(block, mutual=mutual.reshape(-1, 2))
    return block


def _read_weights(file: File, count: int) -> Array:
    weights = file.numbers("<f8")
    if len(weights) != count or not np.isfinite(weights).all():
        raise damaged(file.folder.name, f"{file.entry.name} has the wrong weights")
    return weights


def _route_block(block: EdgeBlock, bounds: tuple[int, ...]) -> dict[int, EdgeBlock]:
    cuts = np.searchsorted(block.vertices, np.array(bounds[1:-1], np.uint32))
    codes, degrees = np.split(block.vertices, cuts), np.split(block.approx_degrees, cuts)
    edges = deal_by_edge(block.edges, len(codes), _RECUT_SALT)
    values = _dealt_values(block.edges, block.values, len(codes))
    mutual = _dealt_values(block.edges[is_mutual(block.edges)], block.mutual, len(codes))
    pieces = zip(edges, codes, degrees, map(len, edges), values, mutual, strict=True)
    return {owner: EdgeBlock(*piece) for owner, piece in enumerate(pieces)}


def _dealt_values(edges: Edges, values: Array | None, parts: int) -> list[Array | None]:
    if values is None:
        return [None] * parts
    return [each for _, each in deal_with_values(edges, values, parts, _RECUT_SALT)]


def _join_block(pieces: list[EdgeBlock]) -> EdgeBlock:
    edges = [piece.edges for piece in pieces]
    codes = np.concatenate([piece.vertices for piece in pieces])
    degrees = np.concatenate([piece.approx_degrees for piece in pieces])
    block = EdgeBlock(merge_repeats(edges), codes, degrees, sum(map(len, edges)))
    if values := [piece.values for piece in pieces if piece.values is not None]:
        block = replace(block, values=_in_order(edges, values))
    if mutual := [piece.mutual for piece in pieces if piece.mutual is not None]:
        block = replace(block, mutual=_in_order([each[is_mutual(each)] for each in edges], mutual))
    return block


def _in_order(edges: list[Edges], values: list[Array]) -> Array:
    return sort_with_values(np.concatenate(edges), np.concatenate(values))[1]


def _route_ids(ids: pa.Array, own: tuple[int, int], bounds: tuple[int, ...]) -> dict[int, pa.Array]:
    import pyarrow as pa

    cuts = pairwise((np.clip(bounds, *own) - own[0]).tolist())
    # A bare slice would be pickled with its whole buffer.
    return {at: pa.concat_arrays([ids[start:end]]) for at, (start, end) in enumerate(cuts)}


def _join_ids(pieces: list[pa.Array]) -> pa.Array:
    import pyarrow as pa

    return pa.concat_arrays(pieces)


def _report_on(block: EdgeBlock) -> _Report:
    flaws, arcs, fingerprint, code_limit = map(int, verify_edges(block.edges))
    imbalance = fingerprint - int(fingerprint_of_degrees(block.vertices, block.approx_degrees))
    return _Report(flaws, code_limit, len(block.vertices), len(block.edges), arcs, imbalance)


def _check_totals(name: str, manifest: Manifest, reports: list[_Report]) -> None:
    if any(report.flaws or report.code_limit > manifest.bounds[-1] for report in reports):
        raise damaged(name, "some edges are malformed or out of order")
    if sum(report.imbalance for report in reports) % 2**64:
        raise damaged(name, "its edges do not match its degrees")
    for count in ("vertices", "edges", "arcs"):
        if sum(getattr(report, count) for report in reports) != getattr(manifest.counts, count):
            raise damaged(name, f"it has another number of {count} than {MANIFEST} says")
