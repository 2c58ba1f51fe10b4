"""Telling titles and a header from the first rows of data."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from tripeel.core.read.sniff.delimiter import MOST_TITLES
from tripeel.core.read.sniff.head import Line
from tripeel.core.read.sniff.names import (
    are_column_names,
    index_columns,
    is_attribute,
    named_pairs,
    well_known_pairs,
)
from tripeel.core.read.sniff.sample import MOST_COLUMNS
from tripeel.core.read.words import NULLS, WHOLE_NUMBER

_PLAIN_HEADER = 5
"""The score of a header that is not worth looking past."""
_NUMERIC = re.compile(r"[-+$€£]?\.?\d[-+\d.,:/ %eETZ]*")
"""Numbers, dates, times and IP addresses: values that no column is named after."""


@dataclass(frozen=True)
class Row:
    line: Line
    fields: list[str]


def usual_width(rows: list[Row]) -> int:
    """The commonest number of fields, or the larger of two that are as common."""
    counts = Counter(len(row.fields) for row in rows if len(row.fields) > 1)
    return max(counts, key=lambda width: (counts[width], width), default=2)


def find_header(rows: list[Row], asked: set[str], keys: Sequence[str] = ()) -> int | None:
    """The number of the row that is likeliest to name the columns. Those above it are titles.

    `asked` are the names that flags give, in lower case, and `keys` those of the partition folders.
    """
    best, found = 0, None
    asked = asked - {key.casefold() for key in keys}
    one_column = bool(keys) and all(len(row.fields) < 2 for row in rows)
    for at, row in enumerate(rows[:MOST_TITLES]):
        names, body = row.fields[:MOST_COLUMNS], rows[at + 1 :]
        if not names or (len(names) < 2 and not (one_column and at == 0)):
            continue
        named = bool(asked) and asked <= {name.casefold() for name in row.fields}
        known = bool(well_known_pairs([*names, *keys]))
        if one_column:
            return 0 if named or known or _heads_one_column(names[0], body) else None
        if not (named or _is_header(names, body, known)):
            continue
        sure = named or known or are_column_names(*names[:2])
        if at and not (body or named or known):
            break
        # A banner or a note may pass for a header too, but it has gaps or is not above the rows.
        above_rows = all(len(each.fields) > 1 and not each.line.gap for each in body[:1])
        score = 1 + all(names[1:]) + sure + 3 * above_rows
        if score > best and all(_is_title(rows, above, at + 1, sure) for above in range(at)):
            best, found = score, at
        if best >= _PLAIN_HEADER:
            break
    return found


def count_titles(rows: list[Row]) -> int:
    """How many leading rows of a file without a header are not data."""
    count = 0
    while count < min(len(rows) - 1, MOST_TITLES):
        row, body = rows[count], rows[count + 1 :]
        prose = row.line.marked and " " in row.line.text and not _has_marked_id(body)
        if not ((len(row.fields) < 2 or prose) and _is_title(rows, count, count + 1, sure=True)):
            break
        count += 1
    return count if any(len(row.fields) > 1 for row in rows[count:]) else 0


def may_be_header(rows: list[Row], columns: tuple[int, int]) -> bool:
    """Whether a first row of labels could as well be names that tripeel does not know."""
    if not rows or len(rows[0].fields) <= max(columns):
        return False
    names = [rows[0].fields[column] for column in columns]
    wordy = all(re.fullmatch(r"[^\W\d][\w .()/-]*", name) for name in names)
    return wordy and not _like_ids(names, rows[1:], columns)


def ids_of(rows: list[Row], columns: tuple[int, int]) -> list[str]:
    return [row.fields[at] for row in rows if len(row.fields) > max(columns) for at in columns]


def _heads_one_column(name: str, body: list[Row]) -> bool:
    if _NUMERIC.fullmatch(name) or name.lower() in NULLS:
        return False
    above_numbers = any(WHOLE_NUMBER.fullmatch(row.fields[0]) for row in body[:1] if row.fields)
    return above_numbers or are_column_names(name, name) or is_attribute(name)


def _is_header(names: list[str], body: list[Row], known: bool) -> bool:
    first = index_columns(names)
    columns = next(iter(well_known_pairs(names)), (first, first + 1))
    pair = [names[column] for column in columns]
    body = [row for row in body if row.fields != names]  # Joined files repeat their header.
    if known and not any(character.isdigit() for character in "".join(pair)):
        return True
    if first and not any(len(row.fields) > 1 and row.fields[0] == names[0] for row in body):
        return pair == ["0", "1"] or not any(map(_NUMERIC.fullmatch, pair))
    if pair == ["0", "1"]:  # The columns of an array, with a named one added.
        return _heads_numbers(names, body)
    if any(not name or name.lower() in NULLS or _NUMERIC.fullmatch(name) for name in pair):
        return False
    if _recurs(pair, body, columns):
        return False
    if _heads_numbers(names, body):
        return not _same_but_for_digits(pair, body, columns)
    if named := named_pairs(names):
        return not _like_ids([names[at] for at in named[0]], body, named[0])
    return (known or are_column_names(*pair)) and not _like_ids(pair, body, columns)


def _heads_numbers(names: list[str], body: list[Row]) -> bool:
    """Whether some word stands above a column of numbers."""
    for column, name in enumerate(names[:200]):
        if not name or name.lower() in NULLS or _NUMERIC.fullmatch(name):
            continue
        values = [row.fields[column] for row in body if len(row.fields) > max(column, 1)]
        values = [value for value in values if value and value.lower() not in NULLS]
        numeric = [bool(_NUMERIC.fullmatch(value)) for value in values]
        if numeric and numeric[0] and sum(numeric) >= 0.9 * len(numeric):
            return True
    return False


def _is_title(rows: list[Row], at: int, body_start: int, sure: bool) -> bool:
    fields, body = rows[at].fields, rows[body_start:]
    if not re.search(r"[^\W\d]|[-=*]{3}", rows[at].line.text):  # A title has words, or a rule.
        return False
    if len(fields) > 1 and any(map(WHOLE_NUMBER.fullmatch, fields[:1])):
        return False
    words = [each for each in fields[:2] if each and not _NUMERIC.fullmatch(each)]
    set_apart = any(row.line.gap for row in rows[at + 1 : body_start])
    others = body if set_apart else rows[at + 1 : body_start - 1] + body
    if _recurs(words, others, (0, 1)) and len(fields) in (1, usual_width(body)):
        return False
    return sure or set_apart or rows[at].line.marked or len(fields) != usual_width(body)


def _has_marked_id(rows: list[Row]) -> bool:
    return any(each.startswith(("#", "%")) for each in ids_of(rows[len(rows) // 4 :], (0, 1)))


def _recurs(names: list[str], body: list[Row], columns: tuple[int, int]) -> bool:
    return not set(names).isdisjoint(ids_of(body, columns))


def _same_but_for_digits(names: list[str], body: list[Row], columns: tuple[int, int]) -> bool:
    patterns = {re.sub(r"\d+", "0", each) for each in ids_of(body, columns)}
    return all(re.sub(r"\d+", "0", name) in patterns for name in names)


def _like_ids(names: list[str], body: list[Row], columns: tuple[int, int]) -> bool:
    """Whether the names occur below, or are made as the ids there are."""
    lengths = {len(each) for each in ids_of(body, columns)}
    return (
        (len(lengths) == 1 and lengths == set(map(len, names)))
        or _recurs(names, body, columns)
        or _same_but_for_digits(names, body, columns)
    )
