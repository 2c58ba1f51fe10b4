"""The NetworkX backend. Every `import networkx` runs this file, so it imports nothing."""

FUNCTIONS = (
    *("triangles", "clustering", "average_clustering", "transitivity", "generalized_degree"),
    "all_triangles",
    *("core_number", "k_core", "k_shell", "k_crust", "k_corona", "k_truss"),
    "triadic_census",
)


def info() -> dict[str, object]:
    return {
        "backend_name": "tripeel",
        "project": "tripeel",
        "package": "tripeel",
        "short_summary": "Compiled triangle counts, cores and trusses, and weighted clustering.",
        "functions": {name: {} for name in FUNCTIONS},
    }
