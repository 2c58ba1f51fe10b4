"""Brackets, names of fields and final marks stay out of the ids."""

import contextlib
import warnings

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.reading import parse, read_quietly, rows_of, saved
from tripeel import InputError, TripeelWarning

INTEGERS = [(1, 2), (2, 30), (30, 1), (30, 400), (400, 0), (0, 1)]
NAMES = {0: "eve", 1: "ann", 2: "bob", 30: "José", 400: "dee"}
LABELS = [(NAMES[a], NAMES[b]) for a, b in INTEGERS]


def lines(form, rows, end="\n"):
    return "".join(form.format(*row) + end for row in rows)


@pytest.mark.parametrize(
    "form",
    [
        "({!r}, {!r})",
        "({},{})",
        "({!r}, {!r}, {{'weight': 1, 'kind': (2, 3)}})",
        "  ({!r}, {!r}),",
        "[{},{}]",
        "[{!r}, {!r}]",
        "Edge({},{},1)",
        "Edge({},{},())",
        "Row(src={!r}, dst={!r})",
        "Row(weight=0.5, dst={1!r}, note='a, b=c', src={0!r})",
        "{{'to': {1!r}, 'from': {0!r}}}",
        "{} {};",
        "{},{};",
        "{}\t{}\t0.5 ;",
        "{},{};;",
        "{} {},",
        "{}\xa0{}",
        "{}\xa0{} 7",
    ],
)
def test_every_wrapping(dask_engine, tmp_path, form):
    # Among labels, one no-break space in every row may be part of a name.
    for rows in (INTEGERS, LABELS)[: 1 if form.endswith(" 7") else 2]:
        for content in (lines(form, rows), lines(form, rows, "\r\n").rstrip().encode("utf-8-sig")):
            assert read_quietly(dask_engine, saved(tmp_path, content), partitions=2) == rows


labels = st.text("ab é,'\"\\()[]=#;", min_size=1, max_size=6)


@given(st.lists(st.tuples(labels, labels), min_size=1, max_size=6), st.booleans())
def test_any_labels_in_saved_tuples(dask_engine, tmp_path, rows, named):
    form = "Row(src={!r}, dst={!r})" if named else "({!r}, {!r})"
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*differ only by spaces")
        assert rows_of(parse(dask_engine, saved(tmp_path, lines(form, rows)))) == rows


@pytest.mark.parametrize(
    ("content", "rows"),
    [
        ("f(x),g(y)\ng(y),f(x)\n", [("f(x)", "g(y)"), ("g(y)", "f(x)")]),
        ("(a),(b)\n(b),(a)\n", [("(a)", "(b)"), ("(b)", "(a)")]),
        ("((0, 1), (0, 2))\n", [("(0, 1)", "(0, 2)")]),
        ("(0, 1)\t(0, 2)\n(0, 2)\t(0, 1)\n", [("(0, 1)", "(0, 2)"), ("(0, 2)", "(0, 1)")]),
        ("a b;c;\nc;a b;\n", [("a b", "c"), ("c", "a b")]),
        ("a,R&amp;\nb,a\nc,b\nc,a\n", [("a", "R&amp;"), ("b", "a"), ("c", "b"), ("c", "a")]),
        ("New\xa0York Rome\nRome Oslo\n", [("New\xa0York", "Rome"), ("Rome", "Oslo")]),
        ("a b\nb\xa0c\nc a\n", [("a", "b"), ("b", "c"), ("c", "a")]),
        ("source target\n1 2;\n2 3;\n", [(1, 2), (2, 3)]),
    ],
)
def test_marks_that_belong_to_the_ids_and_marks_that_do_not(dask_engine, tmp_path, content, rows):
    assert read_quietly(dask_engine, saved(tmp_path, content)) == rows


def test_a_no_break_space_of_windows_is_trimmed(dask_engine, tmp_path):
    with pytest.warns(TripeelWarning, match="Windows-1252"):
        parsed = parse(dask_engine, saved(tmp_path, b"a,b\xa0\nb,a\n"))
    assert rows_of(parsed) == [("a", "b"), ("b", "a")]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (lines("({}, {})", INTEGERS) + "(7, 8\n", "line 7: expected two ids, in brackets"),
        (lines("({}, {})", INTEGERS) + "(7, None)\n", "line 7: an id is missing"),
        (lines("({!r}, {!r})", LABELS) + "('ann', None)\n", "line 7: an id is missing"),
        (lines("({}, [{}, 5])", INTEGERS), "line 1: .*a tuple or a list"),
        (lines("(({}, {}), 0.5)", INTEGERS), "line 1: .*a tuple or a list"),
        (lines("(0, {}) (0, {}) {{}}", INTEGERS), "opens a bracket"),
        (lines("{} Lee {} Lee", LABELS), "'ann Lee' hold spaces"),
        (lines("Dr {} Dr {} 0.5", LABELS), "'Dr ann' hold spaces"),
        ("1 2 {'a': 1\n2 3 {}\n3 1 {}\n", "line 1: .*brace is never closed"),
    ],
    ids=lambda value: value[:20],
)
def test_what_cannot_be_right_is_refused(dask_engine, tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        parse(dask_engine, saved(tmp_path, content))


def test_names_of_one_word_and_of_two(dask_engine, tmp_path):
    content = "New York Rome\nRome San Remo\nSan Remo New York\nOslo Rome\nOslo New York\n"
    with pytest.warns(TripeelWarning, match="quote the names|more than 3 fields"):
        parse(dask_engine, saved(tmp_path, content))


@pytest.mark.parametrize("rows", [INTEGERS, LABELS])
def test_an_attribute_that_runs_past_its_line(dask_engine, tmp_path, rows):
    broken = lines("{} {} {{'at': array([1, 2,\n  8 9\n  3, 4]), 'n': {{'a': 1}}}}", rows[:1])
    content = lines("{} {} {{'at': 1}}", rows * 60) + broken + lines("{} {} {{}}", rows)
    with pytest.warns(TripeelWarning, match="line 361: .*runs past its line"):
        parsed = parse(dask_engine, saved(tmp_path, content), partitions=4)
    assert rows_of(parsed) == rows * 60 + rows[:1] + rows


tokens = st.sampled_from(
    [*"12 ,;\t\n\n()[]{}'\"\\=:#%\xa0", "ann", "NA", "Row(", "{'", "0.5", "src"]
)


@settings(max_examples=150)
@given(
    st.lists(st.lists(tokens, max_size=8).map("".join), max_size=4), st.sampled_from(["{}", "({})"])
)
@pytest.mark.filterwarnings("ignore::tripeel.TripeelWarning")
def test_any_punctuation_gives_rows_or_an_input_error(dask_engine, tmp_path, texts, form):
    content = lines(form, zip(texts)) * 2
    with contextlib.suppress(InputError):
        parsed = parse(dask_engine, saved(tmp_path, content), format="edges", on_bad_rows="skip")
        assert len(rows_of(parsed)) == parsed.extent.rows <= content.count("\n")


@pytest.mark.parametrize("form", ["<{},{}>", "{} {}."])
def test_marks_that_are_not_known_are_doubted(dask_engine, tmp_path, form):
    with pytest.warns(TripeelWarning, match="read with their punctuation"):
        parse(dask_engine, saved(tmp_path, lines(form, LABELS)))
