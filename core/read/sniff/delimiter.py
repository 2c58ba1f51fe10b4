"""What separates the fields of a text file, and which marks stand around them."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from tripeel.core.errors import InputError
from tripeel.core.read.sniff.names import well_known_pairs
from tripeel.core.read.text.fields import DELIMITERS, split
from tripeel.core.read.text.punctuation import KEYS, Punctuation, items_of
from tripeel.core.read.words import WHOLE_NUMBER

MOST_TITLES = 20

_ANY_SIGN = re.compile(r"\xa0|::|[)\]};,][ \t\x1a]*+$", re.MULTILINE)
_RATING = re.compile(r"\d+::\d+(::[\d.]+)+")
# What may stand between a vertex and its list. Python and Arrow both read these patterns.
_LIST_MARKS = (r"\s*:(?:\s+|$)", r"\s*->\s*", r":", r"\t")


def choose_delimiter(texts: Sequence[str], name: str) -> str:
    """The one that gives a known header or integers, or else that splits the lines best."""
    texts = texts[:100]
    tables = {
        each: [row for text in texts if len(row := split(text, each)) > 1]
        for each in DELIMITERS
        if any(each in text for text in texts) or each == " "
    }
    tables = {each: rows for each, rows in tables.items() if rows}
    if not tables:
        return ","
    integers = {each: sum(map(_starts_with_integers, rows)) for each, rows in tables.items()}
    if integers.get("\t", 0) > len(texts) / 2 and any("" in row[:2] for row in tables["\t"]):
        return "\t"  # Taken as white space, the tabs would shift a weight into the empty field.
    best = max(tables, key=integers.__getitem__)
    if integers[best] > len(texts) / 2:
        return best

    # Titles and bad rows may lack the delimiter.
    rows = _below_titles(texts)
    counts = {each: sum(len(split(text, each)) > 1 for text in rows) for each in tables}
    most = max(counts.values())
    enough = min(most, max(most - 2 - most // 10, most // 2 + 1))
    for each, count in counts.items():
        # A sentence may hold "from" and "to", but it has more words than a row.
        widest = len(tables[each][-1]) + 2 if each == " " else math.inf
        headers = (row for row in tables[each][:3] if len(row) <= widest)
        if count >= min(enough, most // 2) and any(map(well_known_pairs, headers)):
            return each
    usual = [each for each, count in counts.items() if count >= enough]
    if "\t" in usual or len(usual) == 1:
        return usual[0]
    return _settle({each: tables[each] for each in usual}, name)


def _settle(tables: dict[str, list[list[str]]], name: str) -> str:
    """Choose among delimiters that are on nearly every line."""
    marks = [each for each in tables if each != " "]
    ranks, worded = {}, any(_separates_phrases(tables[each]) for each in marks)
    for each, rows in tables.items():
        sources, targets = ({row[column] for row in rows} for column in (0, 1))
        # Under the right delimiter, some targets are also sources, and ids hold no other.
        shared = len(sources & targets) / len(targets)
        clean = sum(not any(mark in row[0] + row[1] for mark in marks) for row in rows) / len(rows)
        if each != " ":
            ranks[each] = (shared > 0, clean > 0.5, 1)
        elif clean > 0.5 and shared >= 0.25 and not worded:
            # Labels often hold spaces, so these prove least.
            ranks[each] = (True, True, 0)
    best = [each for each, rank in ranks.items() if rank == max(ranks.values())]
    if len(best) > 1:
        either = " or ".join(f"{DELIMITERS[each]}s" for each in best)
        raise InputError(f"{name}: the fields may be separated by {either}; pass --delimiter")
    return best[0]


def _separates_phrases(rows: list[list[str]]) -> bool:
    """Ann May Lee,Bo Ray: first names recur as ids would, but the comma is in no attribute."""
    phrases = sum(
        " " in row[1] and not re.search(r"[(\[{=]|\d,\d", f"{row[0]},{row[1][:1]}") for row in rows
    )
    return len({len(row) for row in rows}) == 1 and phrases > len(rows) / 2


def _starts_with_integers(row: list[str]) -> bool:
    return bool(WHOLE_NUMBER.fullmatch(row[0]) and WHOLE_NUMBER.fullmatch(row[1]))


def list_dialect(texts: Sequence[str], delimiter: str | None) -> tuple[Punctuation, str]:
    """The mark after each vertex and the delimiter, if the lines are lists of neighbours."""
    texts = [re.sub(r'"[^"]*"', '""', text.strip(" ")) for text in texts]
    mark = next((each for each in _LIST_MARKS if _has_list_mark(texts, each)), "")
    lists = "\n".join(re.split(mark, text, maxsplit=1)[-1] if mark else text for text in texts)
    lists = lists.replace(";\n", "").rstrip(";")
    # Many lists are short, so a delimiter need not be on most lines.
    found = next((each for each in DELIMITERS if each in lists), " ")
    return Punctuation(list_mark=mark), delimiter or found


def _has_list_mark(texts: Sequence[str], mark: str) -> bool:
    """Whether each line has the mark after its first field, or is a vertex alone."""
    if mark == r"\t":  # As MapReduce writes a key and its value.
        lists = any(re.search(r"\t.*\d[, ]+\d|\t.*\w,\w", text) for text in texts)
        return lists and all(text.count("\t") <= 1 for text in texts)
    if mark == ":" and any(text.count(":") > 1 for text in texts):
        return False
    vertex = r"-?\d+" if mark == ":" else r'(?:"[^"]*"|[^\t,;|"]{1,200}?)'
    if not any(re.match(vertex + mark, text) for text in texts):
        return False
    return all(re.match(rf"{vertex}{mark}|[^\s,;]+$", text) for text in texts)


def find_punctuation(texts: Sequence[str], delimiter: str | None) -> Punctuation:
    if not _ANY_SIGN.search("\n".join(texts)):
        return Punctuation()

    def on_most_rows(test: Callable[[str], object]) -> bool:
        choices = texts[len(texts) > 2 :], _below_titles(texts)
        return any(sum(map(bool, map(test, rows))) > 0.8 * len(rows) for rows in choices)

    if delimiter is None and on_most_rows(_RATING.fullmatch):
        return Punctuation(double_colons=True)
    if delimiter in (None, ",") and on_most_rows(lambda text: len(items_of(text)) > 1):
        record = next(items for text in reversed(texts) if len(items := items_of(text)) > 1)
        marks = (mark for mark, key in KEYS.items() if all(map(key.match, record)))
        return Punctuation(records=True, key_mark=next(marks, ""))
    final = (
        mark for mark in ";," if mark != delimiter and on_most_rows(partial(_ends_with, mark=mark))
    )
    found = Punctuation(terminator=next(final, ""))
    spaces = delimiter in (None, " ") and _separate([found.cleared(text) for text in texts])
    return replace(found, no_break_spaces=spaces)


def _below_titles(texts: Sequence[str]) -> Sequence[str]:
    """Titles and a header may lack what the rows have, so the later lines are the ones to ask."""
    return texts[min(MOST_TITLES, len(texts) // 2) if len(texts) > 6 else 0 :]


def _ends_with(text: str, mark: str) -> bool:
    """Whether the mark ends the line, and something else separates its fields."""
    rest = text.rstrip(f"{mark} \t")
    separated = any(each in rest for each in (*DELIMITERS, "\xa0"))
    return mark in text[len(rest) :] and mark not in rest and separated


def _separate(texts: list[str]) -> bool:
    """Whether no-break spaces stand between fields, and not within names."""
    inner = [text for text in texts if re.search(r"\S\xa0+\S", text)]
    if not inner or any(mark in text for text in inner for mark in ",;|\t"):
        return False
    if all(WHOLE_NUMBER.fullmatch(word) for text in inner for word in text.split()[:2]):
        return True
    widths = {len(text.split()) for text in texts}
    narrow = {len(re.findall("[^ ]+", text)) for text in texts}
    return len(widths) == 1 and (len(narrow) > 1 or narrow == {1})
