"""Tables and charts for the report. All text passes through `text`, so none becomes markup."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from html import escape
from math import ceil, floor, log10

from tripeel._compare.tables import Cells
from tripeel.core.write.printable import printable

_WIDTH = 820
_ROW = 26
_BAR = 18
_GAP_BETWEEN_GROUPS = 12
_CHARACTER = 7.5
"""A generous width for one character of a label: the page cannot measure its own text."""
_LONGEST_LABEL = 44


@dataclass(frozen=True)
class Bar:
    label: str
    group: str
    """Neighbours of one group are drawn close together."""
    parts: dict[str, float]
    """The length of each segment, by the style class that colours it."""
    spread: tuple[float, float] | None = None
    """The least and the most over the trials."""


@dataclass(frozen=True)
class Curve:
    label: str
    style: str
    """The class that colours it."""
    values: list[float]


def text(value: object) -> str:
    """Control characters, direction marks and bytes that are not UTF-8 are spelled out."""
    return escape(printable(value))


def table(cells: Cells, labels: int = 1) -> str:
    """The first `labels` columns name the row."""
    heading, *rows = cells
    head = "".join(
        f'<th scope="col"{" class=label" * (at < labels)}>{text(cell)}</th>'
        for at, cell in enumerate(heading)
    )
    body = "".join(
        "<tr>"
        + "".join(f'<th scope="row" class="label">{text(cell)}</th>' for cell in row[:labels])
        + "".join(f"<td>{text(cell)}</td>" for cell in row[labels:])
        + "</tr>"
        for row in rows
    )
    content = f"<thead><tr>{head}</tr></thead><tbody>{body}</tbody>"
    return f'<div class="wide"><table>{content}</table></div>'


def legend(names: Sequence[str]) -> str:
    keys = "".join(f'<span><i class="{name}"></i>{name}</span>' for name in map(text, names))
    return f'<p class="legend">{keys}</p>'


def bar_chart(title: str, bars: Sequence[Bar], unit: str, spell: Callable[[float], str]) -> str:
    """Horizontal bars from zero, each with its value at its end."""
    left = 16 + _CHARACTER * min(_LONGEST_LABEL, max(len(bar.label) for bar in bars))
    ticks = _ticks(max(map(_reach, bars)))
    scale = (_WIDTH - left - 90) / ticks[-1]
    shapes, top = [], 4
    for index, bar in enumerate(bars):
        top += _GAP_BETWEEN_GROUPS * (index > 0 and bar.group != bars[index - 1].group)
        shapes.append(f'<g transform="translate({left:.1f} {top})">{_bar(bar, scale, spell)}</g>')
        top += _ROW
    axis = "".join(
        f'<path class="grid" d="M{left + tick * scale:.1f} 0V{top}"/>'
        f'<text class="tick" x="{left + tick * scale:.1f}" y="{top + 14}">{tick:,g} {unit}</text>'
        for tick in ticks
    )
    return (
        f'<div class="wide"><svg role="img" aria-label="{text(title)}"'
        f' viewBox="0 0 {_WIDTH} {top + 26}">{axis}{"".join(shapes)}</svg></div>'
    )


def _bar(bar: Bar, scale: float, spell: Callable[[float], str]) -> str:
    middle, reached = _BAR / 2, 0.0
    label = bar.label if len(bar.label) <= _LONGEST_LABEL else f"…{bar.label[1 - _LONGEST_LABEL :]}"
    shapes = [f'<text class="name" x="-8" y="{middle}">{text(label)}</text>']
    for name, length in bar.parts.items():
        shapes.append(
            f'<rect class="{text(name)}" x="{reached * scale:.1f}" width="{length * scale:.1f}"'
            f' height="{_BAR}"><title>{text(name)}: {spell(length)}</title></rect>'
        )
        reached += length
    if bar.spread:
        least, most = (f"{value * scale:.1f}" for value in bar.spread)
        shapes.append(f'<path class="spread" d="M{least} 5v8m0-4H{most}m0-4v8"/>')
    shapes.append(f'<text x="{_reach(bar) * scale + 6:.1f}" y="{middle}">{spell(reached)}</text>')
    return "".join(shapes)


def line_chart(
    title: str, steps: Sequence[str], curves: Sequence[Curve], spell: Callable[[float], str]
) -> str:
    """Seconds, from zero, at each of some evenly spaced steps."""
    left, right, top, bottom = 70, _WIDTH - 70, 12, 232
    ticks = _ticks(max(value for curve in curves for value in curve.values))
    xs = [left + (right - left) * (at + 0.5) / len(steps) for at in range(len(steps))]

    def height(value: float) -> float:
        return bottom - (bottom - top) * value / ticks[-1]

    shapes = [
        f'<path class="grid" d="M{left} {height(tick):.1f}H{right}"/>'
        f'<text class="name" x="{left - 8}" y="{height(tick):.1f}">{tick:,g} s</text>'
        for tick in ticks
    ]
    shapes += [
        f'<text class="tick" x="{x:.1f}" y="{bottom + 16}">{text(step)}</text>'
        for x, step in zip(xs, steps, strict=True)
    ]
    for curve in curves:
        points = list(zip(xs, curve.values, strict=True))
        path = " ".join(f"{x:.1f},{height(value):.1f}" for x, value in points)
        dots = "".join(
            f'<circle cx="{x:.1f}" cy="{height(value):.1f}" r="4">'
            f"<title>{text(curve.label)}: {spell(value)}</title></circle>"
            for x, value in points
        )
        shapes.append(f'<g class="{text(curve.style)}"><polyline points="{path}"/>{dots}</g>')
    return (
        f'<div class="wide"><svg role="img" aria-label="{text(title)}"'
        f' viewBox="0 0 {_WIDTH} {bottom + 30}">{"".join(shapes)}</svg></div>'
    )


def _reach(bar: Bar) -> float:
    return max(sum(bar.parts.values()), bar.spread[1] if bar.spread else 0)


def _ticks(most: float) -> list[float]:
    """Round numbers from 0 to at least `most`, in no more than five steps."""
    most = most or 1
    power = 10.0 ** floor(log10(most / 5))
    step = next(power * factor for factor in (1, 2, 5, 10) if most / (power * factor) <= 5)
    return [step * count for count in range(ceil(most / step) + 1)]
