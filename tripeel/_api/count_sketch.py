"""`tripeel.CountSketch`."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from numbers import Integral
from typing import Any, Self

import numpy as np

from tripeel._job.checks import check_integer
from tripeel.core.errors import InputError, UsageError
from tripeel.core.jit.arrays import Array
from tripeel.core.sketch.hashing import MAX_COUNTERS, MAX_DEPTH, Hashing, second_moment
from tripeel.core.sketch.tally import HIGHEST, LOWEST, counts_of

DEPTH, WIDTH = 9, 2048
_MOST_WEIGHT = 2**61
_PICKLE_VERSION = 2

# A pickle of the first release names this module, and then `Hashing` by the path it had.
sys.modules["tripeel.core.algorithms.sketch_rows"] = sys.modules[Hashing.__module__]


class CountSketch:
    """Estimates the frequencies of 64-bit integers from `depth` rows of `width` counters.

    Let F2 be the sum of squared frequencies. With probability at least 3/4, one row's estimate
    of a frequency is within `2 * sqrt(F2 / width)`, and its estimate of F2 is within
    `F2 * sqrt(8 / width)`. The median over the rows fails exponentially seldom in `depth`
    (Charikar, Chen and Farach-Colton, 2002). A sketch can be pickled and compared.

    >>> monday, tuesday = tripeel.CountSketch(), tripeel.CountSketch()
    >>> monday.update([7, 7, -3])
    >>> tuesday.update(7, counts=10)
    >>> monday.merge(tuesday).estimate(7)
    12
    """

    def __init__(self, depth: int = DEPTH, width: int = WIDTH, seed: int = 0) -> None:
        self._hashing = checked_hashing(depth, width, seed)
        self._counters = self._hashing.empty()
        self._weight = 0.0  # No counter is larger in size.

    @property
    def depth(self) -> int:
        return self._hashing.depth

    @property
    def width(self) -> int:
        return self._hashing.width

    @property
    def seed(self) -> int:
        return self._hashing.seed

    @property
    def counters(self) -> Array:
        """A copy of the table, of shape (depth, width)."""
        return self._counters.copy()

    def update(self, items: int | Iterable[int], counts: int | Iterable[int] = 1) -> None:
        """Add one item or many, each `counts` times. A negative count takes an item out."""
        values, weights = _integers("items", items), _integers("counts", counts)
        if isinstance(counts, Integral):
            values, repeats = counts_of(values).T
            self._add_weight(float(repeats.sum()) * abs(float(counts)))
            weights = repeats * weights
        elif len(weights) == len(values):
            self._add_weight(np.abs(weights, dtype=np.float64).sum())
        else:
            raise UsageError(f"there are {len(values):,} items but {len(weights):,} counts")
        self._hashing.add(self._counters, values, weights)

    def estimate(self, item: int) -> int:
        """The median over the rows. With an even depth, it is rounded to a whole number."""
        return int(self.estimates([item])[0])

    def estimates(self, items: Iterable[int]) -> Array:
        """The `estimate` of each of many items."""
        return self._hashing.estimates(self._counters, _integers("items", items))

    def second_moment(self) -> float:
        """The estimate of F2, not divided by anything."""
        return float(second_moment(self._counters))

    def merge(self, other: CountSketch) -> Self:
        """Add in a sketch of the same depth, width and seed, and return this one."""
        if not isinstance(other, CountSketch):
            raise UsageError(f"only a CountSketch can be merged, not {type(other).__name__}")
        if other._hashing != self._hashing:
            raise UsageError(f"cannot merge a sketch of {other._hashing} into {self._hashing}")
        self._add_weight(other._weight)
        self._counters += other._counters
        return self

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, CountSketch):
            return NotImplemented
        return self._hashing == other._hashing and np.array_equal(self._counters, other._counters)

    def __repr__(self) -> str:
        return f"CountSketch(depth={self.depth}, width={self.width}, seed={self.seed})"

    def __getstate__(self) -> dict[str, Any]:
        stored = {"counters": self._counters, "weight": self._weight}
        return {"version": _PICKLE_VERSION, **vars(self._hashing), **stored}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "version" not in state:  # The first release pickled the attributes themselves.
            state = {**vars(state["_hashing"]), **{key[1:]: state[key] for key in state}}
        elif state["version"] > _PICKLE_VERSION:
            raise InputError("this sketch was pickled by a newer tripeel: upgrade this one")
        self._hashing = Hashing(state["depth"], state["width"], state["seed"])
        # Unpickled counters may be read-only, and a `copy.copy` would share them.
        self._counters, self._weight = state["counters"].copy(), state["weight"]

    def _add_weight(self, weight: float) -> None:
        if self._weight + weight > _MOST_WEIGHT:
            raise InputError("the counts add up to more than 2^61, which could overflow a counter")
        self._weight += weight


def sketch_with(hashing: Hashing, counters: Array, items: int) -> CountSketch:
    """The sketch that has a copy of these counters, made from so many items."""
    made = CountSketch(hashing.depth, hashing.width, hashing.seed)
    made._counters[:], made._weight = counters, items
    return made


def checked_hashing(depth: int, width: int, seed: int | None) -> Hashing:
    if depth is None or width is None:
        raise UsageError("depth and width must be integers, not None")
    check_integer("depth", depth, least=1, most=MAX_DEPTH)
    check_integer("width", width, least=1)
    check_integer("seed", seed)
    if (size := int(depth) * int(width)) > MAX_COUNTERS:
        raise UsageError(f"a sketch may have at most {MAX_COUNTERS:,} counters, not {size:,}")
    return Hashing(int(depth), int(width), int(seed or 0))


def _integers(name: str, values: Any) -> Array:
    """One dimension of `int64`. Nothing is rounded or wrapped around."""
    if not hasattr(values, "__array__"):
        values = list(values) if isinstance(values, Iterable) else [values]
    array = np.atleast_1d(values)
    if array.size and (
        array.ndim != 1
        or not (array.dtype.kind in "iu" or all(isinstance(each, int) for each in array))
        or not LOWEST <= int(array.min()) <= int(array.max()) <= HIGHEST
    ):
        raise InputError(f"{name} must be signed 64-bit integers, in one dimension")
    return array.astype(np.int64, copy=False).ravel()
