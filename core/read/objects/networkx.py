"""A NetworkX graph."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from tripeel.core.errors import InputError
from tripeel.core.read.columns import read_records
from tripeel.core.read.findings import refuse_max_id
from tripeel.core.read.objects.slices import (
    explain_row,
    read_pair_slice,
    survey_slices,
)
from tripeel.core.read.rows import Extent, Parsed, ReadOptions
from tripeel.core.runtime.engine import Engine


def read_networkx(engine: Engine, graph: Any, options: ReadOptions) -> Parsed:
    """An undirected edge stands for both directions, and isolated vertices are kept."""
    name = "the NetworkX graph"
    plain = all(isinstance(node, int | np.integer) and -(2**63) <= node < 2**63 for node in graph)
    refuse_max_id(name, not plain, options)
    ids = {node: int(node) if plain else str(node) for node in graph}
    if len(set(ids.values())) < len(ids) or "" in ids.values():
        raise InputError(f"{name} has nodes that are empty or alike as text; relabel them")
    options = replace(options, columns=None)
    pairs = [(ids[source], ids[target]) for source, target in graph.edges()]
    alone = [(ids[node], ids[node]) for node, degree in graph.degree() if degree == 0]
    survey = survey_slices(engine, len(pairs), partial(read_pair_slice, pairs, options), options)
    isolated = read_records(alone, options).rows if alone else None
    survey = replace(survey, extent=survey.extent + Extent(labelled=not plain))
    parsed = survey.conclude(name, ["NetworkX graph"], options, partial(explain_row, name))
    return replace(parsed, symmetric=not graph.is_directed(), isolated=isolated)
