"""The census of `networkx.algorithms.triads`."""

import numpy as np

import tripeel
from tripeel._networkx.numbered import Numbered


def triadic_census(G: Numbered, nodelist: None = None) -> dict[str, int]:
    import pyarrow as pa

    G = G.current()
    # A self-loop is dropped, but keeps a node that has no edges in the census.
    loops = np.arange(max(len(G.nodes), 1), dtype=np.int32)
    ends = [np.concatenate([each, loops]) for each in G.edges]
    return tripeel.triads(pa.table(ends, ["source", "target"])).census
