"""Parsing windows of a text file, on a worker."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tripeel.core.jit.arrays import Array
from tripeel.core.read.buffers import to_arrow
from tripeel.core.read.columns import read_columns
from tripeel.core.read.findings import Finding, Kind, Reading
from tripeel.core.read.keys import Key
from tripeel.core.read.rows import ReadOptions, Rows, integer_rows, join_rows
from tripeel.core.read.sides import with_sides
from tripeel.core.read.text.kernels import fields as flag
from tripeel.core.read.text.kernels.integers import PADDING, parse_plain_pairs
from tripeel.core.read.text.kernels.numerals import ROUNDED, TEXT, read_numerals
from tripeel.core.read.text.kernels.records import split_records
from tripeel.core.read.text.labels import RESERVED, Labels
from tripeel.core.read.text.layout import Layout
from tripeel.core.read.text.lines import LONGEST_LINE, decode
from tripeel.core.read.words import NULLS

NOT_UTF_8 = "this is not UTF-8, so it is read as Windows-1252 (--encoding names another)"
_PERCENT_ENCODED = re.compile(rb"%[0-9A-F]{2}|%[c-f][0-9a-f]%")
_NULL_WORD = (
    "an id that may be a missing value is read as a vertex "
    "(--on-bad-rows skip leaves such rows out, and quotes keep it)"
)
_FAULTS = [
    (flag.HEADER, Kind.NOTE, "a repeat of the header is left out"),
    (flag.OPEN_BRACE, Kind.BAD_ROW, "the attributes' brace is never closed"),
    (flag.NESTED, Kind.BAD_ROW, "expected two ids, not an id and a tuple or a list"),
]


@dataclass(frozen=True)
class _Fields:
    """What `split_fields` makes of a window."""

    starts: Array
    flags: Array
    offsets: Array
    text: Array
    good: Array
    """The rows that have not been dropped."""
    weights: Array | None = None

    @staticmethod
    def of(position: int, window: bytes, layout: Layout) -> _Fields:
        size = len(window) - len(PADDING)
        most = size // 2 + 1
        starts, flags = np.empty(most, np.int32), np.empty(most, np.uint16)
        room = size * (3 - len({*layout.columns})) + flag.SPARE  # A field may be taken twice.
        offsets, text = np.empty(2 * most + 1, np.int32), np.empty(room, np.uint8)
        source, found = np.frombuffer(window, np.uint8), (starts, flags, offsets, text)
        if layout.punctuation.records:
            shape = ord(layout.punctuation.key_mark or "\0"), *layout.columns, layout.width
            rows = split_records(source, size, shape, *found)
        else:
            shape = ord(layout.delimiter), *layout.columns, layout.width
            own = [name for at in layout.columns for name in layout.header[at : at + 1]]
            names = "" if any(map(str.isdecimal, own)) else "".join(own)
            header = np.frombuffer(names.encode(), np.uint8)
            rows = flag.split_fields(source, size, shape, header, *found)
        positions, good = starts[:rows] + np.int64(position), np.ones(rows, np.bool_)
        return _Fields(positions, flags[:rows], offsets[: 2 * rows + 1], text, good)

    def having(self, flags: int) -> Array:
        return self.flags & flags != 0

    @property
    def good_weights(self) -> Array | None:
        return None if self.weights is None else self.weights[self.good]

    def column(self, end: int, rows: Array, tidy: bool) -> Any:
        """The first or the second of the two fields, as text in Arrow.

        `tidy` text is UTF-8, with each accent joined to its letter.
        """
        import pyarrow as pa

        buffers = [None, pa.py_buffer(self.offsets), pa.py_buffer(self.text)]
        both = pa.Array.from_buffers(
            pa.string() if tidy else pa.binary(), 2 * len(self.starts), buffers
        )
        cells = both.take(to_arrow(2 * rows + end))
        if tidy:
            return cells
        return pa.array([unicodedata.normalize("NFC", decode(each)) for each in cells.to_pylist()])

    def item(self, index: int) -> str:
        return decode(self.text[self.offsets[index] : self.offsets[index + 1]].tobytes())


def whole_rows(layout: Layout, window: bytes) -> int:
    """Where the window's last whole row ends."""
    size = len(window) - len(PADDING)
    fields = _Fields.of(0, layout.punctuation.blank(window), layout)
    unfinished = fields.starts[fields.having(flag.UNFINISHED)].tolist()
    return next((start for start in unfinished if size - start < LONGEST_LINE // 2), size)


class Parser:
    """Gathers the rows of windows, and what there is to say about them."""

    def __init__(self, source: int, layout: Layout, options: ReadOptions) -> None:
        self._source = source
        self._layout = layout
        self._options = options
        self._integers: list[Rows] = []
        self._labels = Labels() if layout.labelled else None
        self._codes: list[Array] = []
        self._weights: list[Array] = []
        self._findings: list[Finding] = []
        self._stopped = False
        self._tidy = True
        """The text so far is UTF-8, with each accent joined to its letter."""

    def feed(self, position: int, window: bytes) -> bool:
        """Parse a window, and say whether to go on."""
        layout, size = self._layout, len(window) - len(PADDING)
        window = layout.punctuation.blank(window)
        if not (layout.labelled or layout.punctuation.records) and layout.picked == (0, 1):
            pairs = np.empty((size // 4 + 2, 2), np.int64)
            text = np.frombuffer(window, np.uint8)
            rows, stop = parse_plain_pairs(text, size, ord(layout.delimiter), pairs)
            self._integers.append(integer_rows(pairs[:rows], self._options.max_id))
            if stop >= size:
                return True
            position, window = position + stop, window[stop:]
        self._parse_fields(position, window)
        return not self._stopped

    def finish(self) -> Reading:
        if any(finding.kind <= Kind.LABEL for finding in self._findings):
            return Reading.stopped(*self._findings)
        if self._labels and self._codes:
            rows = self._labels.rows(np.concatenate(self._codes), self._tidy)
            rows = replace(rows, weights=np.concatenate(self._weights) if self._weights else None)
            rows = with_sides(rows, self._layout.id_spaces) if self._layout.sided else rows
        else:
            rows = join_rows(self._integers)
        if any(isinstance(at, Key) for at in self._layout.picked[:2]):
            return self._with_keys(rows)
        return Reading(rows, tuple(self._findings))

    def _with_keys(self, rows: Rows) -> Reading:
        """Put a partition's key in the place of the field that stood in for it."""
        labels, count = rows.labels, len(rows.pairs)
        stored = rows.pairs[:, 0] if labels is None else labels.take(rows.pairs[:, 0])
        ends = [
            at.column(0, count, labels is not None) if isinstance(at, Key) else stored
            for at in self._layout.picked[:2]
        ]
        # The weights come along as a further column, since a row may yet be dropped.
        options = replace(self._options, where=())
        weights = [] if options.weight is None else [rows.weights if count else np.empty(0)]
        keyed = read_columns([*ends, *weights], options, self._source)
        faults = [
            replace(each, position=self._layout.start)
            for each in keyed.findings
            if each.kind == Kind.BAD_ROW
        ]
        return Reading(keyed.rows, (*self._findings, *faults))

    def _parse_fields(self, position: int, window: bytes) -> None:
        layout, fields = self._layout, _Fields.of(position, window, self._layout)
        if not layout.line_breaks and fields.having(flag.OPEN_QUOTE).any():
            self._drop(fields, fields.good, Kind.LINE_BREAKS, "")
            return
        for flags, kind, detail in _FAULTS:
            self._drop(fields, fields.having(flags), kind, detail)
        self._note(
            fields,
            fields.having(flag.SPANS_LINES),
            "a quoted field or an attribute runs past its line",
        )
        self._settle_marked(fields, position, window)
        if len(layout.picked) > 2:
            fields = self._select(fields, position, window)
        self._drop(fields, fields.having(flag.BROKEN_ID), Kind.BAD_ROW, _unclosed(layout))
        if not any(isinstance(at, int) for at in layout.picked[:2]):
            pairs = np.zeros((fields.good.sum(), 2), np.uint32)
            self._integers.append(Rows(pairs, weights=fields.good_weights))
            return
        self._drop(fields, fields.having(flag.MISSING), Kind.BAD_ROW, _expected(layout))
        if self._labels:
            self._check_encoding(position, window)
            self._take_labels(fields, self._labels)
        else:
            self._take_integers(fields)

    def _select(self, fields: _Fields, position: int, window: bytes) -> _Fields:
        """Read the further columns, drop the rows that they rule out, and add the weights."""
        from tripeel.core.read.further import select

        layout = self._layout
        # A decimal comma without quotes shifts the fields after it.
        wide = f"more than {layout.width} fields; quote a value that holds the delimiter"
        if layout.header:
            self._drop(fields, fields.having(flag.WIDE), Kind.BAD_ROW, wide)
        elif not self._labels:
            self._note(fields, fields.having(flag.WIDE), wide)
        # A line that lacks even its ids is damaged, whatever the conditions say of it.
        short = fields.having(flag.MISSING) & ~fields.having(flag.FULL)
        self._drop(fields, short, Kind.BAD_ROW, _expected(layout))
        rows = np.flatnonzero(fields.good)
        columns = self._further_columns(fields.starts[rows], position, window)
        found = select(columns, self._options, self._source, fields.starts[rows], untyped=True)
        self._findings += found.findings
        bad = any(each.kind == Kind.BAD_ROW for each in found.findings)
        self._stopped |= bad and self._options.on_bad_rows == "error"
        fields.good[rows] = found.good
        if found.weights is None:
            return fields
        weights = np.zeros(len(fields.good))
        weights[rows] = found.weights
        return replace(fields, weights=weights)

    def _further_columns(self, starts: Array, position: int, window: bytes) -> list[Any]:
        """The kernel cuts two fields out of each line, so it runs again for every two columns."""
        further, columns = self._layout.picked[2:], dict[int, Any]()
        stored = sorted({at for at in further if isinstance(at, int)})
        text = window.decode(errors="replace") if not window.isascii() else ""
        tidy = "\ufffd" not in text and unicodedata.is_normalized("NFC", text)
        for pair in (tuple(stored[at : at + 2]) for at in range(0, len(stored), 2)):
            fields = _Fields.of(position, window, replace(self._layout, picked=pair, header=()))
            rows = np.searchsorted(fields.starts, starts).clip(max=len(fields.starts) - 1)
            columns |= {at: fields.column(end, rows, tidy) for end, at in enumerate(pair)}
        return [at.column(0, len(starts)) if isinstance(at, Key) else columns[at] for at in further]

    def _settle_marked(self, fields: _Fields, position: int, window: bytes) -> None:
        """Rows that start with # or % are edges among labels, and comments among integers."""
        marked = fields.having(flag.MARKED)
        rows = np.flatnonzero(marked).tolist()
        if self._layout.labelled or 0 not in self._layout.columns:
            starts = fields.starts[rows] - position
            marked[rows] = [not _PERCENT_ENCODED.match(window, start) for start in starts]
            self._note(
                fields, marked, "this is read as an edge; a comment needs a space after # or %"
            )
        else:
            marked[rows] = [fields.item(2 * row).lower() not in NULLS for row in rows]
            self._drop(
                fields, marked, Kind.NOTE, "this is read as a comment, though it looks like a row"
            )

    def _take_labels(self, fields: _Fields, labels: Labels) -> None:
        wide = f"more than {self._layout.width} fields; quote a label that holds the delimiter"
        if self._layout.header:
            self._drop(fields, fields.having(flag.WIDE), Kind.BAD_ROW, wide)
        else:
            self._note(fields, fields.having(flag.WIDE), wide)
        pairs = labels.number(fields.offsets, fields.text, fields.good).reshape(-1, 2)
        if self._layout.null_words != "labels" and pairs.min(initial=RESERVED) < RESERVED:
            bare = np.column_stack([fields.having(flag.BARE), fields.having(flag.BARE << 1)])
            null = (bare & (pairs < RESERVED)).any(axis=1)
            if self._layout.null_words == "missing" or self._options.on_bad_rows == "skip":
                self._drop(fields, null, Kind.BAD_ROW, "an id is missing")
            else:
                self._note(fields, null, _NULL_WORD)
        if (weights := fields.good_weights) is not None:
            self._weights.append(weights)
        self._codes.append(pairs if fields.good.all() else pairs[fields.good])

    def _take_integers(self, fields: _Fields) -> None:
        pairs = np.empty((len(fields.good), 2), np.int64)
        kinds = np.empty(pairs.shape, np.uint8)
        read_numerals(fields.offsets, fields.text, pairs.ravel(), kinds.ravel())
        if kinds.any():
            textual, rounded = (kinds == TEXT).any(axis=1), (kinds == ROUNDED).any(axis=1)
            if self._layout.delimiter == " ":  # A sentence is not a pair of labels.
                sentences = textual & fields.having(flag.WIDE)
                self._drop(fields, sentences, Kind.BAD_NUMBER, "expected two ids")
            for index in np.flatnonzero((kinds == TEXT) & fields.good[:, None]).tolist():
                if fields.item(index).strip().lower() not in NULLS:
                    self._drop(fields, np.arange(len(pairs)) == index // 2, Kind.LABEL, "")
                    return
            self._drop(fields, textual, Kind.BAD_NUMBER, "an id is missing")
            self._drop(fields, rounded, Kind.BAD_NUMBER, "an id was rounded when it was saved")
        pairs = pairs if fields.good.all() else pairs[fields.good]
        self._integers.append(integer_rows(pairs, self._options.max_id, fields.good_weights))

    def _note(self, fields: _Fields, rows: Array, detail: str, kind: Kind = Kind.NOTE) -> None:
        if len(starts := fields.starts[rows & fields.good]):
            self._findings.append(Finding(self._source, int(starts[0]), kind, detail, len(starts)))
            fatal = kind == Kind.BAD_ROW and self._options.on_bad_rows == "error"
            self._stopped |= fatal or kind <= Kind.LABEL

    def _drop(self, fields: _Fields, rows: Array, kind: Kind, detail: str) -> None:
        self._note(fields, rows, detail, kind)
        fields.good[rows] = False

    def _check_encoding(self, position: int, window: bytes) -> None:
        try:
            self._tidy &= window.isascii() or unicodedata.is_normalized("NFC", window.decode())
        except UnicodeDecodeError as error:
            self._tidy = False
            self._findings.append(
                Finding(self._source, position + error.start, Kind.NOTE, NOT_UTF_8, count=0)
            )


def _unclosed(layout: Layout) -> str:
    return f"a {'bracket' if layout.punctuation.records else 'quote'} is never closed"


def _expected(layout: Layout) -> str:
    source, target = layout.columns
    columns = "" if layout.columns == (0, 1) else f" in columns {source + 1} and {target + 1}"
    within = "in brackets" if layout.punctuation.records else f"separated by {layout.delimiter!r}"
    return f"expected two ids{columns}, {within}"
