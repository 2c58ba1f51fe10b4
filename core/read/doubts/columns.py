"""Doubts that the two columns taken for the ids are the ids."""

from __future__ import annotations

import re
from collections import Counter
from itertools import combinations, pairwise

from tripeel.core.read.doubts.head import Column, Doubt, Head
from tripeel.core.read.names import (
    are_column_names,
    is_attribute,
    is_name_of,
    named_pairs,
    numbered_pairs,
    well_known_pairs,
)

_MOST_COLUMNS = 24
"""Pairs are sought among so many."""
_ROW_NUMBER = re.compile(r"(edge|row)?[ _]?(id|no|nr|number)?\.?", re.IGNORECASE)


def better_pair(head: Head) -> tuple[int, int] | None:
    """The pair that the names point to, if a column that it would replace is plainly no id."""
    if not _is_open(head) or well_known_pairs(head.names):
        return None
    for pair in (named_pairs(head.names) + numbered_pairs(head.names))[:1]:
        replaced = [at for at in head.ids if at not in pair]
        if any(_why_no_id(head, at) for at in replaced) and not _holds_attributes(head, pair):
            return pair
    return None


def several_pairs(head: Head) -> Doubt | None:
    """src_a, src_b, dst_a, dst_b."""
    if not _is_open(head):
        return None
    pairs = well_known_pairs(head.names) or named_pairs(head.names)
    if not pairs and numbered_pairs(head.names)[:1] != [(0, 1)]:
        # Such names as x1 and x2 are common among attributes too, so only a split pair counts.
        pairs = [pair for pair in numbered_pairs(head.names) if {*pair} & {*head.ids}]
        pairs = numbered_pairs(head.names) if pairs else []
    for pair in pairs:
        if {*pair} != {*head.ids} and not _holds_attributes(head, pair):
            taken, others = (", ".join(map(head.called, each)) for each in (head.ids, pair))
            return Doubt(
                f"the ids are taken from {taken}; for {others}, pass {head.flag(pair)}, "
                f"or {head.flag(head.ids)} to keep them"
            )
    return None


def row_numbers(head: Head) -> Doubt | None:
    """The first column counts the rows."""
    if not _is_open(head) or head.ids != (0, 1) or named_pairs(head.names):
        return None
    first, second, third = head.columns[:3]
    if not first.counts_rows:
        return None
    pair = _likeliest_pair(head, without=0)
    named = bool(head.names[0] and _ROW_NUMBER.fullmatch(head.names[0]))
    if len(head.rows) >= 10:
        plausible = bool(pair) or second.kind == third.kind
    else:
        plausible = len(head.rows) >= 4 and second.shared(third) >= 0.5 and not second.loops(third)
    if not (named or (plausible and not _is_path(first, second))):
        return None
    return Doubt(
        "the first column counts the rows, so it may not be a vertex; "
        f"pass --columns {','.join(str(at + 1) for at in pair or (1, 2))} to leave it out, "
        "or --columns 1,2 to keep it",
        fatal=named,
    )


def short_header(head: Head) -> Doubt | None:
    """The header lacks one name, and it may be that of the row numbers before the others."""
    if not _is_open(head) or head.names[-1] or not all(head.names[:-1]) or len(head.rows) < 4:
        return None
    first, second = head.columns[:2]
    if not first.rises or head.columns[-1].kind == "empty" or _is_path(first, second):
        return None
    shifted = ",".join(str(at + 2) for at in head.ids)
    return Doubt(
        "the rows have one more field than the header, and their first only rises; "
        f"pass --columns {shifted} if it numbers them, or {head.flag(head.ids)} if not"
    )


def attribute_as_id(head: Head) -> Doubt | None:
    """A time, a weight, an amount or a relation's name comes first or between."""
    if not _is_open(head):
        return None
    for at in head.ids:
        if why := _why_no_id(head, at):
            taken = ", ".join(map(head.called, head.ids))
            pair = _likeliest_pair(head, without=at) or _next_pair(head, without=at)
            others = head.flag(pair) if pair else "--columns"
            return Doubt(
                f"{head.called(at)} {why}. The ids are taken from {taken}; "
                f"for others, pass {others}, or {head.flag(head.ids)} to keep them"
            )
    return None


def _is_open(head: Head) -> bool:
    return head.options.columns is None and len(head.names) > 2


def _why_no_id(head: Head, at: int) -> str | None:
    if is_attribute(head.names[at]) and sum(not is_attribute(each) for each in head.names) > 1:
        return "is named like an attribute"
    if head.delimiter is None and well_known_pairs(head.names):
        return None  # A table's types show its dates and fractions, with no look at its rows.
    column, partner = head.columns[at], head.columns[sum(head.ids) - at]
    if column.kind in ("fractions", "dates") and not column.shared(partner):
        odd_one = column.kind != partner.kind or _likeliest_pair(head, without=at)
        return f"holds {column.kind}" if odd_one and _next_pair(head, without=at) else None
    if well_known_pairs(head.names) or column.kind == "empty":
        return None
    if column.clock and 10 * max(partner.numbers, default=0) < column.numbers[0]:
        return "looks like a time" if _next_pair(head, without=at) else None
    one, other = (head.names[each] for each in head.ids)
    if at == head.ids[1] and _describes_the_source(head):
        return f"seems to describe {head.called(head.ids[0])}"
    if are_column_names(one, other) and not (column.unique or other[-1].isdecimal()):
        return None
    if pair := _likeliest_pair(head, without=at):
        return _against_a_likely_pair(head, at, pair)
    return _against_labels(head, at)


def _describes_the_source(head: Head) -> bool:
    """id, name, id, name: each source has one target, and each target one source."""
    source, target = (head.columns[at] for at in head.ids)
    if is_name_of(*(head.names[at] for at in reversed(head.ids))):
        return bool(_next_pair(head, without=head.ids[1]))
    pairs = len(set(zip(source.cells, target.cells, strict=True)))
    matched = 2 < pairs == len(source.distinct) == len(target.distinct) <= 0.8 * len(source.cells)
    return matched and bool(_likeliest_pair(head, without=head.ids[1]))


def _against_a_likely_pair(head: Head, at: int, pair: tuple[int, int]) -> str | None:
    column, partner = head.columns[at], head.columns[sum(head.ids) - at]
    one, other = (head.columns[each] for each in pair)
    alike = " and ".join(map(head.called, pair))
    if _are_apart(column, partner) and not _starts_with_hubs(head):
        return f"is unlike the other id column, while {alike} are alike"
    long = len(head.rows) >= 10 or head.names[at].lower().endswith("id")
    if at == head.ids[0] and column.rises and long and not _is_path(column, partner):
        return None if one.rises or other.rises else f"only rises, while {alike} look like ids"
    clean = len(head.rows) > 5 and not (one.waste(other) or one.unique or other.unique)
    if clean and column.waste(partner) >= 0.25 and len(column.distinct) <= len(partner.distinct):
        return f"makes many loops and repeats, and {alike} would make none"
    return None


def _against_labels(head: Head, at: int) -> str | None:
    """In a large graph the first rows may name no vertex twice, so labels go by their look."""
    column, partner = head.columns[at], sum(head.ids) - at
    if max(head.ids) + 1 >= len(head.columns) or is_attribute(head.names[max(head.ids) + 1]):
        return None
    one, other = head.columns[partner], head.columns[max(head.ids) + 1]
    many = min(len(one.distinct), len(other.distinct))
    if one.kind != other.kind or one.shape != other.shape or column.shared(one) or many < 10:
        return None
    if one.kind == "text" and many > len(head.rows) / 2 and column.kind == "integers":
        return "holds numbers, and the columns beside it hold labels"
    if column.serial and not (one.serial or other.serial) and one.kind == "text":
        return "numbers the rows"
    runs = 1 + sum(a != b for a, b in pairwise(column.cells))
    grouped = at == head.ids[0] and runs == len(column.distinct)  # As the sources of hubs are.
    if column.kind == "text" and 3 * len(column.distinct) <= many and not grouped:
        return "has only a handful of values"
    return None


def _are_apart(one: Column, other: Column) -> bool:
    if one.kind == other.kind == "integers":
        return one.likeness(other) < 0.1
    # In a large graph, the first rows may name every vertex once.
    scattered = all(len(each.distinct) > 0.9 * len(each.cells) > 50 for each in (one, other))
    return not one.shared(other) and not (scattered and one.kind == other.kind)


def _starts_with_hubs(head: Head) -> bool:
    """A sorted edge list may start with the edges of a few vertices, and those are no attribute."""
    source, target = (head.columns[each] for each in head.ids)
    if not (source.sorted and target.kind == "integers"):
        return False
    if head.spread and len(source.distinct) > 2:
        return False
    return source.waste(target) < 0.1 and source.numbers[-1] <= max(target.numbers)


def _is_path(one: Column, other: Column) -> bool:
    """Each vertex leads to the next, as in a path or a ring."""
    if len(one.numbers) != len(other.numbers) or not one.numbers:
        return False
    gaps = Counter(to - start for start, to in zip(one.numbers, other.numbers, strict=True))
    return max(gaps[1], gaps[-1]) >= 0.7 * len(one.numbers)


def _candidates(head: Head, without: int) -> list[tuple[int, int]]:
    usable = [
        at
        for at, column in enumerate(head.columns[:_MOST_COLUMNS])
        if at != without and column.kind in ("integers", "text")
        if not (column.clock or is_attribute(head.names[at]))
    ]
    return [(a, b) for a, b in combinations(usable, 2) if _same_kind(head, a, b)]


def _same_kind(head: Head, one: int, other: int) -> bool:
    return head.columns[one].kind == head.columns[other].kind


def _next_pair(head: Head, without: int) -> tuple[int, int] | None:
    return next(iter(_candidates(head, without)), None)


def _likeliest_pair(head: Head, without: int) -> tuple[int, int] | None:
    """The first two columns that look like the two ends of edges."""
    for pair in _candidates(head, without):
        one, other = (head.columns[at] for at in pair)
        if len(one.distinct | other.distinct) < 3 or one.loops(other) > 0.1:
            continue
        if one.likeness(other) >= 0.4 or (
            one.kind == "text" and len(one.distinct & other.distinct) >= 2
        ):
            return pair
    return None


def _holds_attributes(head: Head, pair: tuple[int, int]) -> bool:
    return any(is_attribute(head.names[at]) for at in pair) or any(
        head.columns[at].kind in ("fractions", "dates") for at in pair
    )
