"""The ways to read a sample, and the scale on which they are scored."""

from collections.abc import Sequence
from typing import NamedTuple

CLOSE = 2.0
"""A rival that is less than this behind the winner gets a warning."""

# A shape is scored against a row for each edge, which has 0.
SURE = 2 * CLOSE
"""It is taken, and nothing is said."""
LIKELY = CLOSE / 2
"""It is taken, with a warning."""
POSSIBLE = -CLOSE / 2
"""The rows are read as edges, with a warning."""
UNLIKELY = -2 * CLOSE


class Candidate(NamedTuple):
    score: float
    shape: str = "edges"
    """A name that `--format` takes."""
    ids: tuple[int, int] = (0, 1)
    """The positions of the source and the target, where each row is an edge."""


def rank(candidates: Sequence[Candidate]) -> tuple[Candidate, list[Candidate]]:
    """The winner, and its close rivals from the best down. Of equals, the earlier is ahead."""
    winner, *others = sorted(candidates, key=lambda each: -each.score)
    return winner, [each for each in others if winner.score - each.score < CLOSE]
