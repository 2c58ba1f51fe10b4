"""Scoring each pair of columns as the two ends of edges.

A pair gains points if its names belong together and if its values come from one population. It
loses points for loops, for repeats, and for a column that looks like something else. The plain
pair, which is what a user would expect without a look at the rows, starts with a lead.
"""

from __future__ import annotations

import math
from itertools import combinations
from typing import NamedTuple

from tripeel.core.errors import InputError
from tripeel.core.read.flags import listed
from tripeel.core.read.sniff import names as vocabulary
from tripeel.core.read.sniff.candidates import Candidate
from tripeel.core.read.sniff.column import Column
from tripeel.core.read.sniff.sample import Sample

Pair = tuple[int, int]

_MOST_COLUMNS = 24
"""Pairs without telling names are sought among so many."""

_PLAIN_LEAD, _TIED_LEAD = 4.0, 1.0
_ONE_POPULATION = 5.0
_ALL_LOOPS = -6.0
_ALL_REPEATS = -2.0
_SORTED_BY_TARGET = -0.7
_NEIGHBOURS = 0.4
_EACH_COLUMN_LATER = -0.05
_WELL_KNOWN_NAMES, _PAIRED_NAMES, _NUMBERED_NAMES, _ID_NAMES = 8.0, 3.0, 2.5, 1.5
_CONVINCING = 2.5
"""What a pair must score by its own rows to displace the plain one."""


class Flaw(NamedTuple):
    """A sign that a column holds no ids."""

    cost: float
    reason: str = ""


def plain_pair(sample: Sample) -> Pair:
    """The columns with well-known names, or else the first two."""
    own = [at for at in sample.own if at != sample.weight or len(sample.own) < 3]
    if known := vocabulary.well_known_pairs(_names(sample, own)):
        return own[known[0][0]], own[known[0][1]]
    if outer := _pair_with_outer(sample):
        return outer
    own = own[vocabulary.index_columns(_names(sample, own)) if sample.named else 0 :]
    if len(own) < 2:
        found = listed(_names(sample, own))
        raise InputError(f"{sample.where}: two columns of ids are needed, but it has {found}")
    ends = vocabulary.named_ends(_names(sample, own))
    return (own[ends[0][0]], own[ends[0][1]]) if ends and min(ends[0]) == 0 else (own[0], own[1])


def _pair_with_outer(sample: Sample) -> Pair | None:
    """An index or a partition key is an id where the table's own columns lack one."""
    names, own = sample.names, sample.own
    # The innermost key is the likeliest id, and so is the first level of an index.
    outer = [
        at
        for at in (*sample.index, *reversed(sample.keys))
        if not vocabulary.is_attribute(names[at])
        if len(own) < 2 or len(sample.index) > 1 or not vocabulary.is_index(names[at])
    ]
    if not outer or vocabulary.named_pairs(_names(sample, own)):
        return None
    inner = [at for at in own if not vocabulary.is_attribute(names[at])]
    for source, target in vocabulary.named_pairs(_names(sample, both := inner + outer)):
        return both[source], both[target]
    if len(outer) > 1:
        twins = outer[1] in sample.index or vocabulary.are_id_names(*_names(sample, outer[:2]))
        if not inner or (twins and len(own) == 1):
            return min(outer[:2]), max(outer[:2])
    if len(inner) != 1:
        return None
    pair = outer[0], inner[0]
    suggestive = vocabulary.end_of(names[outer[0]]) or vocabulary.are_id_names(
        *_names(sample, [*pair])
    )
    if not (len(own) == 1 or outer[0] in sample.index or suggestive):
        return None
    return pair[::-1] if vocabulary.end_of(names[outer[0]]) == "target" else pair


def pair_candidates(sample: Sample, plain: Pair) -> list[Candidate]:
    """The plain pair first. Where the names settle it, it is the only one."""
    known = vocabulary.well_known_pairs(sample.names)
    # A table's types show its dates and fractions, so its rows need not be fetched.
    if len(sample.names) < 3 or (len(known) == 1 and sample.delimiter is None):
        return [Candidate(0, ids=plain)]
    skipped = vocabulary.index_columns(sample.names) if sample.named else 0
    usable = [
        at
        for at in (*sample.index, *sample.keys, *sample.own[skipped:_MOST_COLUMNS])
        if at != sample.weight
        if not (at in sample.index and vocabulary.is_index(sample.names[at]))
    ]
    named = vocabulary.named_pairs(sample.names) + vocabulary.numbered_pairs(sample.names)
    pairs = {frozenset(pair): pair for pair in (*combinations(usable, 2), *named, plain)}
    del pairs[frozenset(plain)]
    rivals = [Candidate(_score(sample, pair, named), ids=pair) for pair in pairs.values()]
    # Where the names fit several pairs alike, standing first is not enough.
    tied = any(
        _name_points(sample, pair, named) >= max(_PAIRED_NAMES, _name_points(sample, plain, named))
        for pair in vocabulary.named_pairs(sample.names)
        if pair != plain
    )
    lead = _TIED_LEAD if tied and plain in named else _PLAIN_LEAD
    return [Candidate(_score(sample, plain, named) + lead, ids=plain), *rivals]


def is_convincing(sample: Sample, rival: Candidate) -> bool:
    """Whether a pair looks like edges on its own, and not only beside a worse pair."""
    return rival.score >= _CONVINCING or is_named(sample, rival.ids)


def is_named(sample: Sample, pair: Pair) -> bool:
    """Whether the names say that these are the ids. So does putting one in a pandas index."""
    named = vocabulary.named_pairs(sample.names) + vocabulary.numbered_pairs(sample.names)
    return pair in named or pair[0] in sample.index


def worst_flaw(sample: Sample, pair: Pair) -> tuple[int, Flaw]:
    return max(((at, _flaw(sample, pair, at)) for at in pair), key=lambda each: each[1].cost)


def give_one_graph(sample: Sample, one: Pair, other: Pair) -> bool:
    """Whether two pairs only spell the same vertices differently, as codes and numbers do."""
    ends, twins = (
        [cell for at in pair for cell in sample.column(at).cells] for pair in (one, other)
    )
    matches = len({*zip(ends, twins, strict=True)})
    # Values that never recur would match any others.
    recurring = matches < 0.9 * len(ends) and {*one}.isdisjoint(other)
    return recurring and 0.9 * matches <= min(len({*ends}), len({*twins}))


def _names(sample: Sample, positions: list[int]) -> list[str]:
    return [sample.names[at] for at in positions]


def _score(sample: Sample, pair: Pair, named: list[Pair]) -> float:
    source, target = map(sample.column, pair)
    return (
        _name_points(sample, pair, named)
        + _ONE_POPULATION * _likeness(sample, pair)
        + _ALL_LOOPS * source.loops(target)
        + _ALL_REPEATS * source.repeats(target)
        - sum(_flaw(sample, pair, at).cost for at in pair)
        + _NEIGHBOURS * (abs(pair[0] - pair[1]) == 1 and pair[0] in sample.own)
        + _SORTED_BY_TARGET * (target.sorted and not source.sorted)
        + _EACH_COLUMN_LATER * min(pair)
    )


def _name_points(sample: Sample, pair: Pair, named: list[Pair] | None = None) -> float:
    one, other = (sample.names[at] for at in pair)
    if not (one or other):
        return 0
    if named and pair in named:
        if vocabulary.well_known_pairs([one, other]):
            return _WELL_KNOWN_NAMES
        return _PAIRED_NAMES if vocabulary.named_pairs([one, other]) else _NUMBERED_NAMES
    if any(at in sample.keys and vocabulary.end_of(sample.names[at]) for at in pair):
        return _PAIRED_NAMES
    if vocabulary.name_one_thing(one, other):
        return _PAIRED_NAMES
    unlike = vocabulary.ends_like_id(one) != vocabulary.ends_like_id(other)
    return _ID_NAMES * (vocabulary.are_id_names(one, other) - unlike)


def _likeness(sample: Sample, pair: Pair) -> float:
    """From 0 to 1: how far the two columns seem to draw on one set of vertices."""
    one, other = map(sample.column, pair)
    by_values = math.sqrt(one.shared(other))
    if one.kind != other.kind:
        return by_values
    if min(one.recurrence, other.recurrence) > 0.3:
        return by_values  # Values recur, so one population would show in both columns.
    # A sample of a large graph names few vertices twice, so only the values' look can tell.
    by_look = one.overlap(other) if one.kind == "integers" else 0.7 * _look_alike(one, other)
    by_hubs = 0.4 if sample.cells.whole or sample.cells.spread else 0.7
    return max(by_values, by_look, by_hubs * _starts_with_hubs(sample, pair))


def _look_alike(one: Column, other: Column) -> bool:
    return _spelled_alike(one, other) and abs(one.recurrence - other.recurrence) < 0.5


def _spelled_alike(one: Column, other: Column) -> bool:
    short, long = sorted(each.usual_length for each in (one, other))
    return one.pattern == other.pattern and long <= 2 * short


def _starts_with_hubs(sample: Sample, pair: Pair) -> bool:
    """A sorted edge list may start with the edges of a few vertices, or be a star."""
    source, target = sorted(map(sample.column, pair), key=lambda each: len(each.distinct))
    if not (source.grouped and source.kind == target.kind) or source.unique:
        return False
    if source.kind == "integers":
        fits = max(source.numbers) <= max(target.numbers)
    else:
        fits = _spelled_alike(source, target) or not target.unique
    return fits and source.repeats(target) < 0.1


def _flaw(sample: Sample, pair: Pair, at: int) -> Flaw:
    other = sum(pair) - at
    name, column, partner = sample.names[at], sample.column(at), sample.column(other)
    shared, rows = column.shared(partner), len(column.cells)
    if column.kind == "empty" and rows:
        return Flaw(6, "is mostly empty")
    if column.kind in ("fractions", "dates"):
        return Flaw(2 if shared and column.kind == partner.kind else 6, f"holds {column.kind}")
    if vocabulary.is_attribute(name):
        return Flaw(5, "is named like an attribute")
    if column.clock and not partner.clock and column.overlap(partner) < 0.1:
        return Flaw(4, "looks like a time")
    if vocabulary.is_name_of(name, sample.names[other]) or _describes(column, partner, at > other):
        return Flaw(4, f"seems to describe {sample.called(other)}")
    hubs = _starts_with_hubs(sample, pair)
    numbers_rows = rows >= 10 or (rows >= 4 and not shared) or vocabulary.names_the_row(name)
    star = hubs and len(partner.distinct) == 1
    if column.rises and not (star or _is_path(column, partner) or _is_tree(column, partner)):
        if numbers_rows:
            return Flaw(4, "counts the rows" if column.counts_rows else "only rises")
        if column.counts_rows and rows >= 4:
            return Flaw(2, "counts the rows")
    if len(column.distinct) == 1 and rows >= 4 and not (hubs or at in sample.keys):
        return Flaw(3, "has only one value")
    if 2 * len(column.distinct) <= len(partner.distinct) and not (hubs or at in sample.keys):
        return Flaw(1.6, "has far fewer values than the other")
    if column.unique and rows >= 10 and not shared and len(partner.distinct) < 0.8 * rows:
        return Flaw(0 if hubs else 1.5, "has another value in each row")
    return Flaw(1 - len(column.values) / rows if rows else 0)


def _describes(column: Column, partner: Column, later: bool) -> bool:
    """As in id, name, id, name: each value of one column goes with one value of the other."""
    count = len(column.distinct)
    if not (later and 2 < count <= 0.8 * len(column.cells)):
        return False
    matches = len({*zip(column.cells, partner.cells, strict=True)})
    return 0.95 * matches <= min(count, len(partner.distinct))


def _is_tree(children: Column, parents: Column) -> bool:
    """Each row hangs a new vertex on an earlier one. Sorted sources do that to a row number too."""
    top = parents.cells[:100]
    later = {parent for at, parent in enumerate(top) if parent not in children.cells[:at]}
    return len(later) == 1 and len({*top}) > max(4, len(top) / 4) and not parents.grouped


def _is_path(one: Column, other: Column) -> bool:
    """Each vertex leads to the next or to the one before, as in a path or a ring."""
    ahead = sum(a == b for a, b in zip(one.cells[1:], other.cells, strict=False))
    behind = sum(a == b for a, b in zip(one.cells, other.cells[1:], strict=False))
    return max(ahead, behind) >= 0.7 * (len(one.cells) - 1)
