"""One panel of a picture: a subgraph, as a drawing or, if it is large, as an adjacency matrix."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from tripeel.core.jit.arrays import Array

INK, ACCENT, FAINT = "#1f4e79", "#d9480f", "#6b7280"

_MOST_DRAWN = 150
_ALL_NAMED = 40
_NAMED_IN_A_DRAWING, _NAMED_IN_A_MATRIX = 15, 10
_AS_TEXT = {"fontsize": 8, "parse_math": False, "usetex": False}
_SIDES = {
    (0, 1): ("center", "bottom"),
    (0, -1): ("center", "top"),
    (1, 0): ("left", "center"),
    (-1, 0): ("right", "center"),
    (0.7, 0.7): ("left", "bottom"),
    (-0.7, 0.7): ("right", "bottom"),
    (0.7, -0.7): ("left", "top"),
    (-0.7, -0.7): ("right", "top"),
}
"""The directions in which a name may stand from its vertex, and how it is then aligned."""
_FURTHER_POINTS = (0, 12, 24, 36)


def named_count(size: int) -> int:
    """How many of a subgraph's vertices get their names."""
    if size <= _ALL_NAMED:
        return size
    return _NAMED_IN_A_DRAWING if size <= _MOST_DRAWN else _NAMED_IN_A_MATRIX


@dataclass(frozen=True)
class Network:
    """A subgraph whose vertices are in order of falling degree."""

    size: int
    grid: Array
    """The adjacency matrix, or a coarser one that holds the share of the pairs that are joined."""
    names: list[str]
    """Those of the first vertices."""
    title: str = ""

    def draw(self, axes: Any) -> None:
        axes.set_title(self.title, fontsize=11)
        if self.size > _MOST_DRAWN:
            self._draw_matrix(axes)
            return
        axes.set_axis_off()
        if self.size:
            self._draw_edges(axes)
        else:
            axes.text(0.5, 0.5, "No subgraph", ha="center", color=FAINT, transform=axes.transAxes)

    def finish(self, axes: Any) -> None:
        """Write the names of a drawing. Where they fit is known only once the layout is settled."""
        if not 0 < self.size <= _MOST_DRAWN:
            return
        from matplotlib.transforms import Bbox

        points, radius = axes.collections[-1].get_offsets(), self._dot_area**0.5 / 2
        reach = 2 * radius * axes.figure.dpi / 72
        dots = [Bbox([at - reach, at + reach]) for at in axes.transData.transform(points)]
        taken: list[Any] = []
        # Where only some vertices are named, each name stands off, with a line to its own.
        steps = _FURTHER_POINTS if len(self.names) == self.size else _FURTHER_POINTS[1:]
        for at, name in enumerate(self.names):
            others = dots[:at] + dots[at + 1 :]
            _place_name(axes, _caption(name), points[at], radius + 2.5, steps, others, taken)

    @property
    def _dot_area(self) -> float:
        return min(110, 3600 / self.size)

    def _draw_edges(self, axes: Any) -> None:
        from matplotlib.collections import LineCollection

        points = _spring_layout(self.grid)
        pairs = np.argwhere(np.triu(self.grid))
        opacity = min(0.7, (40 / max(len(pairs), 1)) ** 0.6)
        axes.add_collection(LineCollection(list(points[pairs]), colors=INK, alpha=opacity, lw=0.8))
        axes.scatter(*points.T, s=self._dot_area, color=ACCENT, edgecolors="white", zorder=2)
        axes.set_aspect("equal", "datalim")
        axes.margins(0.12)

    def _draw_matrix(self, axes: Any) -> None:
        from matplotlib.colors import PowerNorm

        extent = (0, self.size, self.size, 0)
        # On a linear scale, all but the hubs' cells of a sparse graph would be blank.
        shades = PowerNorm(0.4, vmin=0)
        axes.imshow(self.grid, cmap="Blues", norm=shades, extent=extent, interpolation="nearest")
        axes.set_xlabel("Adjacency matrix, by falling degree")
        axes.annotate(
            "\n".join(["Highest degree", *map(_caption, self.names)]),
            (1, 1),
            xycoords="axes fraction",
            xytext=(6, 0),
            textcoords="offset points",
            va="top",
            **_AS_TEXT,
        )


def _place_name(
    axes: Any,
    name: str,
    point: Array,
    gap: float,
    steps: Sequence[int],
    dots: list[Any],
    taken: list[Any],
) -> None:
    """Put a name clear of the other names and of most dots, and add its box to `taken`.

    A name that has to stand off gets a line to its vertex. One that fits nowhere is left out.
    """
    backing = {"boxstyle": "round,pad=0.12", "color": "white", "alpha": 0.85, "lw": 0}
    style = {"textcoords": "offset points", "bbox": backing, **_AS_TEXT}
    trial = axes.annotate(name, point, xytext=(0, 0), **style)
    places = []
    for further in steps:
        for (across, up), (ha, va) in _SIDES.items():
            offset = (across * (gap + further), up * (gap + further))
            trial.set(position=offset, ha=ha, va=va)
            box = trial.get_window_extent().padded(axes.figure.dpi / 72)
            inside = all(axes.bbox.contains(*corner) for corner in box.get_points())
            if inside and not box.count_overlaps(taken):
                places.append((box.count_overlaps(dots), further, offset, ha, va, box))
        if any(covered == 0 for covered, *_ in places):
            break
    trial.remove()
    if not places:
        return
    _, further, offset, ha, va, box = min(places, key=lambda place: place[:2])
    axes.annotate(name, point, xytext=offset, ha=ha, va=va, zorder=4, in_layout=False, **style)
    taken.append(box)
    if further:
        pixels = axes.transData.transform(point) + np.array(offset) * axes.figure.dpi / 72
        line = np.array([point, axes.transData.inverted().transform(pixels)])
        axes.plot(*line.T, color="black", lw=0.6, zorder=3, scalex=False, scaley=False)


def _caption(name: str) -> str:
    name = "".join(each if each.isprintable() else "?" for each in name)
    return name if len(name) <= 24 else f"{name[:23]}…"


def _spring_layout(joined: Array) -> Array:
    """Fruchterman and Reingold's layout, from a circle, with a pull that keeps parts together."""
    size = len(joined)
    points = np.exp(2j * np.pi * np.arange(size) / size)
    stiffness = joined / max(joined.sum(axis=1).mean(), 1)
    for stride in np.linspace(0.3, 0.002, 300):
        gaps = points[:, None] - points
        distances = np.maximum(abs(gaps), 1e-3)
        forces = (gaps * (1 / (size * distances**2) - stiffness * distances)).sum(axis=1)
        forces -= 0.1 * points
        points += forces * np.minimum(0.3, stride / np.maximum(abs(forces), 1e-9))
    return np.column_stack([points.real, points.imag])
