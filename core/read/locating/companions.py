"""The files that come with an edge list and are not part of it, known by their names."""

import re
from collections.abc import Sequence
from itertools import takewhile

from tripeel.core.errors import warn
from tripeel.core.read.locating.inputs import Input

_EDGES = {
    "edge",
    "edges",
    "edgelist",
    "link",
    "links",
    "relationships",
    "rels",
    "arcs",
    "pairs",
    "source",
}
_VERTICES = {"node", "nodes", "nodelist", "vertex", "vertices", "labels", "features", "target"}
_PACKED = r"(\.(gz|bz2|xz|zst))?$"


def names_edges(name: str) -> bool:
    return not _EDGES.isdisjoint(_words(name)) or bool(re.search(rf"\.(e|mtx){_PACKED}", name))


def names_vertices(name: str) -> bool:
    return not _VERTICES.isdisjoint(_words(name)) or bool(re.search(rf"\.v{_PACKED}", name))


def without_companions(inputs: Sequence[Input]) -> list[Input]:
    """Leaves out KONECT's notes, and a table of vertices that lies beside a table of edges."""
    paths = {each.name for each in inputs}
    inputs = [each for each in inputs if not _is_konect_note(each.name, paths)]
    parts = [re.split(r"[/\\]", each.name) for each in inputs]
    shared = len(list(takewhile(lambda level: len(set(level)) == 1, zip(*parts, strict=False))))
    # A folder such as `type=node` names a value, and not what the rows are.
    names = ["/".join(part for part in each[shared:] if "=" not in part) for each in parts]
    if not any(map(names_edges, names)):
        return inputs
    apart = [names_vertices(name) and not names_edges(name) for name in names]
    warn_left_out([each for each, out in zip(inputs, apart, strict=True) if out])
    return [each for each, out in zip(inputs, apart, strict=True) if not out]


def warn_left_out(tables: Sequence[Input]) -> None:
    if tables:
        more = f" and {len(tables) - 1:,} more" if tables[1:] else ""
        warn(
            f"left out {tables[0].name}{more} as a table of vertices, so a vertex without an edge"
            " is not counted; give only the edges' files to silence this"
        )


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
