"""What `core.engine` promises, checked on each adapter."""

import numpy as np
import pytest

import tripeel
from tests.graphs import KARATE
from tripeel.core.runtime.engine import holding


def test_blocks_come_back_in_order(engine):
    blocks = engine.load(range(5)).map(lambda block, factor: block * factor, 10)
    assert len(blocks) == 5
    assert blocks.collect() == list(blocks.stream()) == [0, 10, 20, 30, 40]


def test_blocks_and_arguments_are_opaque(engine):
    # Dask reads some of these as tasks or keys, unless the adapter hides them.
    awkward = [(len, "abc"), [], None, {"a": (sum, [1])}]
    paired = engine.load(awkward).map(lambda block, extra: (block, extra), (len, "x"))
    assert paired.collect() == [(block, (len, "x")) for block in awkward]


def test_map_pairs_blocks_and_unwraps_shared_values(engine):
    letters, numbers = engine.load("abc"), engine.load([1, 2, 3]).map(float)
    with holding(engine.share(np.arange(4))) as shared:
        rows = letters.map(
            lambda a, b, c, d, e: (a, b, int(c.sum()), d, e), numbers, shared, "x", letters
        )
        assert rows.collect() == [(a, b, 6, "x", a) for a, b in zip("abc", [1, 2, 3], strict=True)]


def test_blocks_of_unequal_length_do_not_pair(engine):
    with pytest.raises(ValueError, match="cannot pair 2 blocks with 3"):
        engine.load([1, 2]).map(max, engine.load([1, 2, 3]))


def test_exchange_orders_pieces_by_sender_and_keeps_empty_blocks(engine):
    regrouped = engine.load(range(4)).exchange(lambda block: {block % 2 * 2: block}, into=3)
    assert regrouped.collect() == [[0, 2], [], [1, 3]]


def test_exchange_sends_a_key_to_every_group_that_lists_it(engine):
    groups = [[0], [2, 0], [1, 2], [], [0, 1, 2], [1], [2]]
    regrouped = engine.load("ab").exchange(
        lambda block: {key: f"{block}{key}" for key in range(3)}, into=groups
    )
    expected = [[f"{block}{key}" for key in sorted(group) for block in "ab"] for group in groups]
    assert regrouped.collect() == list(regrouped.stream()) == expected
    numbered = regrouped.map(lambda pieces, number: (number, pieces), engine.load(range(7)))
    assert numbered.collect() == list(enumerate(expected))


def _note_call(block, folder):
    with (folder / str(block)).open("a") as file:
        file.write("x")
    return block


def test_kept_blocks_are_computed_once_and_outlive_release(engine, tmp_path):
    kept = engine.load([1, 2]).map(_note_call, tmp_path).keep()
    derived = kept.map(str)
    assert (kept.collect(), derived.collect()) == ([1, 2], ["1", "2"])
    assert [path.read_text() for path in tmp_path.iterdir()] == ["x", "x"]
    kept.release()
    assert derived.collect() == ["1", "2"]


def test_blocks_kept_now_are_finished_and_summed_up_in_order(engine, tmp_path):
    kept, summaries = engine.load(range(5)).map(_note_call, tmp_path).keep_now(str)
    assert summaries == list("01234")
    assert len(list(tmp_path.iterdir())) == 5
    assert kept.collect() == list(kept.stream()) == kept.map(min, kept).collect() == [*range(5)]
    assert [path.read_text() for path in tmp_path.iterdir()] == ["x"] * 5
    kept.release()
    assert kept.map(str).collect() == summaries


def test_a_failing_task_fails_the_job(engine):
    with pytest.raises(Exception, match="ZeroDivisionError|division"):  # noqa: RUF043
        engine.load([1, 0]).map(lambda block: 1 // block).collect()


@pytest.mark.parametrize("backend", ["dask", "spark"], indirect=True)
def test_native_collections_go_in_and_out(engine):
    blocks = engine.load([[1, 2], [], [3]])
    native = blocks.as_bag() if engine.name == "dask" else blocks.as_rdd()
    assert engine.adopt(native.map(str)).map(list).collect() == [["1", "2"], [], ["3"]]


def test_a_small_job_on_spark_connect(connect_session):
    """It is here so that a quick run starts one server only."""
    found = tripeel.triangles(KARATE, cluster=connect_session)
    assert (found.backend, found.triangles) == ("spark", 45)
