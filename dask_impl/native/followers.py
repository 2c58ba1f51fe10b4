"""Follower counts by Dask's own aggregations, over a `(user, 1)` record for each row."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import partial
from operator import add
from typing import TYPE_CHECKING, Any

import numpy as np

from tripeel.core.followers.counts import Counts, as_records, from_records, in_order
from tripeel.core.jit.arrays import Codes
from tripeel.core.runtime.engine import Blocks
from tripeel.core.runtime.operators import Describe, Operator
from tripeel.dask_impl.engine import DaskEngine
from tripeel.dask_impl.native.plans import describe_bag, describe_frame, shuffle_method

if TYPE_CHECKING:
    import pandas as pd
    from dask.bag import Bag

Record = tuple[int, int]

_GATHERED = "none by key: the partitions' totals are gathered up a tree into one task"
OPERATORS = {
    "rdd-g": Operator(
        "bag groupby, then sum",
        "in groupby, which sends every (user, 1) to the user's partition",
        "no",
    ),
    "rdd-r": Operator(
        "bag foldby with no initial value", _GATHERED, "yes, starting from each user's first record"
    ),
    "rdd-f": Operator("bag foldby from zero", _GATHERED, "yes, starting from 0"),
    "rdd-a": Operator(
        "bag reduction", _GATHERED, "yes, by one function within partitions and another between"
    ),
    "dset": Operator(
        "dataframe groupby().sum()",
        "the Shuffle node, which sends each partition's totals to their users' partitions",
        "yes, in the chunk step below it",
    ),
}


def count(engine: DaskEngine, followed: Any, method: str) -> tuple[Blocks[Counts], Describe]:
    """The counts, not yet computed, and the plan that will compute them."""
    if method == "dset":
        totals = _group_frame(engine, followed)
        return engine.adopt(totals).map(_from_series), partial(describe_frame, totals)
    bag = _AGGREGATIONS[method](engine, followed.map(_alone).as_bag().map_partitions(_records))
    return engine.adopt(bag).map(from_records), partial(describe_bag, bag)


def _alone(followed: Codes) -> list[Codes]:
    return [followed]


def _records(blocks: Iterable[Codes]) -> Iterator[Record]:
    """Made inside the aggregating task, so that a partition is never a list of tuples."""
    for block in blocks:
        yield from as_records(block)


def _group(engine: DaskEngine, records: Bag) -> Bag:
    return records.groupby(_user, shuffle=shuffle_method(engine)).starmap(_sum_group)


def _reduce(_: DaskEngine, records: Bag) -> Bag:
    return records.foldby(_user, _add_records).pluck(1)


def _fold(_: DaskEngine, records: Bag) -> Bag:
    return records.foldby(_user, _add_to_total, 0, add, 0)


def _aggregate(_: DaskEngine, records: Bag) -> Bag:
    return records.reduction(_count_within, _add_between, out_type=type(records))


_AGGREGATIONS = {"rdd-g": _group, "rdd-r": _reduce, "rdd-f": _fold, "rdd-a": _aggregate}


def _user(record: Record) -> int:
    return record[0]


def _sum_group(user: int, records: list[Record]) -> Record:
    return user, sum(amount for _, amount in records)


def _add_records(one: Record, other: Record) -> Record:
    return one[0], one[1] + other[1]


def _add_to_total(total: int, record: Record) -> int:
    return total + record[1]


def _count_within(records: Iterable[Record]) -> list[Record]:
    return list(Counter(user for user, _ in records).items())


def _add_between(partitions: Iterable[list[Record]]) -> list[Record]:
    totals: Counter[int] = Counter()
    for partition in partitions:
        totals.update(dict(partition))
    return list(totals.items())


def _group_frame(engine: DaskEngine, followed: Any) -> Any:
    frame = followed.map(_as_frame).as_dataframe(_as_frame(np.empty(0, np.uint32)))
    # By default the totals would meet in one partition, which need not hold them all.
    return frame.groupby("user")["followers"].sum(
        split_out=max(2, len(followed)), shuffle_method=shuffle_method(engine)
    )


def _as_frame(followed: Codes) -> pd.DataFrame:
    import pandas as pd

    return pd.DataFrame({"user": followed, "followers": np.ones(len(followed), np.int64)})


def _from_series(totals: pd.Series) -> Counts:
    return in_order(totals.index.to_numpy(), totals.to_numpy())
