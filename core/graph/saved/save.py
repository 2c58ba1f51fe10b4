"""Saving a graph. Each task writes the files of one block, and the driver adds the manifest."""

from __future__ import annotations

import zlib
from dataclasses import fields
from io import BytesIO
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from tripeel.core.graph.prepared import degree_blocks
from tripeel.core.graph.saved.lists import list_arrays
from tripeel.core.graph.saved.manifest import MANIFEST, Counts, FileEntry, Manifest, Origin
from tripeel.core.graph.simple import EdgeBlock, SimpleGraph
from tripeel.core.jit.arrays import Array
from tripeel.core.runtime.engine import Blocks
from tripeel.core.write.destination import Destination
from tripeel.core.write.folders import Drafts, drafting

if TYPE_CHECKING:
    import pyarrow as pa

_Block: TypeAlias = "dict[str, Array | pa.Array]"
"""One block of each array, by the array's name."""
_Written: TypeAlias = dict[str, tuple[FileEntry, str]]
"""For each array, the file of one block and the path of its draft."""


def save_graph(graph: SimpleGraph, origin: Origin, destination: Destination) -> None:
    """Write the folder whole, or leave the destination as it was."""
    with drafting(destination) as drafts:
        written = _write_blocks(_blocks_of(graph), drafts)
        arrays = {array: [block[array][0] for block in written] for array in written[0]}
        extras = _write_block(list_arrays(graph), 0, drafts)
        with drafts.new_file() as (manifest_path, file):
            file.write(_describe(graph, origin, arrays, extras).to_bytes())
        paths = {entry.name: path for each in [*written, extras] for entry, path in each.values()}
        drafts.publish(dict(sorted({**paths, MANIFEST: manifest_path}.items())))


def _describe(
    graph: SimpleGraph, origin: Origin, arrays: dict[str, list[FileEntry]], extras: _Written
) -> Manifest:
    numbering = graph.numbering
    counts = Counts(*(int(getattr(graph, each.name)) for each in fields(Counts)))
    ids = "codes" if numbering.ids is None else "labels" if numbering.labelled else "integers"
    listed = arrays | {array: [entry] for array, (entry, _) in extras.items()}
    return Manifest(counts, origin, ids, list(map(int, numbering.bounds)), listed, list(arrays))


def _blocks_of(graph: SimpleGraph) -> Blocks[_Block]:
    engine, numbering = graph.engine, graph.numbering
    degrees = degree_blocks(graph)
    starts = engine.load(numbering.bounds[:-1])
    return graph.blocks.map(_as_block, degrees, starts, numbering.ids, graph.weights is not None)


def _as_block(
    own: EdgeBlock, degrees: Array, start: int, ids: pa.Array | None, weighted: bool
) -> _Block:
    edges, codes = own.edges, own.vertices
    block = {
        "edges": edges.astype("<u8", copy=False),
        "codes": codes.astype("<u4", copy=False),
        "degrees": degrees[codes - np.uint32(start)].astype("<u4"),
    }
    for name, values in (("weights", own.values), ("mutual", own.mutual)):
        if weighted and values is not None:
            block[name] = values.astype("<f8", copy=False).ravel()
    return block if ids is None else {**block, "ids": ids}


def _write_blocks(blocks: Blocks[_Block], drafts: Drafts) -> list[_Written]:
    numbers = blocks.engine.load(range(len(blocks)))
    written = blocks.map(_write_block, numbers, drafts).collect()
    if all(written):
        return written
    # Some worker does not have the driver's disk, so the blocks pass through the driver.
    return [_write_block(block, number, drafts) for number, block in enumerate(blocks.stream())]


def _write_block(block: _Block, number: int, drafts: Drafts) -> _Written:
    """Empty if this process cannot see the folder."""
    written: _Written = {}
    if drafts.is_in_sight():
        for array, values in block.items():
            suffix, content = _encode(values)
            with drafts.new_file() as (path, file):
                file.write(content)
            name = f"{array}-{number:05}{suffix}"
            written[array] = FileEntry(name, len(content), zlib.crc32(content)), path
    return written


def _encode(values: Array | pa.Array) -> tuple[str, memoryview]:
    """The suffix and the content of a file: NumPy's for its own arrays, and Arrow's for ids."""
    file = BytesIO()
    if isinstance(values, np.ndarray):
        np.lib.format.write_array(file, values, version=(1, 0), allow_pickle=False)
        return ".npy", file.getbuffer()
    import pyarrow as pa

    batch = pa.RecordBatch.from_arrays([values], ["id"])
    with pa.ipc.new_file(file, batch.schema) as writer:
        writer.write_batch(batch)
    return ".arrow", file.getbuffer()
