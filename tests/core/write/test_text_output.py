"""Our CSV, TSV and JSON Lines, read by Python's own parsers."""

import csv
import io
import json

import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tripeel.core.write.formats import Format
from tripeel.core.write.text import encode

INTEGERS = st.integers(-(2**63), 2**63 - 1)
LABELS = st.text("a1 \t\r\n,;\"'\\#=+-@\x1bé語", max_size=4)


def text_of(columns, form):
    encoded = encode(pa.table(columns), form)
    return b"".join([encoded.header, *encoded.chunks]).decode()


def cells_of(columns, form):
    delimiter = "," if form.name == "csv" else "\t"
    return list(csv.reader(io.StringIO(text_of(columns, form), newline=""), delimiter=delimiter))


@given(
    st.lists(st.tuples(LABELS, INTEGERS, st.floats(0, 1)), min_size=1),
    st.sampled_from(["csv", "tsv"]),
)
def test_every_value_survives(rows, name):
    columns = dict(zip("abc", zip(*rows, strict=True), strict=True))
    header, *cells = cells_of(columns, Format(name, verbatim=True))
    assert header == ["a", "b", "c"]
    assert [(a, int(b), float(c)) for a, b, c in cells] == rows
    lines = text_of(columns, Format("jsonl")).split("\n")[:-1]
    assert [json.loads(line) for line in lines] == [dict(zip("abc", r, strict=True)) for r in rows]


@given(st.lists(st.tuples(INTEGERS, INTEGERS, INTEGERS)))
def test_a_table_of_integers(rows):
    rows = [*rows, (-(2**63),) * 3, (0, 10, 2**63 - 1)]
    columns = dict(zip("abc", zip(*rows, strict=True), strict=True))
    assert text_of(columns, Format("csv")) == "a,b,c\n" + "".join(
        f"{a},{b},{c}\n" for a, b, c in rows
    )


@given(st.sets(st.text("'=-1 \t", max_size=3), min_size=1, max_size=150))
def test_escaping_leaves_no_formula_and_merges_no_labels(labels):
    cells = [row[0] for row in cells_of({"vertex": sorted(labels)}, Format("csv"))[1:]]
    assert len(set(cells)) == len(labels)
    assert {cell for cell in cells if cell.lstrip(" ").startswith(("=", "-"))} <= {"-1", "-11"}


@pytest.mark.parametrize("label", ["=1+1", "+A1", "-2+3", "@SUM(A1)", "\t1", " =1", "'=1"])
def test_a_formula_gets_an_apostrophe(label):
    columns = {"vertex": [label, "a=b", "-5", "'tis"], "count": [-1] * 4}
    assert encode(pa.table(columns), Format("csv")).escaped == 1
    cells = cells_of(columns, Format("csv"))[1:]
    assert cells == [[each, "-1"] for each in (f"'{label}", "a=b", "-5", "'tis")]


def test_only_labels_that_need_quotes_get_them():
    columns = {"source": ["Jon Snow", "#tag"], "target": ["b", "c,d"]}
    assert text_of(columns, Format("tsv")) == 'source\ttarget\nJon Snow\tb\n"#tag"\t"c,d"\n'


def test_a_block_of_many_batches():
    labels = [f"v,{number}" for number in range(70_000)]
    assert cells_of({"vertex": labels}, Format("csv"))[1:] == [[label] for label in labels]
