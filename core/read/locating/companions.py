"""The files that come with an edge list and are not part of it, known by their names."""

import re
from collections.abc import Mapping, Sequence
from itertools import takewhile

from tripeel.core.errors import warn
from tripeel.core.read.locating.inputs import Input

VERTEX_TABLE = "a table of vertices"

_EDGES = {"edge", "edges", "edgelist", "link", "links", "relationships", "rels", "arcs", "pairs"}
_VERTICES = {"node", "nodes", "nodelist", "vertex", "vertices", "labels", "features", "target"}
_PACKED = r"(\.(gz|bz2|xz|zst))?$"
_PICTURE = re.compile(r"(?i)\.(png|jpe?g|gif|svg|tiff?|eps|pdf|docx?|pptx?)$")
_SCRIPT = re.compile(r"(?i)\.(html?|md|rst|tex|bib|cff|ya?ml|toml|py|ipynb|r|m|sh|md5|sha\d+)$")
# In small letters, "citation" and "authors" may well name edges.
_NOTES = re.compile(
    r"(?i:(.*[_. -])?(meta_?data|notes?|read_?me|description|about|info|summary|stats|statistics"
    r"|changelog|manifest|schema|(md5|sha\d*|check)sums?)(\.(txt|json|xml))?)"
    r"|(CITATION|AUTHORS|CHANGES|COPYING)(\.txt)?"
)


def names_edges(name: str) -> bool:
    return not _EDGES.isdisjoint(_words(name)) or bool(re.search(rf"\.(e|mtx){_PACKED}", name))


def names_vertices(name: str) -> bool:
    return not _VERTICES.isdisjoint(_words(name)) or bool(re.search(rf"\.v{_PACKED}", name))


def companions(inputs: Sequence[Input]) -> dict[str, str]:
    """What each file seems to be that does not seem to hold edges, by the file's name.

    The text is empty where there is no doubt, as for a picture.
    """
    paths = {each.name for each in inputs}
    parts = [re.split(r"[/\\]", each.name) for each in inputs]
    shared = len(list(takewhile(lambda level: len(set(level)) == 1, zip(*parts, strict=False))))
    # A folder such as `type=node` names a value, and not what the rows are.
    names = ["/".join(part for part in each[shared:] if "=" not in part) for each in parts]
    has_edges, found = any(map(names_edges, names)), {}
    for each, name in zip(inputs, names, strict=True):
        if _PICTURE.search(name) or _is_konect_note(each.name, paths):
            found[each.name] = ""
        elif _SCRIPT.search(name):
            found[each.name] = "a script or a page"
        elif _NOTES.fullmatch(last := name.rpartition("/")[2]) and not names_edges(last):
            found[each.name] = "notes"
        elif has_edges and names_vertices(name) and not names_edges(name):
            found[each.name] = VERTEX_TABLE
    return found if len(found) < len(paths) else {}


def warn_left_out(kinds: Mapping[str, str]) -> None:
    """`kinds` says what each file was taken for."""
    for kind in sorted(set(kinds.values()) - {""}):
        first, *others = (name for name in kinds if kinds[name] == kind)
        more = f" and {len(others):,} more" if others else ""
        effect = ", so a vertex without an edge is not counted" if kind == VERTEX_TABLE else ""
        warn(f"left out {first}{more} as {kind}{effect}; name the edges' files to silence this")


def _is_konect_note(path: str, paths: set[str]) -> bool:
    """meta.NAME, ent.NAME.* and rel.NAME.*, beside out.NAME."""
    found = re.fullmatch(r"(.*[/\\]|)(?:meta|ent|rel)\.([^/\\]+)", path)
    stems = found[2].split(".") if found else []
    return bool(found) and any(
        f"{found and found[1]}out.{'.'.join(stems[:count])}" in paths
        for count in range(1, len(stems) + 1)
    )


def _words(name: str) -> list[str]:
    return [word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", name)]
