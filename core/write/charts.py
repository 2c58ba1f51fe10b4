"""The panels of a picture that have axes: a peeling curve, sizes by depth, clustering by degree."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from tripeel.core.jit.arrays import Array
from tripeel.core.write.networks import ACCENT, FAINT, INK


@dataclass(frozen=True)
class PeelingCurve:
    """The density of what is left while a graph is peeled, with one subgraph marked."""

    sizes: Array
    densities: Array
    size: int
    density: float
    rho: float | None = None
    weighted: bool = False

    def draw(self, axes: Any) -> None:
        axes.plot(self.sizes, self.densities, color=INK, label="Greedy peeling")
        if self.rho is not None:
            axes.axhline(self.rho, color=FAINT, ls="--", lw=1, label=f"rho = {self.rho:g}")
        if self.size:
            axes.plot(self.size, self.density, "o", color=ACCENT, ms=8, label="This subgraph")
        if len(self.sizes):
            _logarithmic(axes, "x")
        axes.set_ylim(bottom=0)
        measure = "weight" if self.weighted else "edges"
        _dress(axes, "Peeling curve", "Vertices left", f"Density ({measure} / vertices)")


@dataclass(frozen=True)
class DepthProfile:
    """How the k-core or the k-truss shrinks as k rises, with one k marked."""

    kind: str
    """`core` or `truss`."""
    depths: Array
    edges: Array
    k: float
    marked_edges: int

    def draw(self, axes: Any) -> None:
        depths, edges = self.depths[self.edges > 0], self.edges[self.edges > 0]
        marker = "." if len(depths) <= 60 else ""
        axes.plot(depths, edges, color=INK, marker=marker, label=f"Each {self.kind}")
        if self.marked_edges:
            axes.plot(self.k, self.marked_edges, "o", color=ACCENT, ms=8, label="This subgraph")
        letter = "s" if depths.dtype.kind == "f" else "k"
        axes.xaxis.get_major_locator().set_params(integer=letter == "k")
        axes.yaxis.set_major_formatter("{x:,.10g}")
        if len(edges) and edges.max() >= 10 * edges.min():
            _logarithmic(axes, "y")
        _dress(axes, f"The {letter}-{self.kind} for each {letter}", letter, "Edges")


@dataclass(frozen=True)
class ClusteringByDegree:
    """The mean clustering coefficient of the vertices of each degree, from 2 up."""

    degrees: Array
    vertices: Array
    sums: Array

    def draw(self, axes: Any) -> None:
        means = self.sums / self.vertices
        dots = {"s": 14, "color": INK, "alpha": 0.55, "lw": 0}
        axes.scatter(self.degrees, means, label="Mean at each degree", **dots)
        if len(self.degrees):
            _, bins = np.unique(np.log2(self.degrees).astype(int), return_inverse=True)
            vertices = np.bincount(bins, self.vertices)
            middles = np.bincount(bins, self.degrees * self.vertices) / vertices
            trend = np.bincount(bins, self.sums) / vertices
            axes.plot(middles, trend, "o-", color=ACCENT, ms=4, label="Mean over each doubling")
            _logarithmic(axes, "x")
        axes.set_ylim(bottom=min(0, 1.05 * means.min(initial=0)))
        _dress(axes, "Clustering against degree", "Degree", "Clustering coefficient")


def _logarithmic(axes: Any, name: str) -> None:
    """A scale for counts, whose ticks are plain whole numbers."""
    from matplotlib.ticker import LogLocator

    getattr(axes, f"set_{name}scale")("log")
    axis = getattr(axes, f"{name}axis")
    low, high = axis.get_view_interval()
    if high < 1000 * low:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axis.set_major_formatter(lambda count, _: f"{count:,.0f}" if count >= 1 else "")
    axis.set_minor_formatter("")


def _dress(axes: Any, title: str, across: str, up: str) -> None:
    axes.set(xlabel=across, ylabel=up)
    axes.set_title(title, fontsize=11)
    axes.grid(alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False, ncols=3, loc="upper center", bbox_to_anchor=(0.5, -0.11))
