"""Completing a text file's layout, once its shape and its columns are decided."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Literal

from tripeel.core.errors import warn
from tripeel.core.read.keys import pick
from tripeel.core.read.rows import ReadOptions
from tripeel.core.read.sniff.counts import possible_counts
from tripeel.core.read.sniff.decide import Decision
from tripeel.core.read.sniff.dialect import Dialect
from tripeel.core.read.sniff.header import Row, ids_of, may_be_header
from tripeel.core.read.sniff.names import id_spaces
from tripeel.core.read.text.layout import Layout
from tripeel.core.read.words import INTEGER, MISSING_LABELS, NUMBER, is_label

_WORDS = re.compile(r"[\d .-]*+[^\W\d][\w .-]*+")


def edge_layout(dialect: Dialect, decision: Decision, options: ReadOptions) -> Layout:
    keys, body, whole = dialect.keys, dialect.body, dialect.head.whole
    stored = len(decision.names) - len(keys)
    picked = tuple(pick(decision.columns, stored, keys, options.where))
    layout = replace(dialect.layout, picked=picked)
    columns = layout.columns
    ids = ids_of(body, columns) if any(isinstance(at, int) for at in picked[:2]) else []
    # Labels among integers are left for the workers to find, so that the user is told.
    words = [each for each in ids if not NUMBER.fullmatch(each)]
    labelled = any(map(is_label, words)) and words[0] in ids[:2] and len(words) >= 0.45 * len(ids)
    spaces = id_spaces([decision.names[at] for at in decision.columns[:2]])
    layout = replace(
        layout,
        width=max(layout.width, max(columns) + 1),
        labelled=labelled,
        recurring=len(set(ids)) <= 0.75 * len(ids),
        null_words=_null_words(body, columns) if labelled else "doubtful",
        id_spaces=spaces if options.bipartite is None else (),
    )
    if labelled and layout.titles and not dialect.rows[layout.titles].line.gap:
        _check_title(dialect)
    if layout.header or options.header is not None or decision.in_doubt:
        return layout
    rows = len(body) if whole else None
    if labelled and may_be_header(body, columns):
        return replace(layout, doubtful=tuple(ids_of(body[:1], columns)), rows=rows)
    if any(decision.names[:stored]):
        return layout
    counts = possible_counts(body, whole, columns)
    return replace(layout, counts=counts, rows=rows)


def list_layout(dialect: Dialect) -> Layout:
    """Of neighbour lists. Their first row is a list too, unless a flag made it a header."""
    integers = all(INTEGER.fullmatch(cell) for row in dialect.rows for cell in row.fields if cell)
    start = dialect.layout.start if dialect.hints else 0
    return replace(dialect.layout, start=start, labelled=not integers)


def _check_title(dialect: Dialect) -> None:
    title = dialect.rows[dialect.layout.titles - 1]
    # A banner with gaps between its words is no row of an edge.
    if len(title.fields) == dialect.layout.width and all(title.fields) and not title.line.marked:
        place, text = dialect.head.stream.locate(title.line.start)
        warn(f"{place}: {text!r} is read as a title; --no-header reads every line as an edge")


def _null_words(
    body: list[Row], columns: tuple[int, int]
) -> Literal["missing", "doubtful", "labels"]:
    """R quotes every label but NA. Among codes of two letters, NA is Namibia."""
    labels = [
        (label, row.line.text)
        for row in body
        for label in ids_of([row], columns)
        if label not in MISSING_LABELS
    ]
    plain = [(label, text) for label, text in labels if _WORDS.fullmatch(label)]
    if plain and all(f'"{label}"' in text or f"'{label}'" in text for label, text in plain):
        return "missing"
    codes = sum(bool(re.fullmatch("[A-Z][A-Z0-9]", label)) for label, _ in labels)
    return "labels" if codes >= 0.8 * len(labels) else "doubtful"
