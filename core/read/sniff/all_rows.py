"""The doubts that a sample cannot show. They cost a pass only where the first one found a sign."""

from __future__ import annotations

import os
import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tripeel.core.errors import warn
from tripeel.core.read.locating.inputs import Input
from tripeel.core.read.rows import Parsed, Rows
from tripeel.core.read.text.lines import TextStream

if TYPE_CHECKING:
    import pyarrow as pa

_MOST = 1000
"""How many labels with padding are taken from a block."""
_FEWEST_MISSING = 5


def check_padding(parsed: Parsed) -> None:
    """Labels such as "ann" and "ann ", or "7" and "7.0" from a column that held floats."""
    if not parsed.extent.padded:
        return
    plain = sorted(
        {label for block in parsed.blocks.map(_plain_forms).collect() for label in block}
    )
    spellings: dict[str, str] = {}
    for block in parsed.blocks.map(_spellings, plain[: 20 * _MOST]).collect() if plain else ():
        for form, label in block:
            if spellings.setdefault(form, label) != label:
                one, other = sorted([label, spellings[form]])
                padding = '".0"' if other == f"{one}.0" else "spaces"
                warn(
                    f"the labels {one[:60]!r} and {other[:60]!r} differ only by {padding}, "
                    "and are read as two vertices; trim them if they are one"
                )
                return


def check_minus_one(parsed: Parsed) -> None:
    """Searches for neighbours, and joins that fill their gaps, write -1 where there is no id."""
    if parsed.extent.lowest != -1:
        return
    sources, targets = map(sum, zip(*parsed.blocks.map(_minus_ones).collect(), strict=True))
    if min(sources, targets) == 0 and (rows := sources + targets) >= _FEWEST_MISSING:
        warn(
            f"-1 may stand for a missing id in {rows:,} rows, but is read as a vertex; "
            "take those rows out, or name the ids with --columns to keep them"
        )


def check_many_graphs(file: Input) -> None:
    """The Open Graph Benchmark keeps many graphs in one file, and their sizes in another."""
    if file.remote or not re.fullmatch(r"edge\.csv(\.gz)?", os.path.basename(file.path)):
        return
    for path in Path(file.path).parent.glob("num-edge-list.csv*"):
        sizes = TextStream.of(Input(str(path), str(path), path.stat().st_size), None)
        if len(sizes.head(64).split()) > 1:
            warn(
                f"{file.name} holds many graphs, as {path.name} shows. Each is numbered from 0, so "
                "they are read as one; add to each graph's ids the number of vertices before it"
            )


def _minus_ones(rows: Rows) -> Any:
    return (rows.pairs < 0).sum(axis=0)


def _plain(labels: pa.Array) -> pa.Array:
    import pyarrow.compute as pc

    visible = pc.replace_substring_regex(labels, "[\u200b\ufeff]", "")
    visible = pc.replace_substring_regex(visible, r"^(-?\d+)\.0$", r"\1")
    return pc.utf8_trim_whitespace(pc.replace_substring_regex(visible, "[\xa0\u202f]", " "))


def _plain_forms(rows: Rows) -> list[str]:
    import pyarrow.compute as pc

    assert rows.labels is not None
    plain = _plain(rows.labels)
    return plain.filter(pc.not_equal(plain, rows.labels))[:_MOST].to_pylist()


def _spellings(rows: Rows, forms: list[str]) -> list[tuple[str, str]]:
    import pyarrow as pa
    import pyarrow.compute as pc

    assert rows.labels is not None
    plain = _plain(rows.labels)
    wanted = pc.is_in(plain, pa.array(forms, plain.type))
    found = (each.filter(wanted).to_pylist() for each in (plain, rows.labels))
    return list(zip(*found, strict=True))
