"""Searching a graph that fits a task for its smallest dense subgraph, in waves of parallel tasks.

A *pass* runs the strategies in turn, each in a fixed number of tasks with a fixed amount of work.
They hear of each other's findings only between waves, so the answer does not depend on which ran
where, or how fast. An effort of N runs the first N passes, and no pass depends on a later one, so
more effort is never worse.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from operator import attrgetter

from tripeel.core.peeling.smallest.annealing import anneal_best, grow_balls
from tripeel.core.peeling.smallest.local_search import TASKS, LocalSearch, Order
from tripeel.core.peeling.smallest.proof import Proof
from tripeel.core.peeling.smallest.survey import survey
from tripeel.core.peeling.smallest.tabu import dig, roam
from tripeel.core.peeling.smallest.terrain import Terrain
from tripeel.core.peeling.subgraphs import Subgraph
from tripeel.core.runtime.engine import Engine, Shared, holding
from tripeel.core.runtime.seeds import salt_for

MOST_EFFORT = 1_000_000

_MOST_PASSES_AT_ONCE = 16
_LEADS_PER_TASK = 12
_WORK_PER_ITEM = 4000
_MOST_WORK = 80_000_000
_FIRST_PROOF_WORK = 300_000_000
_PROOF_WORK = 1_000_000_000
_LARGE = 64
"""Below this size, swaps find what annealing does."""


@dataclass(frozen=True)
class _Wave:
    strategy: Callable[[LocalSearch, list[Subgraph]], None]
    leads: int
    """How many one task follows, or 0 for the best answer alone."""
    least_size: int = 0
    """It runs only while the best answer is so large."""
    again: bool = False
    """It runs only if the wave before it found a better answer."""


_WAVES = (
    _Wave(survey, 1),
    _Wave(roam, _LEADS_PER_TASK),
    _Wave(dig, 4),
    _Wave(dig, 2, again=True),
    _Wave(grow_balls, 0, _LARGE),
    _Wave(anneal_best, 0, _LARGE),
    _Wave(anneal_best, 0, _LARGE, again=True),
    _Wave(anneal_best, 0, _LARGE, again=True),
    _Wave(dig, 0, _LARGE),
)


@dataclass
class _Pass:
    number: int
    best: Subgraph
    leads: list[Subgraph] = field(default_factory=list)
    improved: bool = False


def search(
    engine: Engine, terrain: Terrain, known: Subgraph, effort: int, seed: int
) -> tuple[Subgraph, int]:
    """The smallest dense subgraph found, at worst the known one or nothing; and a lower bound.

    An effort of 0 stops after the first wave and a short proof.
    """
    if terrain.limit(known) <= terrain.lower_bound:
        return known, terrain.lower_bound
    with holding(engine.share(terrain)) as shared:
        proof, best = Proof(engine, terrain, shared), known
        for best in _waves(engine, terrain, shared, known, max(effort, 1), seed):
            if (proven := proof.advance(terrain.limit(best), _FIRST_PROOF_WORK)).size:
                return proven, proof.lower_bound
            if terrain.limit(best) <= proof.lower_bound or effort == 0:
                return best, proof.lower_bound
        if terrain.limit(best) > 2 * proof.lower_bound:  # No proof would come near.
            return best, proof.lower_bound
        proven = proof.advance(terrain.limit(best), effort * _PROOF_WORK)
        return proven if proven.size else best, proof.lower_bound


def _waves(
    engine: Engine, terrain: Terrain, shared: Shared, best: Subgraph, effort: int, seed: int
) -> Iterator[Subgraph]:
    """The best answer after each wave. Passes run side by side, in batches that double."""
    done = 0
    while done < effort:
        batch = range(done, min(effort, done + min(max(done, 1), _MOST_PASSES_AT_ONCE)))
        passes = [_Pass(number, best) for number in batch]
        for step, wave in enumerate(_WAVES):
            running = [each for each in passes if _takes_part(each, wave, terrain)]
            orders = [
                order
                for each in running
                for order in _orders(each, wave, terrain, (seed, step, each.number))
            ]
            reports = (
                engine.load(orders).map(_run, shared, wave.strategy).collect() if orders else []
            )
            for each in passes:
                each.improved = False
            for at, each in enumerate(running):
                own = reports[at * TASKS : (at + 1) * TASKS]
                found = [subgraph for subgraph, _ in own if subgraph is not None]
                each.best = min(found, key=attrgetter("size"), default=each.best)
                each.leads, each.improved = [lead for _, met in own for lead in met], bool(found)
            best = min((each.best for each in passes), key=terrain.limit)
            yield best
        done = batch.stop


def _takes_part(one: _Pass, wave: _Wave, terrain: Terrain) -> bool:
    return terrain.limit(one.best) >= wave.least_size and (one.improved or not wave.again)


def _orders(one: _Pass, wave: _Wave, terrain: Terrain, salt: tuple[int, int, int]) -> list[Order]:
    known = [one.best, *one.leads] if one.best.size else one.leads
    leads = terrain.leads(known, wave.leads * TASKS) if wave.leads else known[:1]
    work = min(_MOST_WORK, _WORK_PER_ITEM * len(terrain.graph.neighbors))
    limit = terrain.limit(one.best)
    return [
        Order(task, leads[task::TASKS] or leads, limit, work, salt_for(*salt, task))
        for task in range(TASKS)
    ]


def _run(
    order: Order, terrain: Terrain, strategy: Callable[[LocalSearch, list[Subgraph]], None]
) -> tuple[Subgraph | None, list[Subgraph]]:
    local = LocalSearch(terrain, order)
    strategy(local, order.leads)
    return local.best, terrain.leads([*local.met, *order.leads], _LEADS_PER_TASK)
