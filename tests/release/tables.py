"""Tables whose edges are known: graphs of several shapes, among columns of the usual kinds.

`samples/readings-062c283.json` is this program's output at that released commit. It has a letter
for each seed: `q` if the table was read rightly and quietly, `w` if rightly with a warning, and
`-` otherwise.
"""

import json
import random
import warnings
from dataclasses import dataclass

import networkx as nx
import pandas as pd

from tests.reading import parse, rows_of, saved
from tripeel import InputError

SEEDS = range(600)
GRAPHS = [
    lambda size, seed: nx.gnm_random_graph(size, 4 * size, seed),
    lambda size, seed: nx.barabasi_albert_graph(size, 3, seed),
    lambda size, seed: nx.connected_watts_strogatz_graph(size, 4, 0.2, seed=seed),
    lambda size, seed: nx.gnm_random_graph(size, 2 * size, seed, directed=True),
]
SPELLINGS = [
    lambda vertex: vertex,
    lambda vertex: vertex + 1,
    lambda vertex: 10_000 + 7 * vertex,
    lambda vertex: random.Random(vertex).getrandbits(60),
    lambda vertex: f"v{vertex}",
    lambda vertex: "".join(random.Random(vertex).choices("aeioubcdklmnrst", k=7)).title(),
]
ATTRIBUTES = {
    "weight": lambda pick, row: pick.randint(1, 9),
    "sign": lambda pick, row: pick.choice([-1, 1]),
    "amount": lambda pick, row: round(pick.uniform(1, 500), 2),
    "time": lambda pick, row: 1_600_000_000 + 20 * row,
    "timestamp": lambda pick, row: pick.randint(1_500_000_000, 1_700_000_000),
    "date": lambda pick, row: f"2023-{pick.randint(1, 12):02}-{pick.randint(1, 28):02}",
    "year": lambda pick, row: pick.randint(1990, 2020),
    "kind": lambda pick, row: pick.choice(["likes", "knows", "pays"]),
    "row": lambda pick, row: row,
    "record": lambda pick, row: 70_000 + 3 * row,
    "reference": lambda pick, row: f"R{pick.getrandbits(40):012}",
}
ID_NAMES = [None, None, ("source", "target"), ("payer", "payee"), ("mentor", "pupil")]


@dataclass(frozen=True)
class Table:
    names: list[str] | None
    rows: list[tuple]
    edges: list[tuple]

    def text(self, delimiter=","):
        rows = [self.names, *self.rows] if self.names else self.rows
        return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)

    def frame(self):
        return pd.DataFrame(self.rows, columns=self.names)

    def is_read_as(self, rows):
        """In either direction, which no column says where it has no telling name."""
        return sorted(rows) in (sorted(self.edges), sorted(edge[::-1] for edge in self.edges))


def table_of(seed, shuffled):
    """The ids come first, unless the columns are `shuffled`."""
    pick = random.Random(seed)
    graph = pick.choice(GRAPHS)(pick.choice([30, 60, 200, 2000]), seed)
    spelled = dict(zip(graph, map(pick.choice(SPELLINGS), graph), strict=True))
    edges = [(spelled[a], spelled[b]) for a, b in graph.edges]
    if pick.random() < 0.5:
        pick.shuffle(edges)
    further = pick.sample(sorted(ATTRIBUTES), pick.randint(0, 4))
    rows = [
        (*edge, *(ATTRIBUTES[name](pick, row) for name in further))
        for row, edge in enumerate(edges)
    ]
    id_names, order = pick.choice(ID_NAMES), list(range(2 + len(further)))
    if shuffled:
        pick.shuffle(order)
    names = [[*id_names, *further][at] for at in order] if id_names else None
    if names and not further and id_names == ("mentor", "pupil"):
        names = None  # Above labels alone, such a header cannot be told from an edge.
    return Table(names, [tuple(row[at] for at in order) for row in rows], edges)


def outcome(engine, source, **options):
    """The rows, or None after an error; and what the user was told."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            rows = rows_of(parse(engine, source, **options))
        except InputError as error:
            return None, str(error)
    return rows, "\n".join(str(each.message) for each in caught)


def grade(engine, folder, seed):
    table = table_of(seed, shuffled=seed % 2)
    source = table.frame() if seed % 3 == 0 else saved(folder, table.text(",\t "[seed // 3 % 3]))
    rows, said = outcome(engine, source)
    if rows is None or {*map(type, rows[0])} != {*map(type, table.edges[0])}:
        return "-"
    return "-" if not table.is_read_as(rows) else "w" if said else "q"


if __name__ == "__main__":
    import tempfile
    from pathlib import Path

    from tripeel._job.engines import start_engine

    with tempfile.TemporaryDirectory() as scratch:
        started = start_engine({})
        print(json.dumps("".join(grade(started, Path(scratch), seed) for seed in SEEDS)))
