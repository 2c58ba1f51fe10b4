"""The keys of the partitioned method, and their multiplicities."""

from itertools import combinations, combinations_with_replacement

import numpy as np
import pytest

import tripeel
from tests.graphs import skewed, triangles_of, write_rows
from tripeel.core.graph.kernels.edges import deal_by_color_pair
from tripeel.core.triangles.colors import assemble, merged_keys, tasks_of_deal, triple_keys
from tripeel.core.triangles.course import count_key


@pytest.mark.parametrize("keys_of", [triple_keys, merged_keys])
@pytest.mark.parametrize("colors", range(1, 8))
def test_a_triangle_of_any_colours_counts_once(keys_of, colors):
    def pairs(key):
        return {x * colors + y for x, y in combinations(key, 2)}

    nothing = np.empty(0, np.uint64)
    tasks = [
        assemble([(pair, nothing, None) for pair in pairs(key)], colors) for key in keys_of(colors)
    ]
    for triangle in combinations_with_replacement(range(colors), 3):
        assert sum(task.multiplicity for task in tasks if pairs(triangle) <= set(task.pairs)) == 1


@pytest.mark.parametrize(("colors", "share"), [(2, 3 / 4), (3, 6 / 9), (6, 6 / 36)])
def test_no_task_holds_much_more_than_its_share(tmp_path, colors, share):
    rows = skewed(5000, 30_000, seed=1)
    with tripeel.load(write_rows(tmp_path / "g.csv", rows), partitions=3) as loaded:
        graph = loaded._job.graph
        tasks = tasks_of_deal(
            graph, colors, deal_by_color_pair, 1, keys=merged_keys(colors)
        ).collect()
    assert max(sum(map(len, task.edges)) for task in tasks) < 1.2 * share * graph.edges
    assert sum(count_key(task, graph.code_limit) for task in tasks) == triangles_of(rows)
