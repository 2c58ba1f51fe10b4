"""Small graphs, and the forms in which the tests of doubts save them."""

import random
import re

import networkx as nx
import pandas as pd
import pytest

from tests.reading import parse, read_quietly, saved
from tests.release.tables import outcome
from tripeel import TripeelWarning

SMALL = [(1, 2), (1, 3), (2, 3), (2, 4), (3, 4), (4, 5), (3, 5), (5, 6)]
LARGE = list(nx.gnm_random_graph(150, 700, seed=1).edges)
random.Random(1).shuffle(LARGE)
WORDS = dict(enumerate(["", "oak", "elm", "fir", "yew", "box", "bay"]))
NAMED = [(WORDS[a], WORDS[b]) for a, b in SMALL]

ATTRIBUTES = {
    "time": lambda row: 1_600_000_000 + 20 * row,
    "date": lambda row: f"2023-05-{row % 28 + 1:02}",
    "amount": lambda row: row * 7 % 31 + 0.25,
    "relation": lambda row: ("likes", "knows")[row % 2],
    "serial": lambda row: 70_000 + 3 * row,
}


def text(rows, delimiter=","):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


def with_column(edges, at, make):
    return [(*edge[:at], make(row), *edge[at:]) for row, edge in enumerate(edges)]


def as_text(rows, names, folder):
    return saved(folder, text([names, *rows] if names else rows, "\t"))


def as_frame(rows, names, folder):
    return pd.DataFrame(rows, columns=names or [f"_c{at}" for at in range(len(rows[0]))])


def as_parquet(rows, names, folder):
    as_frame(rows, names, folder).to_parquet(folder / "edges")
    return folder / "edges"


FORMS = pytest.mark.parametrize("form", [as_text, as_frame, as_parquet])


def warning_of(engine, source, **options):
    with pytest.warns(TripeelWarning) as caught:
        parse(engine, source, on_bad_rows="skip", **options)
    return str(caught[0].message)


def taken_or_advised(engine, source):
    """The rows as a user would get them, who follows the first --columns of a warning."""
    rows, said = outcome(engine, source)
    advice = re.search(r"--columns '?([^\s,']+,[^\s,;']+)", said)
    return read_quietly(engine, source, columns=advice[1]) if advice else rows
