"""The list of jobs, in the order of `tripeel --help`.

A job's function and result are in `_api/NAME.py`. Its flags and summary are in
`_cli/commands/NAME.py`. The package's names, the commands and `compare` all follow this list.
"""

from typing import NamedTuple


class JobEntry(NamedTuple):
    name: str
    classes: tuple[str, ...] = ()
    """The public classes that its file defines."""
    compared: tuple[str, ...] = ()
    """The keys that `compare` shows first. Without any, the job cannot be compared."""
    exact: bool = False
    """Its method, colours and seed change how it runs, but never its answer."""
    function: bool = True
    command: bool = True

    @property
    def command_name(self) -> str:
        return self.name.replace("_", "-")


JOB_LIST = [
    JobEntry("triangles", ("TrianglesResult",), ("triangles",), exact=True),
    JobEntry("estimate", ("EstimateResult",), ("estimate",)),
    JobEntry("clustering", ("ClusteringResult",), ("average_clustering",), exact=True),
    JobEntry("cores", ("CoresResult",), ("max_core",)),
    JobEntry("truss", ("TrussResult",), ("max_truss", "subgraph_edges")),
    JobEntry("densest", ("DensestResult",), ("size", "density")),
    JobEntry("smallest_dense", ("SmallestDenseResult",), ("size", "density")),
    JobEntry("groups", ("GroupsResult",), ("count", "size")),
    JobEntry("features", ("FeaturesResult",), ("rows", "checksum")),
    JobEntry("cycles", ("CyclesResult",), ("cycles",), exact=True),
    JobEntry("triads", ("TriadsResult",), ("census",), exact=True),
    JobEntry("cliques", ("CliquesResult",), ("cliques", "size"), exact=True),
    JobEntry("squares", ("SquaresResult",), ("squares",), exact=True),
    JobEntry("followers", ("FollowersResult",), ("users",), exact=True),
    JobEntry("sketch", ("SketchResult",), ("items", "f2_estimate")),
    JobEntry("serve_stream"),
    JobEntry("course", function=False),
    JobEntry("compare", ("CompareResult",)),
    JobEntry("generate", ("GenerateResult",)),
    JobEntry("load", ("Graph",)),
    JobEntry("sketch_streaming", command=False),
    JobEntry("count_sketch", ("CountSketch",), function=False, command=False),
]
