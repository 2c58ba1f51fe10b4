"""However a file's bytes are cut, its rows are the same."""

import csv
import gzip
import io
from contextlib import closing
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.graphs import skewed, write_rows
from tests.reading import parse, read_quietly, rows_of, saved
from tripeel import InputError, TripeelWarning
from tripeel._job.engines import start_engine
from tripeel.core.read.findings import Kind, Reading
from tripeel.core.read.locating.inputs import Input
from tripeel.core.read.rows import ReadOptions
from tripeel.core.read.text.layout import Layout
from tripeel.core.read.text.lines import TextStream
from tripeel.core.read.text.ranges import END, TextRange

integers = st.integers(0, 120) | st.integers(-(2**63), 2**63 - 1)
line_ends = st.sampled_from(["\n", "\r\n", "\r"])
delimiters = st.sampled_from(",\t;| ")


def read_in_pieces(data, text, layout):
    content, zipped = text.encode(), data.draw(st.booleans())
    stored = gzip.compress(content) if zipped else content
    stream = TextStream.of(Input("text", "", len(stored), stored), None)
    cuts = sorted(data.draw(st.lists(st.integers(0, len(content)), max_size=8)))
    window = data.draw(st.integers(1, 80))
    ranges = [
        TextRange(0, stream, layout, start, end, window=window)
        for start, end in pairwise([0, *cuts, END])
    ]
    reading = Reading.join(each.read(ReadOptions()) for each in ranges)
    assert all(finding.kind == Kind.NOTE for finding in reading.findings)
    pairs, labels = reading.rows.pairs, reading.rows.labels
    return (pairs if labels is None else np.array(labels.to_pylist(), object)[pairs]).tolist()


@given(st.data(), st.lists(st.lists(integers, min_size=2, max_size=4), max_size=20), delimiters)
def test_any_split_of_integers(data, rows, delimiter):
    spellings = st.sampled_from(["{}", "{}", "{}", "{}.0", '"{}"', " {} "])
    fillers = st.sampled_from(["", "", "# 1,2\n", "\r\n"])
    text = "".join(
        data.draw(fillers)
        + delimiter.join(map(data.draw(spellings).format, row))
        + data.draw(line_ends)
        for row in rows
    )
    text = text.rstrip() if data.draw(st.booleans()) else text
    assert read_in_pieces(data, text, Layout(delimiter)) == [row[:2] for row in rows]


@given(st.data(), st.booleans(), delimiters, line_ends)
def test_any_split_of_labels(data, line_breaks, delimiter, end):
    label = st.text('ab1é😀 ,;|\t"#' + "\r\n" * line_breaks, min_size=1, max_size=6)
    rows = data.draw(st.lists(st.lists(label, min_size=2, max_size=2), max_size=15))
    file = io.StringIO()
    csv.writer(file, delimiter=delimiter, lineterminator=end, quoting=csv.QUOTE_ALL).writerows(rows)
    layout = Layout(delimiter, labelled=True, line_breaks=line_breaks)
    assert read_in_pieces(data, file.getvalue(), layout) == rows


@pytest.fixture
def small_engine():
    with closing(start_engine({"task_memory": "300kB"})) as engine:
        yield engine


@pytest.mark.parametrize("store", [gzip.compress, lambda text: text.decode().encode("utf-16")])
def test_a_file_that_cannot_be_split_still_fits_the_budget(small_engine, tmp_path, store):
    rows = skewed(5000, 60_000, seed=1)
    path = saved(tmp_path, store(write_rows(tmp_path / "plain", rows).read_bytes()))
    parsed = parse(small_engine, path)
    assert max(block.pairs.nbytes for block in parsed.blocks.collect()) < 150_000
    assert rows_of(parsed) == rows


def test_quoted_line_breaks_in_a_file_of_many_blocks(small_engine, tmp_path):
    rows = skewed(5000, 20_000, seed=2)
    notes = ["plain"] * 1000 + ['"one\n8,9\nx,y\ntwo"'] * 19_000
    content = "".join(f"{a},{b},{note}\n" for (a, b), note in zip(rows, notes, strict=True))
    with pytest.warns(TripeelWarning, match="line 1001: a quoted field"):
        parsed = parse(small_engine, saved(tmp_path, content))
    assert len(parsed.blocks) > 3
    assert rows_of(parsed) == rows


def test_small_files_share_blocks(dask_engine, tmp_path):
    for number in range(100):
        saved(tmp_path, f"{number},0\n", f"part-{number:03}")
    assert len(parse(dask_engine, tmp_path).blocks) == 1
    assert read_quietly(dask_engine, tmp_path) == [(number, 0) for number in range(100)]


def test_released_blocks_are_read_again_unless_the_file_changed(dask_engine, tmp_path):
    path = saved(tmp_path, "a,b\nb,c\n")
    parsed = parse(dask_engine, path)
    parsed.kept.release()
    assert rows_of(parsed) == [("a", "b"), ("b", "c")]
    path.write_text("a,b\n")
    with pytest.raises(InputError, match="changed"):
        rows_of(parsed)
