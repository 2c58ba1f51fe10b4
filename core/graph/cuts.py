"""Cutting work into ranges of about equal cost."""

from itertools import pairwise
from typing import TypeAlias

import numpy as np

from tripeel.core.jit.arrays import Array

Range: TypeAlias = tuple[int, int]
"""The first item, and the one after the last."""


def even_cuts(places: Array, costs: Array, count: int) -> Array:
    """Where to cut so that each of at most `count` ranges costs about the same.

    `places` and `costs` describe the work, or a sample of it, in any order. The cuts are some of
    the places, distinct and rising.
    """
    if len(places) == 0:
        return places
    order = np.argsort(places, kind="stable")
    total = costs[order].cumsum()
    return np.unique(places[order[total.searchsorted(np.arange(1, count) * total[-1] / count)]])


def even_ranges(places: Array, costs: Array, count: int, whole: Range) -> list[Range]:
    """The ranges between the `even_cuts`, which together cover the `whole`. None is empty."""
    cuts = np.clip(even_cuts(places, costs, count).astype(np.int64), *whole)
    return list(pairwise(sorted({*whole, *cuts.tolist()})))
