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
# These point to the ids, but are too common as labels or attributes to settle it alone.
_LOOSE_ENDS = [
    tuple(pair.split("-"))
    for pair in """
        u-v i-j row-col head-tail subject-object parent-child citing-cited payer-payee
        caller-callee buyer-seller winner-loser lender-borrower exporter-importer bait-prey
        orig-dest
    """.split()  # noqa: SIM905
]
_OTHER_WORDS = """
    u v i j id ids node vertex user person people name label friend neighbor neighbour character
    actor author protein gene page item account member contact start end parent child head tail
    left right first second other citing cited column col field
"""
_COLUMN_WORDS = {*_OTHER_WORDS.split(), *(word for pair in _ENDS for word in pair)}
_ATTRIBUTE = re.compile(
    r"w|ts|weights?|count|score|rating|amount|price|cost|distance|length|duration|"
    r"date(time)?|time(stamp)?|year|month|week|day|step|created|updated|at|"
    r"type|kind|rel|relation(ship)?|predicate|interaction|sign|lat(itude)?|lon(gitude)?|lng"
)
_NAMES = ("name", "label", "title", "symbol")
_ROW_NOUN = re.compile(
    r"(edge|link|row|record|osm|interaction|relation(ship)?|payment|transaction|txn?|trip)"
    r"(id|key|no|nr|number)"
)
_ID_SPACE = re.compile(r"\w*(:(?:START|END)_ID)\((.+)\)", re.IGNORECASE)
_INDEX = re.compile(r"|#|index|unnamed: \d+|level_\d+|__\w*index\w*__", re.IGNORECASE)
_NUMBERS = "; a number is a column's name where one has it, and otherwise counts from 1"


def pick_columns(names: Sequence[str], choice: Choice | None, where: str) -> tuple[int, int]:
    """The positions of the source and the target. The doubts about them are in `doubts/`."""
    if choice is not None:
        source, target = (_find(names, column, where) for column in choice)
        if source == target:
            raise InputError(f"{where}: --columns names the same column twice{_NUMBERS}")
        if _mixes_names_and_numbers(names, choice):
            taken = _listed([names[source], names[target]])
            warn(f"{where}: --columns picks {taken}{_NUMBERS}")
        return source, target
    if known := well_known_pair(names):
        return known
    first = index_columns(names) if any(names) else 0
    if len(names) < first + 2:
        raise InputError(f"{where}: two columns of ids are needed, but it has {_listed(names)}")
    likely = _pairs_among([_letters(name) for name in names], any_suffix=True)
    return likely[0] if likely and min(likely[0]) == first else (first, first + 1)


def index_columns(names: Sequence[str]) -> int:
    """How many leading columns are the row index of an exported dataframe."""
    count = 0
    while count + 2 < len(names) and _INDEX.fullmatch(names[count]):
        count += 1
    # Two levels before one value, as from `stack().reset_index()`, are the ids themselves.
    return count - (count > 0 and list(names[count - 1 : count + 1]) == ["level_0", "level_1"])


def well_known_pair(names: Sequence[str]) -> tuple[int, int] | None:
    return next(iter(well_known_pairs(names)), None)


def well_known_pairs(names: Sequence[str]) -> list[tuple[int, int]]:
    """The columns called source and target or the like: FromNodeId, src_id, Person1Id."""
    plain = [_letters(_ID_SPACE.sub(r"\1", name)) for name in names]
    pairs = _pairs_among(plain, any_suffix=False)
    return pairs + [
        (plain.index(a), plain.index(b)) for a, b in _QUALIFIED_ENDS if a in plain and b in plain
    ]


def named_pairs(names: Sequence[str]) -> list[tuple[int, int]]:
    """Those, and then the likes of src_ip and dst_ip, nameOrig and nameDest, u and v."""
    if not any(names):
        return []
    pairs = well_known_pairs(names) + _pairs_among(list(map(_letters, names)), any_suffix=True)
    return list(dict.fromkeys(pairs + _differing_by(names, [*_ENDS, *_LOOSE_ENDS])))


def numbered_pairs(names: Sequence[str]) -> list[tuple[int, int]]:
    """The likes of protein1 and protein2, or Interactor A and Interactor B."""
    pairs = _differing_by(names, [("1", "2"), ("a", "b")])
    longer = _differing_by(names, [("1", "0"), ("1", "3"), ("a", "c")])  # _c0, _c1, _c2
    series = {first for first, _ in longer}
    return [pair for pair in pairs if pair[0] not in series and len(words_of(names[pair[0]])) > 1]


def is_attribute(name: str) -> bool:
    """Whether a name is that of a quantity, a time, a relation or the row itself."""
    words = [word for word in words_of(name) if not word.isdecimal()]
    last = words[-1] if len(words) == 1 or (words and len(words[-1]) > 1) else ""
    return bool(_ATTRIBUTE.fullmatch(last) or _ROW_NOUN.fullmatch("".join(words[-2:])))


def is_name_of(one: str, other: str) -> bool:
    """As user_name is of user_id."""
    words, its = words_of(one), words_of(other)
    renamed = ([noun if word == "id" else word for word in its] for noun in _NAMES)
    return "id" in its and words in renamed


def id_spaces(names: Sequence[str]) -> tuple[str, ...]:
    """Person and Film, from Neo4j's :START_ID(Person) and :END_ID(Film)."""
    found = [match[2] for name in names if (match := _ID_SPACE.fullmatch(name))]
    return tuple(found) if len(found) == 2 else ()


def words_of(name: str) -> list[str]:
    return [word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+", name)]


def are_column_names(one: str, other: str) -> bool:
    """Whether two texts are what people call id columns, such as user_a and user_b."""
    first, second = words_of(one), words_of(other)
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


def _pairs_among(names: list[str], any_suffix: bool) -> list[tuple[int, int]]:
    pairs = []
    for at, name in enumerate(names):
        for source, target in _ENDS if name.startswith(tuple(_TARGETS_OF)) else ():
            suffix = name.removeprefix(source)
            fits = any_suffix or re.fullmatch("(node|vertex)?(id)?", suffix)
            if name.startswith(source) and fits and target + suffix in names:
                pairs.append((at, names.index(target + suffix)))
    return pairs


def _differing_by(names: Sequence[str], ends: Sequence[tuple[str, ...]]) -> list[tuple[int, int]]:
    """Pairs of names that are the same but for one word, which is one of `ends`."""
    places = {tuple(words_of(name)): at for at, name in reversed(list(enumerate(names[:200])))}
    pairs = []
    for words, at in places.items():
        for source, target in ends:
            twin = tuple(target if word == source else word for word in words)
            if twin != words and twin in places:
                pairs.append((at, places[twin]))
    return sorted(pairs)


def _mixes_names_and_numbers(names: Sequence[str], choice: Choice) -> bool:
    one, other = map(str, choice)
    return one.isdecimal() and other.isdecimal() and (one in names) != (other in names)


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
