"""Searching a graph that fits a task for its smallest dense subgraph, in waves of parallel tasks.

The tasks are a fixed number, each with a fixed amount of work. They hear of each other's findings
only between waves, so the answer does not depend on which ran where, or how fast.
"""

from collections.abc import Callable
from dataclasses import dataclass
from operator import attrgetter

import numpy as np

from tripeel.core.peeling.smallest.local_search import LocalSearch, Terrain
from tripeel.core.peeling.subgraphs import Subgraph
from tripeel.core.runtime.engine import Engine, holding
from tripeel.core.runtime.seeds import salt_for

MOST_EFFORT = 1_000_000

_TASKS_PER_EFFORT = 4
_MOST_TASKS = 64
_LEADS_PER_TASK = 12
_WORK_PER_ITEM = 4000
_MOST_WORK = 80_000_000


@dataclass(frozen=True)
class _Order:
    """What one task of a wave is to do."""

    number: int
    tasks: int
    leads: list[Subgraph]
    limit: int
    work: int
    salt: int


def search(engine: Engine, terrain: Terrain, known: Subgraph, effort: int, seed: int) -> Subgraph:
    """The smallest dense subgraph found: at worst the known one, which may be nothing."""
    tasks = min(_TASKS_PER_EFFORT * effort, _MOST_TASKS)
    work = min(_MOST_WORK, _WORK_PER_ITEM * len(terrain.graph.neighbors))
    work = work * _TASKS_PER_EFFORT * effort // tasks
    if (known.size or terrain.graph.size + 1) <= terrain.lower_bound:
        return known
    best = known
    leads: list[Subgraph] = []
    with holding(engine.share(terrain)) as shared:
        for wave, (strategy, share) in enumerate(_WAVES):
            limit = best.size or terrain.graph.size + 1
            if limit <= terrain.lower_bound:
                break
            leads = terrain.leads([best, *leads] if best.size else leads, share * tasks)
            orders = [
                _Order(n, tasks, leads[n::tasks] or leads, limit, work, salt_for(seed, wave, n))
                for n in range(tasks)
            ]
            reports = engine.load(orders).map(_run, shared, strategy).collect()
            found = [each for each, _ in reports if each is not None]
            best = min(found, key=attrgetter("size"), default=best)
            if strategy is _dig and not found:
                break
            leads = [lead for _, met in reports for lead in met]
    return best


def _run(
    order: _Order, terrain: Terrain, strategy: Callable[[LocalSearch, _Order], None]
) -> tuple[Subgraph | None, list[Subgraph]]:
    local = LocalSearch(terrain, order.limit, order.work, order.salt)
    strategy(local, order)
    return local.best, terrain.leads([*local.met, *order.leads], _LEADS_PER_TASK)


def _survey(local: LocalSearch, order: _Order) -> None:
    """Peel every neighbourhood that there is work for, evenly over the depths of the graph."""
    count = local.terrain.graph.size
    centers = np.arange(order.number, count, order.tasks)
    local.peel_neighborhoods(np.random.default_rng(order.salt).permutation(centers).tolist())


def _roam(local: LocalSearch, order: _Order) -> None:
    local.work = order.work // 3
    local.improve(order.leads, 10)
    local.work = order.work
    local.grow_anywhere()


def _dig(local: LocalSearch, order: _Order) -> None:
    local.improve(order.leads, 40)


_WAVES = ((_survey, 1), (_roam, _LEADS_PER_TASK), (_dig, 4), (_dig, 2), (_dig, 1))
"""Each strategy, with how many leads one task follows. Digging ends when it finds nothing."""
