"""The doubt that the two columns share one space of ids."""

from __future__ import annotations

import re

from tripeel.core.read.doubts.head import Doubt, Head
from tripeel.core.read.names import id_spaces, words_of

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


def two_kinds(head: Head) -> Doubt | None:
    """userId and movieId, where user 1 and movie 1 would be one vertex."""
    if head.options.bipartite is not None or not _name_two_kinds(head):
        return None
    one, other = (head.columns[at] for at in head.ids)
    may_meet = not head.whole and one.kind == other.kind == "integers"
    if may_meet:  # Unless one kind's numbers start far above the other's.
        lowest = max(min(one.numbers), min(other.numbers))
        may_meet = lowest <= 100 * max(10, min(max(one.numbers), max(other.numbers)))
    if not (may_meet or one.shared(other)):
        return None
    names = " and ".join(map(head.called, head.ids))
    return Doubt(f"{names} look like two kinds of vertex, but {TWO_SIDES}")


def unnamed_ratings(head: Head) -> Doubt | None:
    """MovieLens without a header: two ranges of ids, one to five stars, and a time."""
    unnamed = len(head.names) == 4 and not any(head.names)
    if head.options.bipartite is not None or not unnamed or head.ids != (0, 1):
        return None
    one, other, stars, time = head.columns
    if not (one.kind == other.kind == "integers" and time.clock and len(head.rows) >= 30):
        return None
    rated = len(stars.distinct) > 2 and all(map(_STARS.fullmatch, stars.distinct))
    # The first rows of a sorted file say nothing of how far its first column goes.
    known = head.spread or not (one.sorted or other.sorted)
    if not (rated and known and 0 < one.likeness(other) < _ONE_RANGE):
        return None
    return Doubt(f"these look like users' ratings of items, but {TWO_SIDES}")


def _name_two_kinds(head: Head) -> bool:
    if id_spaces([head.names[at] for at in head.ids]):
        return False  # The reader keeps those apart.
    one, other = (_noun(head.names[at]) for at in head.ids)
    kinds = {_KIND_OF.get(one), _KIND_OF.get(other)}
    if None not in kinds:
        return len(kinds) == 2
    # Users also rate each other, and those who are rated have names such as trustee or rated.
    rated = not _FEEDBACK.isdisjoint(name.lower() for name in head.names)
    role = other.endswith(("ee", "ed", "er", "or", "end", "target", "to", "2", "b"))
    return rated and one == "user" and other not in ("", "user") and not role


def _noun(name: str) -> str:
    words = [word for word in words_of(name) if word not in _SUFFIXES]
    noun = words[-1] if words else ""
    forms = (noun, noun.removesuffix("id"), noun.removesuffix("s"))
    return next((form for form in forms if form in _KIND_OF), noun)
