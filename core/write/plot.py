"""Drawing a subgraph beside the peeling curve."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from tripeel.core.errors import OutputError, UsageError
from tripeel.core.jit.arrays import Array
from tripeel.core.runtime.stores import is_url, shown_name
from tripeel.core.write.destination import Destination, reporting
from tripeel.core.write.formats import Format

MOST_NAMED = 40
"""A subgraph of up to so many vertices is drawn with their names."""

_MOST_DRAWN = 150
_FORMATS = (".png", ".svg", ".pdf")
_INK, _ACCENT, _FAINT = "#1f4e79", "#d9480f", "#6b7280"


@dataclass(frozen=True)
class Picture:
    title: str
    size: int
    density: float
    grid: Array
    """The adjacency matrix, or a coarser one that holds shares."""
    names: list[str]
    curve: tuple[Array, Array] | None = None
    """Sizes and densities."""
    rho: float | None = None


def plot_destination(name: str, storage_options: Mapping[str, Any] | None = None) -> Destination:
    """Fails now if a picture could not be drawn there later."""
    if Path(name).suffix.lower() not in _FORMATS or name.endswith("/") or "\0" in name:
        shown = shown_name(name)
        raise UsageError(f"plot must be a file that ends in .png, .svg or .pdf, not {shown!r}")
    _require_matplotlib()
    if is_url(name):
        return Destination.of(name, form=Format("picture"), storage_options=storage_options)
    with reporting(name):
        path = Path(os.path.realpath(name))
        if path.exists() and not path.is_file():
            raise OutputError(f"{name}: cannot write a plot: it is not an ordinary file")
        destination = Destination(name, path, "file", Format("picture"))
        destination.check()
    return destination


def write_plot(picture: Picture, destination: Destination) -> None:
    """The file appears whole or not at all."""
    figure = draw(picture)
    with destination.opened() as file:
        figure.savefig(file, format=Path(destination.name).suffix.lower()[1:])


def draw(picture: Picture) -> Any:
    _require_matplotlib()
    from tripeel.core.write.figure import Figure

    panels = 1 if picture.curve is None else 2
    figure = Figure(figsize=(6 * panels, 5.6), dpi=130, layout="constrained")
    axes = figure.subplots(1, panels, squeeze=False)[0]
    figure.suptitle(picture.title, fontsize=13)
    (_draw_matrix if picture.size > _MOST_DRAWN else _draw_network)(axes[0], picture)
    if picture.curve is not None:
        _draw_curve(axes[1], picture, picture.curve)
    return figure


def _require_matplotlib() -> None:
    if find_spec("matplotlib") is None:
        raise OutputError("a plot needs matplotlib: install tripeel with its [plot] extra")


def _draw_network(axes: Any, picture: Picture) -> None:
    from matplotlib.collections import LineCollection

    axes.set_axis_off()
    if picture.size == 0:
        axes.text(0.5, 0.5, "No subgraph", ha="center", color=_FAINT, transform=axes.transAxes)
        return
    points = _spring_layout(picture.grid)
    pairs = np.argwhere(np.triu(picture.grid))
    opacity = min(0.7, 7 / np.sqrt(len(pairs)))
    axes.add_collection(LineCollection(list(points[pairs]), colors=_INK, alpha=opacity, lw=0.8))
    area = min(140, 5000 / picture.size)
    axes.scatter(*points.T, s=area, color=_ACCENT, edgecolors="white", zorder=2)
    backing = {"boxstyle": "round,pad=0.15", "color": "white", "alpha": 0.8, "lw": 0}
    for name, point in zip(picture.names, points, strict=False):
        axes.annotate(
            _caption(name),
            point,
            xytext=(0, 9),
            textcoords="offset points",
            ha="center",
            fontsize=8,
            bbox=backing,
            parse_math=False,
            usetex=False,
        )
    axes.set_aspect("equal", "datalim")
    axes.margins(0.08)


def _caption(name: str) -> str:
    name = "".join(each if each.isprintable() else "?" for each in name)
    return name if len(name) <= 24 else f"{name[:23]}…"


def _spring_layout(joined: Array) -> Array:
    """Fruchterman and Reingold's layout, from a circle, with a pull that keeps parts together."""
    size = len(joined)
    points = np.exp(2j * np.pi * np.arange(size) / size)
    stiffness = joined / joined.sum(axis=1).mean()
    for stride in np.linspace(0.3, 0.002, 300):
        gaps = points[:, None] - points
        distances = np.maximum(abs(gaps), 1e-3)
        forces = (gaps * (1 / (size * distances**2) - stiffness * distances)).sum(axis=1)
        forces -= 0.1 * points
        points += forces * np.minimum(0.3, stride / np.maximum(abs(forces), 1e-9))
    return np.column_stack([points.real, points.imag])


def _draw_matrix(axes: Any, picture: Picture) -> None:
    order = np.argsort(-picture.grid.sum(axis=1), kind="stable")
    extent = (0, picture.size, picture.size, 0)
    axes.imshow(picture.grid[order][:, order], cmap="Blues", extent=extent, interpolation="nearest")
    axes.set(title="Adjacency matrix", xlabel="Vertices, by falling degree")


def _draw_curve(axes: Any, picture: Picture, curve: tuple[Array, Array]) -> None:
    axes.plot(*curve, color=_INK, label="Peeling by least degree")
    if picture.rho is not None:
        axes.axhline(picture.rho, color=_FAINT, ls="--", lw=1, label=f"rho = {picture.rho:g}")
    if picture.size:
        axes.plot(picture.size, picture.density, "o", color=_ACCENT, ms=8, label="This subgraph")
    if len(curve[0]):
        axes.set_xscale("log")
        axes.xaxis.set_major_formatter("{x:,.0f}")
        axes.xaxis.set_minor_formatter("")
    axes.set(title="Peeling curve", xlabel="Vertices left", ylabel="Density (edges / vertices)")
    axes.set_ylim(bottom=0)
    axes.grid(alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False, ncols=3, loc="upper center", bbox_to_anchor=(0.5, -0.11))
