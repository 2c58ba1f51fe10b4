"""Ids that may be missing, or spelled in two ways."""

import numpy as np
import pandas as pd
import pytest

import tripeel
from tests.core.read.sniff.samples import (
    LARGE,
    NAMED,
    SMALL,
    as_frame,
    as_parquet,
    text,
    warning_of,
)
from tests.reading import parse, read_quietly, rows_of, saved
from tripeel import InputError, TripeelWarning


@pytest.mark.parametrize("odd", ["ann ", "\tann", "ann\xa0", "\u200bann"])
def test_labels_that_differ_only_by_spaces(dask_engine, tmp_path, odd):
    rows = [("ann", "bob"), ("bob", "cy"), ("cy", odd)]
    for form in (as_frame, as_parquet):
        with pytest.warns(TripeelWarning, match="'ann'.*differ only by spaces"):
            parsed = parse(dask_engine, form(rows, ["a", "b"], tmp_path), partitions=3)
        assert rows_of(parsed) == rows
    assert read_quietly(dask_engine, rows[1:]) == rows[1:]


def test_a_bare_null_among_quoted_labels_is_missing(dask_engine, tmp_path):
    rows = [(f'"v{a}"', f'"v{b}"') for a, b in LARGE]
    path = saved(tmp_path, text([*rows, ('"NA"', '"v1"'), ('"v1"', "NA"), ("NA", '"v2"')]))
    with pytest.raises(InputError, match="line 702: an id is missing"):
        parse(dask_engine, path)
    with pytest.warns(TripeelWarning, match="skipped 2 bad rows"):
        assert rows_of(parse(dask_engine, path, on_bad_rows="skip"))[700:] == [("NA", "v1")]


@pytest.mark.parametrize("null", ["NA", "\\N", "NULL", "nan", "#N/A"])
def test_a_null_among_bare_labels_is_doubted(dask_engine, tmp_path, null):
    path = saved(tmp_path, text([*NAMED, ("oak", null), ("elm", null)]))
    with pytest.warns(TripeelWarning, match="line 9: .*missing value.*--on-bad-rows skip.* 1 more"):
        assert rows_of(parse(dask_engine, path))[-1] == ("elm", null)
    with pytest.warns(TripeelWarning, match="skipped 2 bad rows"):
        assert rows_of(parse(dask_engine, path, on_bad_rows="skip")) == NAMED


def test_namibia_is_a_country(dask_engine, tmp_path):
    rows = [("NA", "ZA"), ("ZA", "BW"), ("BW", "NA")]
    assert read_quietly(dask_engine, saved(tmp_path, text(rows)), on_bad_rows="skip") == rows


def test_zeros_pad_only_one_column(dask_engine, tmp_path):
    one = saved(tmp_path, text((f"{a:04}", b) for a, b in LARGE))
    assert "are read as two vertices" in warning_of(dask_engine, one)
    both = [(f"{a:04}", f"{b:04}") for a, b in LARGE]
    assert read_quietly(dask_engine, saved(tmp_path, text(both))) == both


def test_minus_one_for_no_neighbour(dask_engine, tmp_path):
    padded = [(a, -1 if row > 600 else b) for row, (a, b) in enumerate(LARGE)]
    for source in (np.array(padded), saved(tmp_path, text(padded))):
        assert "missing id" in warning_of(dask_engine, source)
        assert read_quietly(dask_engine, source, columns=(1, 2)) == padded
    shifted = [(a - 3, b - 3) for a, b in LARGE]
    assert read_quietly(dask_engine, np.array(shifted)) == shifted


def test_labels_from_a_column_that_held_floats(dask_engine):
    frame = pd.DataFrame(SMALL, columns=["src", "dst"]).astype({"dst": float}).astype(str)
    assert "'2' and '2.0' differ only by" in warning_of(dask_engine, frame)
    versions = [("v1", "v1.0"), ("2.0", "3.0"), ("10.0.0.0", "10.0.0")]
    assert read_quietly(dask_engine, versions) == versions


@pytest.mark.parametrize("types", ["string,string", "VARCHAR(20),TEXT", "<chr>,<chr>"])
def test_a_row_of_types_below_the_header(tmp_path, types):
    path = tmp_path / "g.csv"
    path.write_text(f"source,target\n{types}\nann,bob\nbob,cy\ncy,ann\n")
    with pytest.warns(tripeel.TripeelWarning, match="below the header is read as an edge"):
        assert tripeel.triangles(path).triangles == 1
