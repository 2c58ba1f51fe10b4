"""The doubt that the two columns share one space of ids."""

from __future__ import annotations

import re

from tripeel.core.read.rows import ReadOptions
from tripeel.core.read.sniff.lint import Case
from tripeel.core.read.sniff.names import id_spaces, words_of
from tripeel.core.read.sniff.sample import Sample, rows_sample

TWO_SIDES = (
    "equal ids in its two columns are read as one vertex; "
    "pass --bipartite to keep them apart, or --no-bipartite if they are one"
)

_KINDS = """
    user uid customer person member author actor director student teacher reviewer buyer client
    patient doctor visitor player employee voter listener reader viewer developer account;
    item iid product sku asin; movie film video show anime; song track; album; artist; playlist;
    book isbn paper article publication document doc page post question thread story news;
    company organisation organization business firm merchant store shop restaurant;
    place venue location city country; tag hashtag keyword topic category genre word term;
    group forum community team club subreddit channel; repo repository project;
    order basket invoice session; gene protein; drug compound chemical; disease;
    course; game app; recipe; event; skill; job; plant; pollinator
"""
"""Between two semicolons are words that may name the same vertices."""
_KIND_OF = {word: kind for kind, words in enumerate(_KINDS.split(";")) for word in words.split()}
_SUFFIXES = {"id", "ids", "idx", "index", "no", "number", "key", "code", "name"}
_FEEDBACK = {"rating", "ratings", "stars", "plays"}
_STARS = re.compile(r"[1-5](\.[05])?|0\.5")
_ONE_RANGE = 0.7


def doubt(case: Case) -> str | None:
    if case.options.bipartite is not None:
        return None
    return _two_kinds(case) or _unnamed_ratings(case)


def crosstab_doubt(sample: Sample, options: ReadOptions) -> str | None:
    """The rows and the columns of a cross table may be two kinds of vertex too."""
    if not sample.axes:
        return None
    labels = zip(
        sample.column(sample.index[0]).cells, sample.names[: len(sample.own)], strict=False
    )
    return doubt(Case(rows_sample(sample.where, sample.axes, list(labels)), (0, 1), options))


def _two_kinds(case: Case) -> str | None:
    """userId and movieId, where user 1 and movie 1 would be one vertex."""
    if not _name_two_kinds(case):
        return None
    one, other = case.ends
    may_meet = not case.sample.cells.whole and one.kind == other.kind == "integers"
    if may_meet:  # Unless one kind's numbers start far above the other's.
        lowest = max(min(one.numbers), min(other.numbers))
        may_meet = lowest <= 100 * max(10, min(max(one.numbers), max(other.numbers)))
    if not (may_meet or one.shared(other)):
        return None
    names = " and ".join(repr(_title(case.sample, at)[:40]) for at in case.ids)
    return f"{names} look like two kinds of vertex, but {TWO_SIDES}"


def _unnamed_ratings(case: Case) -> str | None:
    """MovieLens without a header: two ranges of ids, one to five stars, and a time."""
    sample = case.sample
    if len(sample.own) != 4 or sample.named or case.ids != (0, 1):
        return None
    one, other, stars, time = map(sample.column, range(4))
    if not (time.clock and len(sample.rows) >= 30):
        return None
    rated = len(stars.distinct) > 2 and all(map(_STARS.fullmatch, stars.distinct))
    # The first rows of a sorted file say nothing of how far its first column goes.
    known = sample.cells.whole or sample.cells.spread or not (one.sorted or other.sorted)
    if not (rated and known and 0 < max(one.overlap(other), one.shared(other)) < _ONE_RANGE):
        return None
    return f"these look like users' ratings of items, but {TWO_SIDES}"


def _name_two_kinds(case: Case) -> bool:
    names = [_title(case.sample, at) for at in case.ids]
    if id_spaces(names):
        return False  # The reader keeps those apart.
    one, other = map(_noun, names)
    kinds = {_KIND_OF.get(one), _KIND_OF.get(other)}
    if None not in kinds:
        return len(kinds) == 2
    # Users also rate each other, and those who are rated have names such as trustee or rated.
    rated = not _FEEDBACK.isdisjoint(name.lower() for name in case.sample.names)
    role = other.endswith(("ee", "ed", "er", "or", "end", "target", "to", "2", "b"))
    return rated and one == "user" and other not in ("", "user") and not role


def _title(sample: Sample, at: int) -> str:
    """A column's name, or else the word that every row has before it, as in `user 1 item 7`."""
    if sample.names[at] or sample.delimiter is None or at == 0:
        return sample.names[at]
    before = sample.column(at - 1).distinct
    return min(before) if len(before) == 1 else ""


def _noun(name: str) -> str:
    words = [word for word in words_of(name) if word not in _SUFFIXES]
    noun = words[-1] if words else ""
    forms = (noun, noun.removesuffix("id"), noun.removesuffix("s"))
    return next((form for form in forms if form in _KIND_OF), noun)
