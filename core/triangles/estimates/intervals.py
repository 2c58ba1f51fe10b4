"""From the runs' counts to an estimate and its confidence interval."""

from dataclasses import dataclass
from math import ceil, floor, inf, sqrt
from statistics import NormalDist, fmean, variance

from tripeel.core.triangles.estimates.sampling import Design, RunCount


@dataclass(frozen=True)
class Estimate:
    design: Design
    run_counts: list[RunCount]
    heaviest: tuple[float, ...] = (0,)
    """Falling bounds on the triangles at one edge. The last holds for all that are not listed."""

    @property
    def runs(self) -> list[int]:
        """Each run's estimate. A triangle survives with probability 1/C², under either method."""
        return [self.design.colors**2 * each.triangles for each in self.run_counts]

    @property
    def mean(self) -> float:
        return fmean(self.runs)

    @property
    def pairs_per_triangle(self) -> float:
        """The pairs of triangles that share an edge, K, over the triangles, T.

        A pair survives a colouring with probability 1/C³.
        """
        triangles = sum(each.triangles for each in self.run_counts)
        return self.design.colors * sum(each.pairs for each in self.run_counts) / max(triangles, 1)

    def interval(self, confidence: float) -> tuple[int, int]:
        """Two whole numbers that enclose the true count with about this confidence.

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
        low = lower_limit(self.mean, clump, confidence)
        high = upper_limit(self.mean, clump, design, self.heaviest, confidence)
        seen = min(max(each.triangles for each in self.run_counts), self.mean)
        return floor(max(low, seen)), ceil(high)


def dispersion(design: Design, pairs_per_triangle: float) -> float:
    """The variance of the mean of the runs, over the true count T.

    One run's variance is T(C² - 1), plus 2K(C - 1) for `colors`, where K is the number of pairs
    of triangles that share an edge.
    """
    shared = 2 * pairs_per_triangle * (design.colors - 1) if design.method == "colors" else 0
    return (design.colors**2 - 1 + shared) / design.repeats


def lower_limit(mean: float, clump: float, confidence: float) -> float:
    return clump * _gamma_quantile(mean / clump, -normal_score(confidence)) if mean else 0


def upper_limit(
    mean: float, clump: float, design: Design, heaviest: tuple[float, ...], confidence: float
) -> float:
    """The upper end of the interval, with room for a missed clump and for missed heavy edges.

    An edge in t triangles adds Ct / R to the mean when it survives a colouring, and the variance
    is at least what the listed edges give. The edges that are not listed set the size of the extra
    clump, if one could stand out of the sample's noise. The heaviest few may cost less if they are
    taken as missed, and their triangles are simply added.
    """
    colors = design.colors if design.method == "colors" else 0
    score, seen = normal_score(confidence), clump * mean
    *listed, rest = (colors * triangles / design.repeats for triangles in heaviest)
    extra = max(clump, rest) if 16 * rest**2 > seen else clump
    known = sum(triangles**2 for triangles in heaviest[:-1]) * (colors - 1) / design.repeats
    lowest, missed = inf, 0.0
    for triangles, clump_size in zip(heaviest, [*listed, 0], strict=True):
        spread = max(seen + clump_size**2 * (2 * clump_size**2 > seen), known)
        scale = (spread + extra**2) / (mean + extra)
        limit = scale * _gamma_quantile((mean + extra) / scale, score)
        # Where the spread dwarfs the mean, a gamma's quantile falls towards 0.
        lowest = min(lowest, missed + max(limit, mean + score * sqrt(spread)))
        missed += triangles
        known -= triangles**2 * (colors - 1) / design.repeats
        if spread == seen or mean + missed > lowest:
            break
    return lowest


def _gamma_quantile(shape: float, score: float) -> float:
    """A gamma distribution's quantile by Wilson and Hilferty's formula, which needs no SciPy."""
    return shape * max(0.0, 1 - 1 / (9 * shape) + score / (3 * sqrt(shape))) ** 3


def normal_score(confidence: float) -> float:
    """How many standard deviations on each side of a normal mean hold this much of it."""
    return -NormalDist().inv_cdf((1 - confidence) / 2)
