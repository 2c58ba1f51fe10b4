"""From the runs' tallies to an estimate and its confidence interval."""

from dataclasses import dataclass
from math import ceil, floor, sqrt
from statistics import NormalDist, fmean, variance

from tripeel.core.triangles.estimates.sampling import Design, RunCount


@dataclass(frozen=True)
class Estimate:
    design: Design
    tallies: list[RunCount]

    @property
    def runs(self) -> list[int]:
        """A triangle survives with probability 1/C², under either method."""
        return [self.design.colors**2 * tally.triangles for tally in self.tallies]

    @property
    def mean(self) -> float:
        return fmean(self.runs)

    @property
    def pairs_per_triangle(self) -> float:
        """K / T, as the samples show it. A pair survives a colouring with probability 1/C³."""
        triangles = sum(tally.triangles for tally in self.tallies)
        return self.design.colors * sum(tally.pairs for tally in self.tallies) / max(triangles, 1)

    def interval(self, confidence: float) -> tuple[int, int]:
        """Whole numbers that enclose the true count about so often.

        The mean is treated as a Poisson count of clumps, with a clump sized to match the variance
        (Fay and Feuer, 1997). With many clumps that is the normal interval. With few it leans
        upward, as it should, and with none it still has a width.
        """
        design, runs = self.design, self.runs
        if design.colors == 1:
            return runs[0], runs[0]
        clump = dispersion(design, self.pairs_per_triangle)
        if design.hash == "course" and len(runs) > 1 and any(runs):
            # The formula needs more independence than this hash has.
            clump = max(clump, variance(runs) / self.mean / len(runs))
        low, high = poisson_limits(self.mean / clump, confidence)
        seen = min(max(tally.triangles for tally in self.tallies), self.mean)
        return floor(max(low * clump, seen)), ceil(high * clump)


def dispersion(design: Design, pairs_per_triangle: float) -> float:
    """The variance of the mean of the runs, over the true count T.

    One run's variance is T(C² - 1), plus 2K(C - 1) for `colors`, where K is the number of pairs
    of triangles that share an edge.
    """
    shared = 2 * pairs_per_triangle * (design.colors - 1) if design.method == "colors" else 0
    return (design.colors**2 - 1 + shared) / design.repeats


def poisson_limits(count: float, confidence: float) -> tuple[float, float]:
    """Limits on a Poisson mean, by Byar's formula, which spares the import of SciPy."""
    score = normal_score(confidence)

    def gamma_quantile(shape: float, score: float) -> float:
        return shape * max(0.0, 1 - 1 / (9 * shape) + score / (3 * sqrt(shape))) ** 3

    return gamma_quantile(count, -score) if count else 0.0, gamma_quantile(count + 1, score)


def normal_score(confidence: float) -> float:
    """How many standard deviations on each side of a normal mean hold this much of it."""
    return -NormalDist().inv_cdf((1 - confidence) / 2)
