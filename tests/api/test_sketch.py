"""`tripeel.sketch` on Dask: its answers, and what real sockets and files can do to it."""

import gzip
import socket
import time
from collections import Counter
from contextlib import closing

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import tripeel
from tests.streams import (
    HIGHEST,
    LOWEST,
    answers,
    naive_sketch,
    refusing,
    serving,
    skewed_items,
    text_of,
)
from tripeel import InputError, TripeelWarning, UsageError
from tripeel._job.clock import Watcher, watcher
from tripeel.core.sketch.stream import Batch, LineStream
from tripeel.core.sketch.stream_sources import open_source
from tripeel.core.sketch.tally import SAMPLE_SIZE, Hashing, SketchSpec, tally_batch

pytestmark = pytest.mark.filterwarnings("error::tripeel.TripeelWarning")
items = st.integers(-4, 4) | st.integers(LOWEST, HIGHEST)


@pytest.fixture
def file_of(tmp_path):
    def write(content):
        (tmp_path / "items").write_bytes(content)
        return tmp_path / "items"

    return write


@given(
    stream=st.lists(items | st.just(""), max_size=60),
    bounds=st.lists(items, min_size=2, max_size=2).map(sorted) | st.just([LOWEST, HIGHEST]),
    shape=st.fixed_dictionaries(
        dict.fromkeys(["depth", "width", "top", "seed"], st.integers(1, 6))
    ),
    limit=st.none() | st.integers(0, 40),
    batch_size=st.none() | st.integers(1, 9),
)
def test_equals_the_naive_version(file_of, stream, bounds, shape, limit, batch_size):
    result = tripeel.sketch(
        file_of(text_of(stream)), range=bounds, limit=limit, batch_size=batch_size, **shape
    )
    read = [item for item in stream if item != ""][:limit]
    assert answers(result) == naive_sketch(read, bounds=bounds, **shape)
    assert dict(result.frequencies) == Counter(it for it in read if bounds[0] <= it <= bounds[1])
    assert not result.partial


def test_more_distinct_items_than_a_batch_has_seats(file_of):
    stream = np.random.default_rng(1).integers(-150_000, 150_000, 300_000) * 2**40
    result = tripeel.sketch(file_of(text_of(stream.tolist())), task_memory="8MB")
    expected = tripeel.CountSketch()
    expected.update(stream)
    distinct, counts = np.unique(stream, return_counts=True)
    assert result.sketch == expected
    assert list(result.frequencies) == distinct.tolist()
    assert (result.f2, result.top[0].frequency) == (counts @ counts / 300_000**2, counts.max())
    assert not any(absent in result.frequencies for absent in (1, 2**70, "1"))


def test_the_error_covers_ties_beyond_the_top(file_of):
    stream = [1] * 9 + [2, 3, 4] * 4 + [5]
    result = tripeel.sketch(file_of(text_of(stream)), depth=1, width=1, top=2)
    errors = [abs(result.sketch.estimate(it) / stream.count(it) - 1) for it in (1, 2, 3, 4)]
    assert [each.item for each in result.top] == [1, 2]
    assert result.average_relative_error == pytest.approx(sum(errors) / 4)
    assert sum(errors) / 4 != pytest.approx(sum(errors[:2]) / 2)


def test_without_exact_counts_the_top_is_found_even_if_it_comes_last(file_of):
    path = file_of(text_of([*range(100, 3 * SAMPLE_SIZE), *[1] * 900, *[2] * 600, *[3] * 300]))
    exact, bounded = (tripeel.sketch(path, top=3, exact=exact) for exact in (True, False))
    assert [(each.item, each.estimate) for each in exact.top] == [
        (each.item, each.estimate) for each in bounded.top
    ]
    assert (bounded.sketch, bounded.f2_estimate) == (exact.sketch, exact.f2_estimate)
    unknown = [bounded.distinct, bounded.f2, bounded.average_relative_error, bounded.frequencies]
    assert [*unknown, bounded.top[0].frequency] == [None] * 5


def test_the_sample_is_bounded_and_the_same_wherever_the_stream_is_cut():
    spec, whole = (
        SketchSpec(Hashing(1, 1, 0), left=9, exact=False),
        Batch.of(text_of(range(400_000))),
    )
    first, *others = whole.pieces(70_001)
    tally = tally_batch(first, spec)
    for other in others:
        tally.add(tally_batch(other, spec, tally.cutoff()))
    assert (len(tally.sample), tally.runs) == (SAMPLE_SIZE, [])
    assert np.array_equal(tally.sample, tally_batch(whole, spec).sample)


@pytest.mark.parametrize("exact", [True, False])
def test_an_empty_range_and_a_large_top_give_plain_answers(file_of, exact):
    path = file_of(b"1\n2\n2\n")
    empty = tripeel.sketch(path, range=(5, 9), exact=exact)
    assert (empty.items, empty.items_in_range, empty.f2_estimate, empty.top) == (3, 0, 0, ())
    assert [each.item for each in tripeel.sketch(path, top=10**30, exact=exact).top] == [2, 1]


def test_lines_split_across_packets_with_crlf_and_wide_items():
    packets = [
        b"\xef\xbb",
        b"\xbf12",
        b"3\r",
        b"\n-",
        b"9223372036854775808\r\n\n",
        b"%d" % HIGHEST,
    ]
    with serving(*packets, pause=0.12) as address:
        result = tripeel.sketch(address)
    assert dict(result.frequencies) == {LOWEST: 1, 123: 1, HIGHEST: 1}
    assert (result.partial, result.ended_by) == (False, "end")


@pytest.mark.parametrize("batch_size", [None, 7000])
@pytest.mark.parametrize("bad", [b"x", b"1.5", b"1 2", b"9223372036854775808", b"\xff"])
def test_a_bad_line_is_an_error_with_its_number(bad, batch_size):
    with (
        serving(b"1\n\n" * 50_000, bad + b"\n2\nlater\n") as address,
        pytest.raises(InputError) as caught,
    ):
        tripeel.sketch(address, batch_size=batch_size)
    found = bad.decode(errors="replace")
    message = f"{address}, line 100001: expected one 64-bit integer, found {found!r}"
    assert str(caught.value) == message


def test_skipped_lines_are_counted_and_do_not_use_up_the_limit():
    with (
        serving(b"1\nx\n" + b"?\n" * 100_000 + b"2\n3\ny\n4\n") as address,
        pytest.warns(TripeelWarning, match="100,001.* line 2: 'x'"),
    ):
        result = tripeel.sketch(address, limit=3, on_bad_rows="skip")
    assert (list(result.frequencies), result.skipped_rows) == ([1, 2, 3], 100_001)


def test_a_line_with_no_end_in_sight_is_one_bad_line():
    with serving(b"1\n", b" " * 2**20, b"2\n3\n") as address, pytest.warns(TripeelWarning):
        result = tripeel.sketch(address, on_bad_rows="skip", task_memory="1MB")
    assert (list(result.frequencies), result.skipped_rows) == ([1, 3], 1)


def test_nothing_past_the_limit_is_waited_for_or_looked_at():
    with serving(b"1\n2\nbad\n", then="silent") as address:
        result = tripeel.sketch(address, limit=2, timeout=None)
    assert (result.items, result.partial, result.ended_by) == (2, False, "limit")


@pytest.mark.parametrize(
    ("then", "ending", "cause", "read"),
    [
        ("close", "closed", "closed the connection after 3 of 10", [1, 2, 34]),
        ("reset", "closed", "closed the connection after 2 of 10", [1, 2]),
        ("silent", "timeout", "no data for 1 s after 2 of 10", [1, 2]),
    ],
)
def test_a_stream_that_stops_early_gives_the_result_so_far(then, ending, cause, read):
    with (
        serving(b"1\n2\n34", then=then, pause=0.3) as address,
        pytest.warns(TripeelWarning, match=cause),
    ):
        result = tripeel.sketch(address, limit=10, timeout=1)
    assert answers(result) == naive_sketch(read)
    assert (result.partial, result.ended_by) == (True, ending)


def test_a_server_that_never_speaks_times_out():
    with serving(then="silent") as address, pytest.raises(InputError, match="timed out"):
        tripeel.sketch(address, timeout=0.1)


def test_a_refused_connection():
    with refusing() as address, pytest.raises(InputError, match=f"{address}.*connection refused"):
        tripeel.sketch(address)


def test_the_reader_makes_a_fast_server_wait():
    sent = []

    def send_until_blocked(client):
        client.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 1 << 16)
        client.settimeout(0.3)
        size = 0
        try:
            while size < 200 << 20:
                size += client.send(b"1\n" * 50_000)
        finally:
            sent.append(size)

    with (
        serving(send_until_blocked) as address,
        closing(open_source(address, None)) as source,
        closing(LineStream(source, 1 << 20, lambda: False)) as stream,
    ):
        while not sent:
            time.sleep(0.02)
        assert sent[0] < 50 << 20
        lines = sum(batch.lines for batch in iter(lambda: stream.take(10**9, 10**9), None))
    assert lines == (sent[0] + 1) // 2


def test_progress_counts_the_items(file_of):
    shown = []
    token = watcher.set(Watcher(shown.append))
    tripeel.sketch(file_of(b"1\n2\n" * 3), range=(1, 1), limit=6, batch_size=4, partitions=1)
    watcher.reset(token)
    assert any(status.startswith("4 of 6 items, 2 in range") for status in shown)


def test_files(file_of, tmp_path):
    stream = skewed_items(2000)
    zipped = gzip.compress(text_of(stream))
    assert answers(tripeel.sketch(file_of(zipped), limit=10**6)) == naive_sketch(stream)
    with pytest.raises(InputError, match="truncated or damaged"):
        tripeel.sketch(file_of(zipped[:-20]))
    with pytest.raises(InputError, match="absent: No such file"):
        tripeel.sketch(tmp_path / "absent")
    with pytest.raises(InputError, match="Is a directory"):
        tripeel.sketch(tmp_path)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"range": (2, 1)}, "left end, 2, is above"),
        ({"range": (0, 2**63)}, "end of the range must be at most"),
        ({"range": 5}, "two integers"),
        ({"depth": 0}, "depth must be at least 1"),
        ({"width": 0}, "width must be at least 1"),
        ({"depth": 1025}, "at most 1,024"),
        ({"depth": 2, "width": 2**23 + 1}, "at most 16,777,216"),
        ({"top": 0}, "top must be at least 1"),
        ({"limit": -1}, "limit must be at least 0"),
        ({"timeout": float("nan")}, "timeout must be"),
        ({"batch_size": 0}, "batch_size must be"),
        ({"source": [1, 2]}, "not list"),
        ({"source": "tcp://127.0.0.1"}, "tcp://host:port"),
        ({"source": "tcp://127.0.0.1:99999"}, "tcp://host:port"),
    ],
)
def test_wrong_arguments_are_refused_before_the_source_is_opened(tmp_path, arguments, message):
    with pytest.raises(UsageError, match=message):
        tripeel.sketch(**{"source": tmp_path / "absent", **arguments})
