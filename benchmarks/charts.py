"""`python -m benchmarks.charts`: draw the README's chart from the tables in results/."""

import json
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from benchmarks.harness import RESULTS

DOCS = Path(__file__).parents[1] / "docs"
OURS, THEIRS = "#1f6feb", "#8c959f"


def _rows(suite: str, table: int = 0) -> list[dict[str, Any]]:
    found = json.loads((RESULTS / f"{suite}.json").read_text())[table]
    return [dict(zip(found["columns"], row, strict=True)) for row in found["rows"]]


def headline() -> Figure:
    rows, names = _rows("triangles"), ["tripeel", "GraphBLAS", "igraph", "NetworKit"]
    figure = Figure((9, 3.8), layout="constrained")
    figure.suptitle("Seconds to count the triangles of a graph in memory, on two cores")
    for axes, row in zip(figure.subplots(2, 2).flat, rows, strict=False):
        bars = axes.barh(names, [row[name] for name in names], color=[OURS, *[THEIRS] * 3])
        axes.bar_label(bars, fmt="{:.3g}", padding=3)
        axes.set_title(f"{row['Graph']}: {row['Edges'] / 1e6:.1f}M edges", loc="left", size=10)
        axes.set(xticks=[], xmargin=0.12)
        axes.invert_yaxis()
        axes.spines[["top", "right", "bottom"]].set_visible(False)
    return figure


if __name__ == "__main__":
    matplotlib.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "tripeel"})
    headline().savefig(DOCS / "headline.svg", metadata={"Date": None, "Creator": None})
