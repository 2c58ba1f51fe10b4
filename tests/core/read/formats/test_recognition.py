"""An edge list is never taken for another format, and other shapes are known at any size."""

import random

import networkx as nx
import pytest

from tests.formats import WRITERS
from tripeel import InputError
from tripeel.core.read.formats.known import format_of
from tripeel.core.read.formats.start import Start
from tripeel.core.read.locating.inputs import Input
from tripeel.core.read.rows import ReadOptions
from tripeel.core.read.sniff.decide import decide

pytestmark = pytest.mark.filterwarnings("ignore::tripeel.TripeelWarning")


def shape_of(content):
    content = content.encode() if isinstance(content, str) else content
    file, options = Input("g", "", len(content), content), ReadOptions()
    try:
        (text,) = format_of(Start(file, options)).inspect_all([file], options)
        return decide(text.sample, options).shape
    except InputError:  # The user is asked.
        return "edges"


def edge_list(random):
    """With any number of further columns, of which the last may be absent in some rows."""
    size, first = random.choice([3, 4, 6, 30, 1000]), random.choice([0, 1])
    name = random.choice([str, str, "v{}".format, "c{}".format, "a:{}".format, "p {}".format])
    values = [
        lambda: random.randint(1, 5),
        lambda: random.randint(0, 1),
        lambda: round(random.random(), 2),
        lambda: random.randint(10**9, 2 * 10**9),
        lambda: f"2020-01-01 10:{random.randint(10, 59)}:00",
        lambda: random.choice(["is: a", "x -> y", "one, two"]),
    ]
    columns, optional = random.choices(values, k=random.randint(0, 3)), random.random() < 0.3
    delimiter = random.choice(",\t;|" if " " in name(0) else ",\t;| ")
    pairs = [
        random.sample(range(first, first + size), 2) for _ in range(random.choice([3, 4, 5, 7, 40]))
    ]
    rows = [["source", "target", *"xyz"[: len(columns)]]] * (random.random() < 0.2)
    for pair in sorted(pairs) if random.random() < 0.5 else pairs:
        further = [
            f'"{value}"' if " " in (value := str(each())) and delimiter in " ," else value
            for each in columns
        ]
        rows.append(
            [*map(name, pair), *further[: len(further) - (optional and random.random() < 0.3)]]
        )
    return "".join(delimiter.join(row) + "\n" for row in rows)


def test_edge_lists_stay_edge_lists():
    texts = (edge_list(random.Random(seed)) for seed in range(2000))
    assert [(text, shape_of(text)) for text in texts if shape_of(text) != "edges"] == []


@pytest.mark.parametrize("size", [12, 300, 6000])
@pytest.mark.parametrize(
    ("file", "shape"),
    [("g.graph", "metis"), ("g.adjlist", "adjacency"), ("colons.txt", "adjacency")],
)
def test_lists_are_known_without_a_suffix(file, shape, size):
    writer = next(each for each in WRITERS if each.file == file)
    for graph in (
        nx.gnm_random_graph(size, 3 * size, seed=1),
        nx.barabasi_albert_graph(size, 3, 1),
    ):
        graph = nx.convert_node_labels_to_integers(graph, 1)
        assert shape_of(writer.content(graph)) == shape
