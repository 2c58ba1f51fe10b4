"""Clustering coefficients with weights, by Onnela et al. (2005) and by Barrat et al. (2004).

Onnela's replaces each triangle by the geometric mean of its weights, as shares of the graph's
highest. Barrat's is the share of a vertex's strength that lies in its triangles.
Tiles add up `FixedPoint` digits, so no figure depends on how the graph was cut up.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from math import isfinite
from typing import Literal

import numpy as np

from tripeel.core.errors import InputError
from tripeel.core.graph.kernels.edges import distinct_codes, unpack
from tripeel.core.graph.kernels.weights import add_at_ends
from tripeel.core.graph.known import Known
from tripeel.core.graph.orienting import Layout
from tripeel.core.graph.simple import EdgeBlock, SimpleGraph
from tripeel.core.graph.sums import FixedPoint
from tripeel.core.graph.tables import sum_by_vertex
from tripeel.core.graph.weights import Weights
from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.runtime.engine import Blocks
from tripeel.core.triangles.intersections import add_triangle_products
from tripeel.core.triangles.kernels.weighted import cube_roots
from tripeel.core.triangles.tiles.methods import tiles_of
from tripeel.core.triangles.tiles.plan import Needs, Plan
from tripeel.core.triangles.tiles.tile import Tile

Definition = Literal["onnela", "barrat"]

_PRECISION = 2.0**-48
"""The share of the lightest triangle that a sum may lose."""
_STRETCH = 1 << 18


@dataclass(frozen=True)
class Weighing:
    """A weighted coefficient, set up for one graph."""

    definition: Definition
    directed: bool
    weights: Weights
    """Those of the whole graph's edges or, if it is directed, of its arcs."""

    @staticmethod
    def of(graph: SimpleGraph, definition: Definition, directed: bool) -> Weighing:
        weights = graph.weights
        if directed:
            weights = Weights.joined(graph.blocks.map(_summary_of_arcs).collect())
        assert weights is not None
        highest = weights.highest
        if weights.lowest < 0 and not (highest and isfinite(weights.lowest / highest)):
            raise InputError(
                f"Onnela's clustering divides by the highest weight, which here is {highest:g}"
            )
        return Weighing(definition, directed, weights)

    @property
    def needs(self) -> Needs:
        row = 8 * max(len(self._for_triangles), 2)
        return Needs(60, 48 + 3 * row, Layout(values="stored"), answer_bytes=row)

    def strength_sums(self, graph: SimpleGraph) -> Blocks[Array]:
        """The digits of each vertex's strength, laid out as by `sum_by_vertex`."""
        amounts = graph.blocks.map(_strengths_in, graph.code_limit, self)
        return sum_by_vertex(graph.engine, graph.numbering, amounts)

    def triangle_sums(self, graph: SimpleGraph, plan: Plan) -> Blocks[Array]:
        """Kept blocks with the digits of what each vertex's triangles weigh."""
        blocks = graph.blocks.map(_with_tile_values, self)
        # The lists that a loaded graph remembers must not get these values.
        with tiles_of(replace(graph, blocks=blocks, known=Known()), plan, self.needs) as tiles:
            in_tile = _onnela_sums if self.definition == "onnela" else _barrat_sums
            return tiles.sum_at_vertices(in_tile, self._for_triangles.steps)

    def strengths(self, strength_sums: Array) -> Array:
        return self._for_strengths.floats(strength_sums) / self.weights.scale

    def coefficients(
        self, triangle_sums: Array, strength_sums: Array, degrees: Array, possible: Array
    ) -> Array:
        """`possible` counts the triangles of a vertex whose neighbours are all joined."""
        digits, weights = self._for_triangles, self.weights
        if self.definition == "onnela":
            to_highest = weights.largest_size / weights.highest if weights.lowest < 0 else 1.0
            return digits.floats(triangle_sums) / np.maximum(possible, 1) * to_highest + 0.0
        # A larger unit keeps the sums of the strongest vertices finite.
        unit = np.where(digits.floats(strength_sums) > 2.0**900, 2.0**64, 1.0)
        most = digits.floats(strength_sums, unit) * (degrees - 1)
        closed = digits.floats(triangle_sums, unit)
        return np.divide(closed, most, out=np.zeros(len(most)), where=most > 0).clip(max=1)

    @property
    def _for_strengths(self) -> FixedPoint:
        return self.weights.fixed_point(2 * self.weights.count)

    @property
    def _for_triangles(self) -> FixedPoint:
        if self.definition == "barrat":
            return self._for_strengths
        weights = self.weights
        lightest = weights.least_size / weights.largest_size if weights.largest_size else 1.0
        finest = max(lightest * _PRECISION, 1e-290)
        # Mutual pairs are worth up to 2 each, and rounding may add a little.
        return FixedPoint.covering(8.0 if self.directed else 1.0, finest, weights.count)


def _summary_of_arcs(block: EdgeBlock) -> Weights:
    weights = block.arc_weights()
    return Weights.of(weights[~np.isnan(weights)])


def _by_direction(block: EdgeBlock, directed: bool) -> list[Array]:
    """The weights of the edges, or those of each direction, with 0 for a missing arc."""
    assert block.values is not None
    return list(np.nan_to_num(block.arc_weights().T.copy())) if directed else [block.values]


def _with_tile_values(block: EdgeBlock, weighing: Weighing) -> EdgeBlock:
    """Onnela's sum over the ways to pick a triangle's arcs is a product of sums over its edges."""
    weights, columns = weighing.weights, _by_direction(block, weighing.directed)
    if weighing.definition == "barrat":
        return replace(block, values=weights.scaled(columns[0]), mutual=None)
    (largest,) = cube_roots(np.array([weights.largest_size or 1.0]))
    roots = np.sum([cube_roots(each) / largest for each in columns], axis=0)
    return replace(block, values=roots, mutual=None)


def _strengths_in(block: EdgeBlock, code_limit: int, weighing: Weighing) -> tuple[Codes, Array]:
    steps, ends, codes = weighing._for_strengths.steps, list(unpack(block.edges)), None
    if code_limit > len(block.edges):
        codes = distinct_codes(np.concatenate(ends), code_limit)
        ends = [codes.searchsorted(end).astype(np.uint32) for end in ends]
    sums = np.zeros((code_limit if codes is None else len(codes), len(steps)), np.int64)
    once = np.ones(len(block.edges), np.int64)
    for weights in _by_direction(block, weighing.directed):
        add_at_ends(ends[0], ends[1], weighing.weights.scaled(weights), once, steps, sums)
    found = np.flatnonzero(sums.any(axis=1))
    return found.astype(np.uint32) if codes is None else codes[found], sums[found]


def _onnela_sums(tile: Tile, steps: Array) -> Array:
    sums = np.zeros((len(steps), tile.ranks), np.int64)
    for ranks in tile.middle_ranges():
        add_triangle_products(tile.sources, tile.middles, ranks, steps, sums)
    sums *= tile.multiplicity
    return sums.T


def _barrat_sums(tile: Tile, steps: Array) -> Array:
    """An edge's weight counts at both its ends, once for each triangle that it is in."""
    sums = np.zeros((tile.ranks, len(steps)), np.int64)
    counts = tile.edge_triangles()
    for first, lists in {each.first: each for each in (tile.sources, tile.middles)}.items():
        for ranks in lists.stretches(first, lists.last, _STRETCH):
            part, start = lists.between(*ranks), int(lists.offsets[ranks[0] - first])
            times = counts[first][start : start + len(part.neighbors)].astype(np.int64)
            assert part.values is not None
            add_at_ends(part.owners, part.neighbors, part.values, times, steps, sums)
    return sums
