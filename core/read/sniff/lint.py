"""Signs that rows are not the edges they seem to be, where tripeel has no better reading.

Each check returns a warning that names the flag to settle it, or raises InputError where the
reading cannot be right. A plain edge list passes them all.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from tripeel.core.errors import InputError
from tripeel.core.read.flags import columns_flag
from tripeel.core.read.rows import ReadOptions
from tripeel.core.read.sniff.column import Column
from tripeel.core.read.sniff.names import named_pairs, well_known_pairs
from tripeel.core.read.sniff.sample import Sample

_RULE = re.compile(r"[-=:]{2,}")
_TYPE = re.compile(
    r"<?(str(ing)?|text|(var)?char(acter)?|chr|utf8|object|(big|u)?int(eger)?|long|float|double|dbl"
    r"|decimal|numeric|bool(ean)?|date(time)?|timestamp)\d*(\([\d, ]+\))?>?",
    re.IGNORECASE,
)
_PAIR = re.compile(r"[(\[]\w+, ?\w+[)\]]")
_ITEM = re.compile(r"""[^\s,;|'"\[\]{}]+""")
_MARKS = "()[]{}<>.,;:|'`@#"
_LONG_ROW = 16
_MOST_WORDS = 6


@dataclass(frozen=True)
class Case:
    """A sample that is to be read as edges."""

    sample: Sample
    ids: tuple[int, int]
    options: ReadOptions

    @property
    def ends(self) -> tuple[Column, Column]:
        return self.sample.column(self.ids[0]), self.sample.column(self.ids[1])

    @property
    def confirmation(self) -> str:
        return columns_flag(self.sample.names, self.ids)


def dialect_doubt(case: Case) -> str | None:
    """Text in which the delimiter cuts ids, or one vertex is spelled in two ways."""
    if case.sample.delimiter is None or not case.sample.rows:
        return None
    if cut := _cut_brackets(case):
        return cut
    checks = [_spaced_names, _stray_marks, _rule_row]
    if not case.options.bipartite:
        checks += [_padded_numbers, _two_cases, _pair_as_id]
    return None if case.options.columns else _first(checks, case)


def layout_doubt(case: Case) -> str | None:
    """Rows that hold something other than one edge each."""
    sample = case.sample
    if case.options.columns or case.options.format == "edges":
        return None
    if sample.delimiter is None and (len(sample.names) < 3 or well_known_pairs(sample.names)):
        return None  # Such a table is read with no look at its rows.
    return _first([_edges_in_long_rows, _melted_matrix, _packed_neighbours, _short_header], case)


def _first(checks: Sequence[Callable[[Case], str | None]], case: Case) -> str | None:
    return next(filter(None, (check(case) for check in checks)), None)


def _cut_brackets(case: Case) -> str | None:
    """As in `(0, 1) (0, 2)`, most rows have an id whose bracket is closed in another field."""
    rows = case.sample.rows
    at = min(case.ids) if case.options.columns else 0
    cut = [row[at] for row in rows if at < len(row) and _is_cut(row, at)]
    if 2 * len(cut) <= len(rows):
        return None
    text = (
        f"the id {cut[0][:40]!r} opens a bracket that a later field closes; quote ids that hold "
        "the delimiter, or pass the --delimiter that lies between them"
    )
    if case.options.delimiter is None:
        raise InputError(f"{case.sample.where}: {text}")
    return text


def _is_cut(row: list[str], at: int) -> bool:
    return not row[at].isalnum() and any(
        row[at].count(opening) > row[at].count(closing)
        and any(each.count(closing) > each.count(opening) for each in row[at + 1 :])
        for opening, closing in ("()", "[]", "{}")
    )


def _spaced_names(case: Case) -> str | None:
    """Names of several words, such as `Ann Lee` or `gene 17`, in a file that spaces separate."""
    sample = case.sample
    if sample.delimiter != " " or len(sample.own) < 3:
        return None
    if all(sample.names[at] for at in sample.own):  # The header has a name for each word.
        return None
    if "text" not in (sample.column(0).kind, sample.column(1).kind):
        return None
    advice = "quote the names, or separate them with tabs or commas"
    for words in range(2, min(_MOST_WORDS, min(map(len, sample.rows)) // 2) + 1):
        one, other = (_joined(sample, range(at, at + words)) for at in (0, words))
        pairs = [(at, at + words) for at in range(words)]
        telling = [pair for pair in pairs if _tells_apart(sample, pair, one.cells + other.cells)]
        if case.ids in telling and case.ends[0].kind == "integers":
            return None
        if _are_two_names(sample, words, one, other):
            # Where other words vary too, they may tell names apart in rows beyond the sample.
            sure = telling and sum(len(sample.column(at).distinct) > 1 for at in range(words)) == 1
            flag = f", or pass {columns_flag(sample.names, telling[0])}" if sure else ""
            raise InputError(
                f"{sample.where}: names such as {one.cells[0][:40]!r} hold spaces, which also "
                f"separate the fields; {advice}{flag}"
            )
    rows = [_without_numbers(row) for row in sample.rows]
    early = {word for row in rows for word in row[:2]}
    later = {word for row in rows for word in row[2:]}
    long = sum(len(row) > 2 for row in rows)
    if len({*map(len, rows)}) > 1 and long > 1 and len(early & later) > 1:
        return (
            f"the rows have different numbers of words, and only two are read; {advice}, "
            f"or pass --format adjacency for lists of neighbours, or {case.confirmation}"
        )
    return None


def _joined(sample: Sample, columns: range) -> Column:
    cells = zip(*(sample.column(at).cells for at in columns), strict=True)
    return Column(list(map(" ".join, cells)))


def _tells_apart(sample: Sample, pair: tuple[int, int], names: list[str]) -> bool:
    """Whether one word of each name will do as its id, as the number in `gene 17` may."""
    words = [cell for at in pair for cell in sample.column(at).cells]
    return len({*words}) == len({*names})


def _are_two_names(sample: Sample, words: int, one: Column, other: Column) -> bool:
    """Whether a row's first words are made like its next, and may name the same vertices."""
    twins = [(sample.column(at), sample.column(at + words)) for at in range(words)]
    if any(a.kind != b.kind for a, b in twins) or one.loops(other) > 0.5:
        return False
    first, second = sample.column(0), sample.column(1)
    common_word = any(a.distinct == b.distinct and len(a.distinct) < 4 for a, b in twins)
    return one.shared(other) > first.shared(second) or (common_word and first.kind != second.kind)


def _without_numbers(row: list[str]) -> list[str]:
    while len(row) > 2 and Column(row[-1:]).kind != "text":
        row = row[:-1]
    return row


def _stray_marks(case: Case) -> str | None:
    """As in `<1,2>`, every id of one column has a mark, without which the columns would meet."""
    rows, (source, target) = case.sample.rows, case.ends
    if len(rows) < 3 or all(each.isalnum() for each in rows[0]) or source.shared(target):
        return None
    bare = [Column([each.strip(_MARKS) for each in column.cells]) for column in (source, target)]
    if len(bare[0].distinct & bare[1].distinct) < 2:
        return None
    for column, plain in zip((source, target), bare, strict=True):
        if column.distinct.isdisjoint(plain.distinct):
            return (
                f"ids such as {column.cells[0][:40]!r} are read with their punctuation, so no "
                f"vertex is in both columns; take it out, or pass {case.confirmation} to keep it"
            )
    return None


def _rule_row(case: Case) -> str | None:
    """Below the header, the dashes of Markdown or a database's shell, or the columns' types."""
    cells = [each for each in case.sample.rows[0] if each]
    no_ids = any(all(map(form.fullmatch, cells)) for form in (_RULE, _TYPE))
    if not (case.sample.named and len(cells) > 1 and no_ids):
        return None
    return (
        f"the row of {cells[0][:40]!r} below the header is read as an edge; "
        f"take it out, or pass {case.confirmation} to keep it"
    )


def _padded_numbers(case: Case) -> str | None:
    """007 in one column and 7 in the other, as when a spreadsheet has dropped the zeros of one."""
    source, target = (each.distinct for each in case.ends)
    for one, other in ((source, target), (target, source)):
        if len({*map(len, one)}) > 1 or len({*map(len, other)}) < 2:
            continue
        padded = (each for each in one if each[:1] == "0" and each[1:].isdecimal())
        if twins := [each for each in padded if each.lstrip("0") in other]:
            return _two_vertices(case, min(twins), min(twins).lstrip("0"))
    return None


def _two_cases(case: Case) -> str | None:
    """Ann and ANN. Where case is what tells many labels apart, as in base 64, nothing is said."""
    source, target = (each.distinct for each in case.ends)
    spellings: dict[str, list[str]] = {}
    for label in [*sorted(source), *sorted(target - source)]:
        spellings.setdefault(label.casefold(), []).append(label)
    twins = [labels for labels in spellings.values() if len(labels) > 1]
    by_column = source.isdisjoint(target) and len(twins) > 2
    words = [each for each in twins if len(each[0]) > 2 and any(map(_has_one_case, each))]
    if by_column or (words and len(twins) <= max(2, len(spellings) // 20)):
        return _two_vertices(case, *min(twins if by_column else words)[:2])
    return None


def _has_one_case(label: str) -> bool:
    return label.isupper() or label.islower()


def _two_vertices(case: Case, one: str, other: str) -> str:
    return (
        f"{one[:40]!r} and {other[:40]!r} are read as two vertices; "
        f"write them alike, or pass {case.confirmation} to keep them apart"
    )


def _pair_as_id(case: Case) -> str | None:
    """`(0, 1)` and then a weight, as SciPy prints a sparse matrix."""
    source, target = case.ends
    if case.sample.delimiter not in (" ", "\t") or not all(map(_PAIR.fullmatch, source.cells)):
        return None
    if target.kind not in ("integers", "fractions"):
        return None
    return (
        f"{source.cells[0][:40]!r} may be an edge, but is read as a vertex; "
        f"give each id a column of its own, or pass {case.confirmation} to keep it"
    )


def _edges_in_long_rows(case: Case) -> str | None:
    """All the edges on one line, or a transposed table of sources, targets and weights."""
    sample, rows = case.sample, case.sample.rows
    if sample.named or not sample.cells.whole or len({*map(len, rows)}) != 1:
        return None
    if len(rows) in (3, 4) and len(rows[0]) >= _LONG_ROW:
        return (
            f"these {len(rows)} rows of {len(rows[0]):,} values may be the columns of an edge list,"
            f" but are read as {len(rows)} edges; transpose them, or pass --format edges"
        )
    kinds = (
        {Column([each.strip("()[] ")]).kind for each in rows[0] if each} if len(rows) == 1 else ()
    )
    if len(kinds) == 1 and len(rows[0]) >= 6:
        return (
            f"the only row has {len(rows[0]):,} values, but is read as one edge; "
            "give each edge a line of its own, or pass --format edges"
        )
    return None


def _melted_matrix(case: Case) -> str | None:
    """A row for each cell of a matrix, with a 0 where there is no edge."""
    sample, last = case.sample, case.ids[1] + 1
    if sample.own[-1:] != [last] or len(sample.rows) < 9 or case.options.further_columns:
        return None
    one, other, cells = (
        Column(sample.column(at).cells[: len(sample.rows)]) for at in (*case.ids, last)
    )
    few, many = sorted([len(one.distinct), len(other.distinct)])
    every_pair = (few - 1) * many < len(set(zip(one.cells, other.cells, strict=True)))
    zeros = sum(each in ("0", "0.0") for each in cells.cells) / len(cells.cells)
    star = sample.cells.whole and few < 3
    if star or not (every_pair and one.loops(other) and 0.25 < zeros < 1):
        return None
    return (
        "these may be all the cells of a matrix, but a row with a 0 is read as an edge too; "
        "take those rows out, or pass --format edges"
    )


def _packed_neighbours(case: Case) -> str | None:
    """A vertex, and then all its neighbours in one field."""
    vertices, fields = case.ends
    if case.sample.delimiter is None or not vertices.unique or vertices.shared(fields) > 0.5:
        return None
    lists = [_ITEM.findall(each) for each in fields.cells]
    items = Column([item for each in lists if len(each) > 1 for item in each])
    if len({*map(len, lists)} - {0}) < 3:
        return None
    numbers = items.kind == vertices.kind == "integers"
    if not (numbers or 2 * len(items.distinct & vertices.distinct) > len(items.distinct)):
        return None
    example = next(cell for cell, each in zip(fields.cells, lists, strict=True) if len(each) > 1)
    return (
        f"{example[:40]!r} looks like a list of neighbours, but is read as one vertex; give each "
        "a field of its own and pass --format adjacency, or --format edges to read it as it is"
    )


def _short_header(case: Case) -> str | None:
    """The header lacks one name, and it may be that of the row numbers before the others."""
    sample = case.sample
    *names, last = (sample.names[at] for at in sample.own)
    if len(names) < 2 or last or not all(names) or len(sample.rows) < 4 or not named_pairs(names):
        return None
    first, second = sample.column(0), sample.column(1)
    path = first.cells[1:4] == second.cells[:3]
    if not first.rises or path or sample.column(sample.own[-1]).kind == "empty":
        return None
    return (
        "the rows have one more field than the header, and their first only rises; pass --columns "
        f"{case.ids[0] + 2},{case.ids[1] + 2} if it numbers them, or {case.confirmation} if not"
    )
