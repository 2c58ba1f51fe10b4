"""One JSON document: nodes and links, as from NetworkX, D3 or Cytoscape, or a list of edges."""

from __future__ import annotations

import json
from dataclasses import dataclass, replace
from itertools import zip_longest
from typing import Any, ClassVar

from tripeel.core.errors import InputError
from tripeel.core.read.formats.documents.base import Content, Document, Graph
from tripeel.core.read.formats.documents.grids import table_content
from tripeel.core.read.formats.start import Start
from tripeel.core.read.sniff.decide import decide
from tripeel.core.read.sniff.sample import HEAD_ROWS, rows_sample

_ENDS = {"source", "target"}


@dataclass(frozen=True)
class NodeLink(Document):
    title: ClassVar[str] = "JSON"
    allowance: ClassVar[int] = 4 << 20
    item_marks: ClassVar[bytes] = b"[{,"
    has_columns: ClassVar[bool] = True

    @classmethod
    def parse(cls, start: Start) -> Content:
        name, text = start.input.name, cls.text(start.stream)
        try:
            top = json.loads(text)
        except json.JSONDecodeError as error:
            place = f"{name}, line {error.lineno}"
            raise InputError(f"{place}: the JSON is truncated or damaged: {error.msg}") from None
        except (ValueError, RecursionError):
            raise InputError(
                f"{name}: the JSON is nested too deeply, or holds a huge number"
            ) from None
        nodes, links, directed = _parts(name, top)
        graph, keys = Graph(start.options), _node_keys(name, nodes)
        for key in keys:
            graph.add_vertex(key)
        first = links[0] if links else {"source": 0, "target": 0}
        names = list(first) if isinstance(first, dict) else [""] * len(_listed(first))
        fields = names if isinstance(first, dict) else range(len(names))
        rows = [[_end(link, field) for field in fields] for link in links[: HEAD_ROWS + 1]]
        if not isinstance(first, dict):
            rows = list(map(_listed, links))
        sample = rows_sample(name, names, rows, whole=len(rows) == len(links))
        bare = isinstance(top, list) and not nodes and not isinstance(first, dict)
        # The links need not all have the first one's keys, so their attributes are found later.
        options = start.options.for_ids
        decision = decide(sample, options if bare else replace(options, format="edges"))
        if decision.shape != "edges":
            return table_content(sample, list(zip_longest(*rows)), decision, start.options)
        picked = decision.columns[:2]
        places = [names[at] if isinstance(first, dict) else at for at in picked]
        ends = [_end(link, place) for link in links for place in places]
        if _are_positions(nodes, keys, ends):
            ends = [keys[end] for end in ends]
        texts = list(map(_text, ends))
        if nodes and not set(texts) <= {"", *keys} and set(texts).isdisjoint(keys):
            raise InputError(f"{name}: the ends of the links are not the ids of the nodes")
        for link, source, target in zip(links, texts[::2], texts[1::2], strict=True):
            graph.add_edge(source, target, _is_directed(link, directed), _attributes(link, places))
        shown = tuple(filter(None, (sample.names[at] for at in picked)))
        return replace(graph.content(start), id_names=shown)


def _parts(name: str, top: Any) -> tuple[list[Any], list[Any], bool]:
    """The nodes, the links, and whether those have a direction."""
    elements = top.get("elements") if isinstance(top, dict) else top
    if isinstance(elements, list) and elements and all(map(_is_wrapped, elements)):
        items = list(map(_unwrapped, elements))  # Cytoscape's nodes and edges in one list.
        if edges := [each for each in items if _ENDS & each.keys()]:
            return [each for each in items if not _ENDS & each.keys()], edges, True
    if isinstance(top, list):
        return [], top, True
    top = top if isinstance(top, dict) else {}
    directed = top.get("directed", _mapping(top.get("options")).get("type") != "undirected")
    for part in (top, _mapping(top.get("elements")), _mapping(top.get("graph"))):
        links = [part[key] for key in ("links", "edges") if isinstance(part.get(key), list)]
        if links:
            nodes = part.get("nodes")
            nodes = list(nodes) if isinstance(nodes, list | dict) else []
            edges = list(map(_unwrapped, max(links, key=len)))
            return list(map(_unwrapped, nodes)), edges, bool(part.get("directed", directed))
    if top and "nodes" not in top and all(isinstance(each, list) for each in top.values()):
        pairs = [[key, other] for key, others in top.items() for other in others]
        # Otherwise they may be columns, or the features of each vertex.
        if 2 * sum(_text(other) in top for _, other in pairs) >= len(pairs):
            return list(top), pairs, True
    raise InputError(f'{name}: this JSON is no list of edges, and has no "links" or "edges"')


def _attributes(link: Any, ends: list[Any]) -> dict[str, Any]:
    """Graphology keeps them under "attributes". In a list, the third item is the weight."""
    if not isinstance(link, dict):
        rest = [each for at, each in enumerate(_listed(link)) if at not in ends]
        return _mapping(rest[0]) or {"weight": rest[0]} if rest else {}
    own = {key: value for key, value in link.items() if key not in (*ends, "attributes")}
    return own | _mapping(link.get("attributes"))


def _is_directed(link: Any, default: bool) -> bool:
    """Graphology marks an edge as "undirected", and the JSON Graph Format as not "directed"."""
    if not isinstance(link, dict):
        return default
    own = link.get("directed")
    return link.get("undirected") is not True and (own if isinstance(own, bool) else default)


def _is_wrapped(item: Any) -> bool:
    """Cytoscape keeps each node's and edge's fields under "data"."""
    plain = not isinstance(item, dict) or {"id", "source"} & item.keys()
    return not plain and bool(_mapping(item.get("data")))


def _unwrapped(item: Any) -> Any:
    return item["data"] if _is_wrapped(item) else item


def _node_keys(name: str, nodes: list[Any]) -> list[str]:
    if not all(isinstance(node, dict) for node in nodes):
        keys = list(map(_text, nodes))
    elif field := next((key for key in ("id", "key") if any(key in each for each in nodes)), None):
        keys = [_text(node.get(field)) for node in nodes]
    else:
        keys = [_text(node.get("name")) for node in nodes]
        if not all(keys) or len(set(keys)) < len(keys):
            keys = list(map(str, range(len(nodes))))
    if not all(keys):
        raise InputError(f"{name}: node {keys.index('') + 1} has no id")
    return keys


def _are_positions(nodes: list[Any], keys: list[str], ends: list[Any]) -> bool:
    """In D3's older form, and NetworkX's before version 2, a link counts into the nodes."""
    if not (nodes and all(type(end) is int and 0 <= end < len(nodes) for end in ends)):
        return False
    return not set(map(str, ends)) <= set(keys)


def _end(link: Any, place: Any) -> Any:
    try:
        end = link[place] if isinstance(link, dict | list) else None
    except (LookupError, TypeError):
        return None
    return end.get("id") if isinstance(end, dict) else end


def _text(key: Any) -> str:
    """Empty for what is no id. NetworkX saves a tuple as a list."""
    if isinstance(key, list):
        return str(tuple(key))
    if isinstance(key, float):
        return "" if key != key else str(int(key) if key.is_integer() else key)
    return str(key) if type(key) in (int, str) else ""


def _mapping(value: Any) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else []
