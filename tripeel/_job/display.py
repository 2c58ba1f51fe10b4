"""How a result shows itself at a prompt and in a notebook: the answer first."""

from dataclasses import fields, is_dataclass
from html import escape
from typing import Any

from tripeel._jobs import JOB_LIST
from tripeel.core.write.printable import printable

_ANSWERS = {name: job.compared for job in JOB_LIST for name in job.classes}
_ANSWERS["CompareResult"] = ("agree",)
_DROPPED = ("self_loops", "duplicates", "skipped_rows", "filtered_rows")
_LAST = ("vertices", "edges", "total_weight", *_DROPPED, "detected", "method", "backend", "seconds")
_ITEMS_IN_REPR, _ITEMS_IN_HTML = 10, 20
_LEFT = 'style="text-align: left; vertical-align: top; white-space: pre-wrap"'


class Displayed:
    def __init_subclass__(cls) -> None:
        # `dataclass` writes its own for every class that has none of its own.
        cls.__repr__ = vars(cls).get("__repr__", Displayed.__repr__)  # type: ignore[method-assign]

    def __repr__(self) -> str:
        shown = (
            f"{name}={_short(value)}"
            for name, value in _shown(self).items()
            if name not in ("detected", "seconds")
        )
        return f"{type(self).__name__}({', '.join(shown)})"

    def _repr_html_(self) -> str:
        rows = "".join(
            f"<tr><th {_LEFT}>{name}</th><td {_LEFT}>{_cell(value)}</td></tr>"
            for name, value in _shown(self).items()
        )
        # The classes keep MathJax from reading a label with dollars as a formula.
        return f'<div class="tex2jax_ignore mathjax_ignore"><table>{rows}</table></div>'


def _shown(result: Any) -> dict[str, Any]:
    first = _ANSWERS.get(type(result).__name__, ())
    values = {each.name: getattr(result, each.name) for each in fields(result) if each.repr}
    names = [*first, *(name for name in values if name not in _LAST), *_LAST]
    return {
        name: values[name]
        for name in names
        if values.get(name) is not None and (values[name] or name not in _DROPPED)
    }


def _short(value: Any) -> str:
    if not isinstance(value, list | tuple):
        return repr(value)
    most = 1 if value and is_dataclass(value[0]) else _ITEMS_IN_REPR
    whole = repr(value[:most])
    return whole if len(value) <= most else f"{whole[:-1].removesuffix(',')}, ...{whole[-1]}"


def _cell(value: Any, nested: bool = False) -> str:
    if is_dataclass(value):
        parts = ((each.name, getattr(value, each.name)) for each in fields(value))
        return ", ".join(f"{name} {_cell(part, nested=True)}" for name, part in parts)
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 1e6 else f"{value:,.6g}"
    if not isinstance(value, list | tuple):
        is_count = type(value) is int and not nested  # An id gets no commas.
        return f"{value:,}" if is_count else escape(printable(value))
    items, rest = value[:_ITEMS_IN_HTML], len(value) - _ITEMS_IN_HTML
    more = f" and {rest:,} more" if rest > 0 else ""
    if nested or not (items and is_dataclass(items[0])):
        return ", ".join(_cell(item, nested=True) for item in items) + more
    names = [each.name for each in fields(items[0]) if each.repr]
    head = "".join(f"<th>{name}</th>" for name in names)
    body = "".join(
        "<tr>" + "".join(f"<td>{_cell(getattr(item, name), True)}</td>" for name in names) + "</tr>"
        for item in items
    )
    return f"<table><tr>{head}</tr>{body}</table>{more}"
