"""Which two columns hold the ids, going by their names. Files and tables share these rules."""

import re
from collections.abc import Sequence

from tripeel.core.errors import InputError, warn

Choice = tuple[str | int, str | int]
"""The columns that the user asked for: names, or numbers counted from 1."""

_TARGETS_OF = {
    "source": ("target", "destination", "dest"),
    "src": ("dst", "dest", "tgt", "trg", "target"),
    "from": ("to",),
    "origin": ("destination", "dest"),
    "follower": ("followee", "followed", "following"),
    "sender": ("receiver", "recipient"),
}
_ENDS = [(source, target) for source, targets in _TARGETS_OF.items() for target in targets]
# With no "id" or number, these could as well be times or attributes.
_QUALIFIED_ENDS = [("startid", "endid"), ("startnode", "endnode")] + [
    (f"{noun}1{suffix}", f"{noun}2{suffix}")
    for noun in ("node", "vertex", "id", "person", "user")
    for suffix in ("", "id")
]
_OTHER_WORDS = """
    u v i j id ids node vertex user person people name label friend neighbor neighbour character
    actor author protein gene page item account member contact start end parent child head tail
    left right first second other citing cited column col field
"""
_COLUMN_WORDS = {*_OTHER_WORDS.split(), *(word for pair in _ENDS for word in pair)}
_ATTRIBUTE = re.compile(r"w|weight|count|score|rating|date|time(stamp)?", re.IGNORECASE)
_INDEX = re.compile(r"|#|index|unnamed: \d+|level_\d+|__\w*index\w*__", re.IGNORECASE)


def pick_columns(names: Sequence[str], choice: Choice | None, where: str) -> tuple[int, int]:
    """The positions of the source and the target."""
    if choice is not None:
        source, target = (_find(names, column, where) for column in choice)
        if source == target:
            raise InputError(f"{where}: --columns names the same column twice")
        return source, target
    if known := well_known_pair(names):
        return known
    first = index_columns(names)
    if len(names) < first + 2:
        raise InputError(f"{where}: two columns of ids are needed, but it has {_listed(names)}")
    likely = _pair_among([_letters(name) for name in names], any_suffix=True)
    if likely and min(likely) == first:
        return likely
    taken = names[first : first + 2]
    if likely or (len(names) > first + 2 and any(map(_ATTRIBUTE.fullmatch, taken))):
        others = _listed([names[at] for at in likely]) if likely else "others"
        warn(f"{where}: the ids are taken from {_listed(taken)}; for {others}, pass --columns")
    return first, first + 1


def index_columns(names: Sequence[str]) -> int:
    """How many leading columns are the row index of an exported dataframe."""
    count = 0
    while count + 2 < len(names) and _INDEX.fullmatch(names[count]):
        count += 1
    return count


def well_known_pair(names: Sequence[str]) -> tuple[int, int] | None:
    """The columns called source and target or the like: FromNodeId, src_id, Person1Id."""
    plain = [_letters(name) for name in names]
    pairs = [_pair_among(plain, any_suffix=False)]
    pairs += [(plain.index(a), plain.index(b)) for a, b in _QUALIFIED_ENDS if {a, b} <= {*plain}]
    return next(filter(None, pairs), None)


def are_column_names(one: str, other: str) -> bool:
    """Whether two texts are what people call id columns, such as user_a and user_b."""
    words = [re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+", name) for name in (one, other)]
    first, second = ([word.lower() for word in each] for each in words)
    if not (first and second):
        return False
    if (
        len(first) > 1
        and first[:-1] == second[:-1]
        and first[-1] + second[-1] in ("12", "01", "ab")
    ):
        return True
    return all(_COLUMN_WORDS.issuperset(each) or each[-1] == "id" for each in (first, second))


def named_columns(choice: Choice | None) -> set[str]:
    """The names in a choice, in lower case, without its numbers."""
    return {each.casefold() for each in map(str, choice or ()) if not each.isdecimal()}


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", name).lower()


def _pair_among(names: list[str], any_suffix: bool) -> tuple[int, int] | None:
    for at, name in enumerate(names):
        for source, target in _ENDS:
            suffix = name.removeprefix(source)
            fits = any_suffix or re.fullmatch("(node|vertex)?(id)?", suffix)
            if name.startswith(source) and fits and target + suffix in names:
                return at, names.index(target + suffix)
    return None


def _find(names: Sequence[str], column: str | int, where: str) -> int:
    text = str(column)
    if text in names:
        return names.index(text)
    if text.isdecimal():
        if 1 <= int(text) <= len(names):
            return int(text) - 1
        raise InputError(f"{where}: no column {text}; they are numbered from 1 to {len(names)}")
    folded = [name.casefold() for name in names]
    if text.casefold() in folded:
        return folded.index(text.casefold())
    if any(names):
        raise InputError(f"{where}: no column {text!r}; it has {_listed(names)}")
    raise InputError(f"{where}: no column {text!r}; the columns have no names, so give numbers")


def _listed(names: Sequence[str]) -> str:
    shown = ", ".join(repr(name[:40]) for name in names[:12]) or "none"
    return f"{shown}, ..." if len(names) > 12 else shown
