"""Deciding how to read a group of sibling files, and telling the user where that is in doubt.

Flags remove candidates. A clear winner is taken. A close rival gives a warning, and the advice in
it is made from that rival, so that it works when it is followed.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace

from tripeel.core.errors import InputError, warn
from tripeel.core.read.flags import columns_flag, find_column, find_ids, unused_columns
from tripeel.core.read.rows import ReadOptions
from tripeel.core.read.shapes import Margins
from tripeel.core.read.sniff import ids, lint, sides
from tripeel.core.read.sniff.candidates import CLOSE, POSSIBLE, SURE, Candidate, rank
from tripeel.core.read.sniff.conditions import check_further
from tripeel.core.read.sniff.names import is_index
from tripeel.core.read.sniff.sample import Sample
from tripeel.core.read.sniff.shapes import is_square, margins_of, shape_candidates

_FEW_ROWS = 10
"""In fewer, some pair of columns looks like edges by chance."""
_LOOKS = {
    "matrix": "an adjacency matrix",
    "two-rows": "two rows of ids, the sources above the targets",
    "adjacency": "an adjacency list, with a vertex's neighbours in each row",
    "metis": "a METIS file",
    "sif": "a SIF file",
}
"""The shapes other than edges, as a message describes them."""


@dataclass(frozen=True)
class Decision:
    shape: str = "edges"
    columns: tuple[int, ...] = (0, 1)
    """For edges: the source, the target, and then each of the options' further columns."""
    names: Sequence[str] = ()
    """Of all the source's columns, with any that a sibling's header lent it."""
    margins: Margins = Margins()  # noqa: RUF009 - a tuple
    in_doubt: bool = False
    """The user has been warned that these may not be the ids."""

    @property
    def unused(self) -> str:
        """The columns that are not read, in a few words. A saved row index is not worth naming."""
        named = any(self.names)
        others = [
            at
            for at, name in enumerate(self.names)
            if at not in self.columns and not (named and is_index(name) and (name or at == 0))
        ]
        return unused_columns(self.names, others)


def decide(sample: Sample, options: ReadOptions) -> Decision:
    return decide_together([sample], options)[0]


def plain_columns(sample: Sample, options: ReadOptions) -> tuple[int, ...]:
    """What `decide` usually gives, going by the flags and the names alone."""
    asked = options.columns and find_ids(sample.names, options.columns, sample.where)
    return (*(asked or ids.plain_pair(_with_weight(sample, options))), *_further(sample, options))


def decide_together(samples: Sequence[Sample], options: ReadOptions) -> list[Decision]:
    """One decision for each group of siblings, so that a table reads alike however it is split."""
    samples = _with_lent_headers(samples)
    decisions: dict[int, Decision] = {}
    lent = options
    for members in _groups(samples, options):
        pooled = Sample.pooled([samples[at] for at in members])
        decision = _decide(pooled, _lending(lent, options, pooled))
        if lent is options and decision.shape == "edges":
            lent = _by_name(options, pooled, decision)
        for at in members:
            decisions[at] = _for_member(decision, pooled, samples[at], options)
    return [decisions[at] for at in range(len(samples))]


def _decide(sample: Sample, options: ReadOptions) -> Decision:
    """Raises InputError where the likeliest reading cannot be right."""
    shape, doubt = _choose_shape(sample, options)
    if shape != "edges":
        if doubt := doubt or sides.crosstab_doubt(sample, options):
            warn(f"{sample.where}: {doubt}")
        return Decision(shape)
    sample = _with_weight(sample, options)
    if options.columns:
        pair, rivalry = find_ids(sample.names, options.columns, sample.where), None
    else:
        pair, rivalry = _choose_ids(sample, may_displace=doubt is None)
    case = lint.Case(sample, pair, options)
    # The first doubt would explain the later ones, but the user always hears of displaced ids.
    doubt = lint.dialect_doubt(case) or doubt or lint.layout_doubt(case)
    displaced = not options.columns and pair != ids.plain_pair(sample)
    doubts = [doubt, rivalry if displaced or not doubt else None]
    doubts.append(None if doubt or (rivalry and not displaced) else sides.doubt(case))
    for each in filter(None, doubts):
        warn(f"{sample.where}: {each}")
    further = _further(sample, options)
    check_further(sample, further, options)
    return Decision("edges", (*pair, *further), in_doubt=bool(doubt) if displaced else any(doubts))


def _with_weight(sample: Sample, options: ReadOptions) -> Sample:
    if options.weight is None:
        return sample
    return replace(sample, weight=_further(sample, options)[0], fetch=lambda: sample.cells)


def _further(sample: Sample, options: ReadOptions) -> list[int]:
    return [find_column(sample.names, each, sample.where) for each in options.further_columns]


def _choose_shape(sample: Sample, options: ReadOptions) -> tuple[str, str | None]:
    if options.shape:
        if sample.delimiter is None and options.shape in ("metis", "sif"):
            raise InputError(f"{sample.where}: --format {options.shape} is only for text")
        return options.shape, None
    if options.columns:
        return "edges", None
    candidates = shape_candidates(sample)
    if options.header is not None:  # Whoever speaks of a header has said that a row is an edge.
        candidates = [
            each
            if each.shape in ("edges", "sif")
            else each._replace(score=min(each.score, POSSIBLE))
            for each in candidates
        ]
    winner, rivals = rank(candidates)
    if winner.score >= SURE or not rivals:
        return winner.shape, None
    if winner.shape != "edges":
        return winner.shape, (
            f"this is read as {_LOOKS[winner.shape]}; pass --format edges if each row is an edge, "
            f"or --format {winner.shape} to confirm it"
        )
    shape = rivals[0].shape
    flags = f"--format {shape}"
    if shape == "matrix" and options.bipartite is None and not is_square(sample):
        flags += " --bipartite"
    return "edges", (
        f"this may be {_LOOKS[shape]}, but each row is read as one edge; "
        f"pass {flags}, or --format edges to read it as it is"
    )


def _choose_ids(sample: Sample, may_displace: bool) -> tuple[ids.Pair, str | None]:
    """The source and the target, and what there is to say of a rival."""
    plain = ids.plain_pair(sample)
    candidates = ids.pair_candidates(sample, plain)
    winner, rivals = rank(candidates)
    if winner.ids == plain and not rivals:
        return plain, None
    flawed, flaw = ids.worst_flaw(sample, plain)
    named = any(ids.is_named(sample, each.ids) for each in (winner, *rivals))
    joined = sample.column(plain[0]).shared(sample.column(plain[1]))
    if joined and flaw.cost < CLOSE and len(sample.rows) < _FEW_ROWS and not named:
        return plain, None
    why = f"{sample.called(flawed)} {flaw.reason}. T" if flaw.cost > 1 else "t"
    # A better pair elsewhere is not enough: the first two may be users and items.
    split = ids.is_named(sample, winner.ids) and not {*plain}.isdisjoint(winner.ids)
    displaces = may_displace and (flaw.cost > 1 or split) and ids.is_convincing(sample, winner)
    if winner.ids != plain and not displaces:
        winner, rivals = candidates[0], [winner]
    rivals = [each for each in rivals if not ids.give_one_graph(sample, winner.ids, each.ids)]
    if winner.ids != plain and ids.is_named(sample, winner.ids):
        rivals = [each for each in rivals if ids.is_named(sample, each.ids)]
    if not rivals and (winner.ids == plain or ids.is_named(sample, winner.ids)):
        return winner.ids, None
    return (
        winner.ids,
        f"{why}he ids are taken from {_advice(sample, winner, rivals, winner.ids != plain)}",
    )


def _advice(sample: Sample, winner: Candidate, rivals: list[Candidate], displaced: bool) -> str:
    """The first flag that it names is for the best reading other than the plain one."""
    taken = " and ".join(map(sample.called, winner.ids))
    keep = columns_flag(sample.names, winner.ids)
    if not rivals:
        return f"{taken}; pass {keep} to confirm that"
    others = " and ".join(map(sample.called, rivals[0].ids))
    switch = columns_flag(sample.names, rivals[0].ids)
    if displaced:
        return f"{taken}; pass {keep} to confirm that, or {switch} for {others}"
    return f"{taken}; for {others}, pass {switch}, or {keep} to keep them"


def _with_lent_headers(samples: Sequence[Sample]) -> list[Sample]:
    """A part without a header takes that of the last part as wide, as after Unix's `split`."""
    headers: dict[tuple[int, int], Sequence[str]] = {}
    named = []
    for sample in samples:
        layout = len(sample.names), len(sample.own)
        if sample.named:
            headers[layout] = sample.names
        elif layout in headers and not sample.hints:
            sample = replace(sample, names=headers[layout])
        named.append(sample)
    return named


def _groups(samples: Sequence[Sample], options: ReadOptions) -> list[list[int]]:
    """Siblings have the same names in any order, or else rows of the same width."""
    if len(samples) == 1:
        return [[0]]
    headless = [at for at, each in enumerate(samples) if not (each.named or each.hints)]
    # The parts of an adjacency list differ in width, and a short one looks like edges.
    lists = len(headless) > 1 and _are_lists(
        Sample.pooled([samples[at] for at in headless]), options
    )
    groups: dict[Hashable, list[int]] = defaultdict(list)
    for at, sample in enumerate(samples):
        groups["lists" if lists and at in headless else _signature(sample)].append(at)
    return list(groups.values())


def _are_lists(sample: Sample, options: ReadOptions) -> bool:
    return options.shape is None and _choose_shape(sample, options)[0] == "adjacency"


def _signature(sample: Sample) -> Hashable:
    hints = tuple(sorted(shape for shape, score in sample.hints.items() if score >= SURE))
    if sample.named:
        names = [name.casefold() for name in sample.names]
        outer = tuple(names[at] for at in sample.index + sample.keys)
        return hints, outer, frozenset(names) if len({*names}) == len(names) else tuple(names)
    widths = Counter(map(len, sample.rows))
    return hints, tuple(sample.names), len(widths) > 2


def _by_name(options: ReadOptions, sample: Sample, decision: Decision) -> ReadOptions:
    """Options that give the decided columns by their names, for files with other headers."""
    names = [sample.names[at] for at in decision.columns]
    if not all(names[:2]) or any(map(str.isdecimal, names[:2])):
        return options
    further = (
        name or asked for name, asked in zip(names[2:], options.further_columns, strict=True)
    )
    return replace(options.with_further_columns(list(further)), columns=(names[0], names[1]))


def _lending(lent: ReadOptions, options: ReadOptions, sample: Sample) -> ReadOptions:
    """A file that has the columns of the first is read by those names, wherever they stand."""
    try:
        for name in (*(lent.columns or ()), *lent.further_columns):
            find_column(sample.names, name, sample.where)
    except InputError:
        return options
    return lent


def _for_member(decision: Decision, pooled: Sample, own: Sample, options: ReadOptions) -> Decision:
    if decision.shape in ("matrix", "two-rows"):
        return replace(decision, margins=margins_of(own, decision.shape, options.header))
    if decision.shape != "edges":
        return decision
    positions = own.positions_of(pooled)
    columns = tuple(positions[at] for at in decision.columns)
    if not (options.columns and all(map(str.isdecimal, options.columns))):
        others = {name for at, name in enumerate(own.names) if at not in columns} - {""}
        for name in sorted(others & {own.names[at] for at in columns}):
            warn(f"{own.where}: several columns are named {name!r}; --columns picks one by number")
    return replace(decision, columns=columns, names=own.names)
