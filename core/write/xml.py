"""An edge table as a GraphML or GEXF document, for Gephi, Cytoscape and NetworkX.

Both formats declare the vertices before the edges, so the table is computed twice: once for its
distinct ids, which the driver gathers, and once for its rows, which the workers encode.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import accumulate

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tripeel.core.errors import OutputError
from tripeel.core.runtime.engine import Blocks
from tripeel.core.write.formats import Format
from tripeel.core.write.text import Encoded, bytes_of, concatenate, readable

_BATCH_ROWS = 1 << 16
_ENDS = ("source", "target")
_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'
_NOT_IN_XML = r"[\x00-\x08\x0b\x0c\x0e-\x1f\x{fffe}\x{ffff}]"
# A parser would turn a bare tab or line break in an attribute into a space.
_ESCAPES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"}
_ESCAPES |= {"\t": "&#9;", "\n": "&#10;", "\r": "&#13;"}


class _GraphML:
    between = ""
    end = "</graph>\n</graphml>\n"

    def start(self, attributes: dict[str, str]) -> str:
        keys = "".join(
            f'<key id="{name}" for="edge" attr.name="{name}" attr.type="{kind}"/>\n'
            for name, kind in attributes.items()
        )
        root = '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
        return f'{root}{keys}<graph edgedefault="undirected">\n'

    def nodes(self, ids: pa.Array) -> pa.Array:
        return concatenate('<node id="', ids, '"/>\n')

    def edges(self, cells: dict[str, pa.Array], numbers: pa.Array) -> pa.Array:
        pieces = ['<edge source="', cells["source"], '" target="', cells["target"], '">']
        for name in list(cells)[2:]:
            pieces += [f'<data key="{name}">', cells[name], "</data>"]
        return concatenate(*pieces, "</edge>\n")


class _Gexf:
    """Version 1.2, which the most programs read. A weight is a part of the edge itself there."""

    between = "</nodes>\n<edges>\n"
    end = "</edges>\n</graph>\n</gexf>\n"

    def start(self, attributes: dict[str, str]) -> str:
        declared = "".join(
            f'<attribute id="{name}" title="{name}" type="{kind}"/>\n'
            for name, kind in attributes.items()
            if name != "weight"
        )
        if declared:
            declared = f'<attributes class="edge" mode="static">\n{declared}</attributes>\n'
        root = '<gexf xmlns="http://www.gexf.net/1.2draft" version="1.2">\n'
        return f'{root}<graph defaultedgetype="undirected" mode="static">\n{declared}<nodes>\n'

    def nodes(self, ids: pa.Array) -> pa.Array:
        return concatenate('<node id="', ids, '" label="', ids, '"/>\n')

    def edges(self, cells: dict[str, pa.Array], numbers: pa.Array) -> pa.Array:
        pieces = ['<edge id="', numbers]
        values = []
        for name, column in cells.items():
            if name in (*_ENDS, "weight"):
                pieces += [f'" {name}="', column]
            else:
                values += [f'<attvalue for="{name}" value="', column, '"/>']
        if values:
            values = ["<attvalues>", *values, "</attvalues>"]
        return concatenate(*pieces, '">', *values, "</edge>\n")


_SYNTAX: dict[str, _GraphML | _Gexf] = {"graphml": _GraphML(), "gexf": _Gexf()}


def encode_document(tables: Blocks[pa.Table], form: Format, name: str) -> Iterator[Encoded]:
    """The pieces of the file, in order. Columns after the first two become edge attributes."""
    syntax = _SYNTAX[form.name]
    schema, ids, sizes = _survey(tables)
    attributes = {
        field.name: "long" if pa.types.is_integer(field.type) else "double"
        for field in list(schema)[2:]
    }
    yield _piece((_DECLARATION + syntax.start(attributes)).encode(), form)
    for start in range(0, len(ids), _BATCH_ROWS):
        labels = _text(ids[start : start + _BATCH_ROWS])
        _check_labels(labels, name)
        yield _piece(bytes_of(syntax.nodes(_escaped(labels))), form)
    yield _piece(syntax.between.encode(), form)
    starts = tables.engine.load([0, *accumulate(sizes[:-1])])
    yield from tables.map(_encode_edges, starts, form).stream()
    yield _piece(syntax.end.encode(), form)


def _survey(tables: Blocks[pa.Table]) -> tuple[pa.Schema, pa.Array, list[int]]:
    """The table's columns, its distinct ids in order, and the rows in each block."""
    schemas, pieces, sizes = [], [], []
    for schema, own, size in tables.map(_survey_block).stream():
        schemas.append(schema)
        sizes.append(size)
        pieces.append(own)
        if sum(map(len, pieces)) > 2 * len(pieces[0]):  # Merging now and then bounds the repeats.
            pieces = [pc.unique(pa.chunked_array(pieces))]
    return schemas[0], pc.unique(pa.chunked_array(pieces)).sort(), sizes


def _survey_block(table: pa.Table) -> tuple[pa.Schema, pa.Array, int]:
    ends = [readable(table[end].combine_chunks()) for end in _ENDS]
    return table.schema, pc.unique(pa.chunked_array(ends)), table.num_rows


def _encode_edges(table: pa.Table, start: int, form: Format) -> Encoded:
    chunks = []
    for batch in table.to_batches(_BATCH_ROWS):
        if batch.num_rows == 0:
            continue
        cells = {name: _text(batch[name]) for name in batch.schema.names}
        cells |= {end: _escaped(cells[end]) for end in _ENDS}
        numbers = _text(pa.array(np.arange(start, start + batch.num_rows)))
        chunks.append(form.compress(bytes_of(_SYNTAX[form.name].edges(cells, numbers))))
        start += batch.num_rows
    return Encoded(b"", chunks, 0)


def _piece(text: bytes, form: Format) -> Encoded:
    return Encoded(b"", [form.compress(text)], 0)


def _text(column: pa.Array) -> pa.Array:
    return readable(column).cast(pa.large_string())


def _check_labels(labels: pa.Array, name: str) -> None:
    refused = labels.filter(pc.match_substring_regex(labels, _NOT_IN_XML))
    if len(refused):
        raise OutputError(
            f"{name}: cannot write the label {refused[0].as_py()!r}: XML has no way to hold its"
            " control character, so use .csv or .parquet"
        )


def _escaped(labels: pa.Array) -> pa.Array:
    for character, entity in _ESCAPES.items():
        labels = pc.replace_substring(labels, character, entity)
    return labels
