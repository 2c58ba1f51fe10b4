"""What the names of columns say about them."""

import re
from collections.abc import Sequence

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
    r"(edge|link|row|record|osm|interaction|relation(ship)?|payment|transaction|txn?|trip|entry)"
    r"(id|key|no|nr|number)"
)
_ID_SPACE = re.compile(r"\w*(:(?:START|END)_ID)\((.+)\)", re.IGNORECASE)
_INDEX = re.compile(r"|#|index|unnamed: \d+|level_\d+|__\w*index\w*__", re.IGNORECASE)
_VERTEX_ID = re.compile(r"(node|vertex)?_?id|node|vertex|\w*:id(\(.*\))?", re.IGNORECASE)
_ID_WORDS = ("id", "no", "nr", "num", "number", "key", "code")
_ROW_NUMBER = re.compile(r"(edge|row)?[ _]?(id|no|nr|number)?\.?", re.IGNORECASE)


def is_index(name: str) -> bool:
    """Whether pandas or R gives this name to a row index that has none."""
    return bool(_INDEX.fullmatch(name))


def names_the_row(name: str) -> bool:
    """Whether a name such as `id` may stand for the row's own number."""
    return bool(name and _ROW_NUMBER.fullmatch(name))


def lists_vertices(names: Sequence[str]) -> bool:
    """Whether they are those of a table of vertices, such as `id,age`."""
    if len(names) < 2 or named_pairs(names):
        return False
    first, second = names[index_columns(names) :][:2]
    attribute = second.lower() in ("name", "label") or not are_column_names(first, second)
    return bool(_VERTEX_ID.fullmatch(first)) and attribute


def end_of(name: str) -> str | None:
    """Whether a column's name is a usual one for the source, or for the target."""
    if re.fullmatch(r"(source|src|from)_?(id|node)?", name, re.IGNORECASE):
        return "source"
    target = re.fullmatch(r"(target|dst|dest|destination|to)_?(id|node)?", name, re.IGNORECASE)
    return "target" if target else None


def index_columns(names: Sequence[str]) -> int:
    """How many leading columns are the row index of an exported dataframe."""
    count = 0
    while count + 2 < len(names) and _INDEX.fullmatch(names[count]):
        count += 1
    # Two levels before one value, as from `stack().reset_index()`, are the ids themselves.
    return count - (count > 0 and list(names[count - 1 : count + 1]) == ["level_0", "level_1"])


def well_known_pairs(names: Sequence[str]) -> list[tuple[int, int]]:
    """The columns called source and target or the like: FromNodeId, src_id, Person1Id."""
    if not any(names):
        return []
    plain = [_letters(_ID_SPACE.sub(r"\1", name)) for name in names]
    pairs = _pairs_among(plain, any_suffix=False)
    return pairs + [
        (plain.index(a), plain.index(b)) for a, b in _QUALIFIED_ENDS if a in plain and b in plain
    ]


def named_ends(names: Sequence[str]) -> list[tuple[int, int]]:
    """The likes of src_ip and dst_ip: a well-known pair of words with any common suffix."""
    return _pairs_among(list(map(_letters, names)), any_suffix=True) if any(names) else []


def named_pairs(names: Sequence[str]) -> list[tuple[int, int]]:
    """The well-known pairs, and then the likes of src_ip and dst_ip, payer and payee, u and v."""
    pairs = well_known_pairs(names) + named_ends(names)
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


def are_id_names(one: str, other: str) -> bool:
    """Whether two columns are called as ids are. This is looser than `are_column_names`."""
    first, second = words_of(one), words_of(other)
    if not (first and second):
        return False
    suffixed = ends_like_id(one) and ends_like_id(other)
    return suffixed or first[-1] == second[-1] or are_column_names(one, other)


def ends_like_id(name: str) -> bool:
    """As account_no and userId do."""
    words = words_of(name)
    return len(words) > 1 and words[-1] in _ID_WORDS


def name_one_thing(one: str, other: str) -> bool:
    """Whether both are ids of one kind of thing, as account_id and other_account_no are."""
    return ends_like_id(one) and ends_like_id(other) and words_of(one)[-2] == words_of(other)[-2]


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
    if not any(names):
        return []
    places = {tuple(words_of(name)): at for at, name in reversed(list(enumerate(names[:200])))}
    pairs = []
    for words, at in places.items():
        for source, target in ends:
            twin = tuple(target if word == source else word for word in words)
            if twin != words and twin in places:
                pairs.append((at, places[twin]))
    return sorted(pairs)
