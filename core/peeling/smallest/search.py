"""Searching a graph that fits a task for its smallest dense subgraph, in stages of parallel tasks.

A *pass* runs the strategies in turn, each in a fixed number of tasks with a fixed amount of work.
They hear of each other's findings only between stages, so the answer does not depend on which ran
where, or how fast. An effort of N runs the first N passes, and no pass depends on a later one, so
more effort is never worse.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from operator import attrgetter

from tripeel.core.peeling.smallest.annealing import anneal_best, grow_balls
from tripeel.core.peeling.smallest.local_search import TASKS, Assignment, LocalSearch
from tripeel.core.peeling.smallest.neighborhoods import peel_neighborhoods
from tripeel.core.peeling.smallest.proof import Proof
from tripeel.core.peeling.smallest.search_graph import SearchGraph
from tripeel.core.peeling.smallest.tabu import random_restarts, refine_candidates
from tripeel.core.peeling.subgraphs import Subgraph
from tripeel.core.runtime.engine import Engine, Shared, holding
from tripeel.core.runtime.seeds import salt_for

MOST_EFFORT = 1_000_000

_MOST_PASSES_AT_ONCE = 16
_CANDIDATES_PER_TASK = 12
_WORK_PER_ITEM = 4000
_MOST_WORK = 80_000_000
_FIRST_PROOF_WORK = 300_000_000
_PROOF_WORK = 1_000_000_000
_LARGE = 64
"""Below this size, swaps find what annealing does."""


@dataclass(frozen=True)
class _Stage:
    strategy: Callable[[LocalSearch, list[Subgraph]], None]
    candidates: int
    """How many one task follows, or 0 for the best answer alone."""
    least_size: int = 0
    """It runs only while the best answer is so large."""
    again: bool = False
    """It runs only if the stage before it found a better answer."""


_STAGES = (
    _Stage(peel_neighborhoods, 1),
    _Stage(random_restarts, _CANDIDATES_PER_TASK),
    _Stage(refine_candidates, 4),
    _Stage(refine_candidates, 2, again=True),
    _Stage(grow_balls, 0, _LARGE),
    _Stage(anneal_best, 0, _LARGE),
    _Stage(anneal_best, 0, _LARGE, again=True),
    _Stage(anneal_best, 0, _LARGE, again=True),
    _Stage(refine_candidates, 0, _LARGE),
)


@dataclass
class _Pass:
    number: int
    best: Subgraph
    candidates: list[Subgraph] = field(default_factory=list)
    improved: bool = False


def search(
    engine: Engine, searched: SearchGraph, known: Subgraph, effort: int, seed: int
) -> tuple[Subgraph, int]:
    """The smallest dense subgraph found, at worst the known one or nothing; and a lower bound.

    An effort of 0 stops after the first stage and a short proof.
    """
    if searched.limit(known) <= searched.lower_bound:
        return known, searched.lower_bound
    with holding(engine.share(searched)) as shared:
        proof, best = Proof(engine, searched, shared), known
        for best in _run_stages(engine, searched, shared, known, max(effort, 1), seed):
            if (proven := proof.advance(searched.limit(best), _FIRST_PROOF_WORK)).size:
                return proven, proof.lower_bound
            if searched.limit(best) <= proof.lower_bound or effort == 0:
                return best, proof.lower_bound
        if searched.limit(best) > 2 * proof.lower_bound:  # No proof would come near.
            return best, proof.lower_bound
        proven = proof.advance(searched.limit(best), effort * _PROOF_WORK)
        return proven if proven.size else best, proof.lower_bound


def _run_stages(
    engine: Engine, searched: SearchGraph, shared: Shared, best: Subgraph, effort: int, seed: int
) -> Iterator[Subgraph]:
    """The best answer after each stage. Passes run side by side, in batches that double."""
    done = 0
    while done < effort:
        batch = range(done, min(effort, done + min(max(done, 1), _MOST_PASSES_AT_ONCE)))
        passes = [_Pass(number, best) for number in batch]
        for step, stage in enumerate(_STAGES):
            running = [each for each in passes if _takes_part(each, stage, searched)]
            assignments = [
                assignment
                for each in running
                for assignment in _assignments(each, stage, searched, (seed, step, each.number))
            ]
            reports = (
                engine.load(assignments).map(_run, shared, stage.strategy).collect()
                if assignments
                else []
            )
            for each in passes:
                each.improved = False
            for at, each in enumerate(running):
                own = reports[at * TASKS : (at + 1) * TASKS]
                found = [subgraph for subgraph, _ in own if subgraph is not None]
                each.best = min(found, key=attrgetter("size"), default=each.best)
                each.candidates, each.improved = (
                    [candidate for _, met in own for candidate in met],
                    bool(found),
                )
            best = min((each.best for each in passes), key=searched.limit)
            yield best
        done = batch.stop


def _takes_part(one: _Pass, stage: _Stage, searched: SearchGraph) -> bool:
    return searched.limit(one.best) >= stage.least_size and (one.improved or not stage.again)


def _assignments(
    one: _Pass, stage: _Stage, searched: SearchGraph, salt: tuple[int, int, int]
) -> list[Assignment]:
    known = [one.best, *one.candidates] if one.best.size else one.candidates
    candidates = (
        searched.best_candidates(known, stage.candidates * TASKS) if stage.candidates else known[:1]
    )
    work = min(_MOST_WORK, _WORK_PER_ITEM * len(searched.graph.neighbors))
    limit = searched.limit(one.best)
    return [
        Assignment(task, candidates[task::TASKS] or candidates, limit, work, salt_for(*salt, task))
        for task in range(TASKS)
    ]


def _run(
    assignment: Assignment,
    searched: SearchGraph,
    strategy: Callable[[LocalSearch, list[Subgraph]], None],
) -> tuple[Subgraph | None, list[Subgraph]]:
    local = LocalSearch(searched, assignment)
    strategy(local, assignment.candidates)
    return local.best, searched.best_candidates(
        [*local.met, *assignment.candidates], _CANDIDATES_PER_TASK
    )
