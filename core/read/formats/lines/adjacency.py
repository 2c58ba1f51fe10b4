"""Neighbour lists: `1 2 3`, as NetworkX writes them, or `1: 2, 3`, `1 -> [2, 3]` and the like."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from tripeel.core.read.findings import Kind
from tripeel.core.read.formats.lines.base import LineFile, Text
from tripeel.core.read.formats.lines.window import Lines
from tripeel.core.read.formats.start import INTEGER, Start
from tripeel.core.read.text.sample import split

# What may stand between a vertex and its list. Python and Arrow both read these patterns.
_MARKS = (r"\s*:(?:\s+|$)", r"\s*->\s*", r":", r"\t")
_BRACKETS = r"[\[({]?(.*?)[\])}]?;?$"


@dataclass(frozen=True)
class Form:
    mark: str
    """Empty if only the delimiter follows the vertex."""
    delimiter: str

    @staticmethod
    def of(start: Start) -> Form:
        records = [re.sub(r'"[^"]*"', '""', line) for line in start.records[:300]]
        mark = next((each for each in _MARKS if _is_marked(records, each)), "")
        lists = "\n".join(
            re.split(mark, line, maxsplit=1)[-1] if mark else line for line in records
        )
        found = next(
            (each for each in "\t,;|" if each in lists.replace(";\n", "").rstrip(";")), " "
        )
        return Form(mark, start.options.delimiter or found)

    @property
    def rewrite(self) -> tuple[str, str]:
        """What turns a marked line into one with delimiters only."""
        return f"^(.*?){self.mark}{_BRACKETS}", rf"\1{self.delimiter}\2"

    def rows(self, start: Start) -> list[list[str]]:
        lines = (re.sub(*self.rewrite, line) if self.mark else line for line in start.records[:300])
        return [row for line in lines if (row := list(filter(None, split(line, self.delimiter))))]


@dataclass(frozen=True)
class Adjacency(LineFile):
    form: Form
    integers: bool
    """The first lines hold nothing else."""

    title: ClassVar[str] = "neighbour lists"
    lists_vertices: ClassVar[bool] = True

    @staticmethod
    def fits(start: Start) -> bool:
        if not start.may_guess or any('{"' in each or "{'" in each for each in start.records[:300]):
            return False
        if start.suffix in (".adj", ".adjlist"):
            return not any(each.endswith("{}") for each in start.records[:300])
        firsts = [re.split(r"[\t,;|]", line)[0] for line in start.records[:300]]
        if len(set(firsts)) < len(firsts):  # The quick way to rule out most edge lists.
            return False
        form = Form.of(start)
        rows = form.rows(start)
        heads, widths = {row[0] for row in rows}, {len(row) for row in rows}
        if len(rows) < 2 or len(heads) < len(rows) or max(widths) < 3:
            return False
        integers, whole = _all_integers(rows), start.whole and len(rows) == len(start.records)
        if form.mark and integers:
            return form.mark not in (":", r"\t") or len(widths) > 1  # 10:30 may be a time.
        if any(len(set(row[1:])) < len(row) - 1 for row in rows):
            return False
        # A weight or a time, unlike a neighbour, is seldom a vertex.
        vertices = {each for row in rows for each in row[: 2 if integers else 1]}
        further = [each in vertices for row in rows for each in row[1 if form.mark else 2 :]]
        share = sum(further) / len(further)
        if form.mark:
            return share >= 0.5 or (len(widths) > 4 and form.mark != r"\t")
        if integers and len(widths) > (3 if whole else 4):
            return True
        if len(widths) > 2 or 1 in widths:
            return share >= 0.8
        arcs = {(row[0], each) for row in rows for each in row[1:]}
        return max(widths) > 3 and all((b, a) in arcs for a, b in arcs)

    @classmethod
    def of(cls, start: Start) -> Self:
        form = Form.of(start)
        return cls(start.input, Text.of(start), form, _all_integers(form.rows(start)))

    def parse(self, lines: Lines) -> None:
        import pyarrow.compute as pc

        # NetworkX starts with the program's command line, straight after a #.
        lines.drop(lines.matching("^[#%]") & (self.integers | (lines.starts == 0)))
        lines.drop_comments()
        if self.form.mark:
            lines.text = pc.replace_substring_regex(lines.text, *self.form.rewrite)
        lines.refuse(lines.matching(r"^[,;|]|\{[\"'}]"), "expected a vertex and its neighbours")
        ids = lines.add_neighbours(lines.words(self.form.delimiter))
        if self.integers and not isinstance(ids, np.ndarray):
            odd = lines.matching(r'[^-\d\s,;|"]|\b0\d')
            lines.report(odd, "an id is not a plain integer, so all ids are text", Kind.NOTE)


def _is_marked(records: list[str], mark: str) -> bool:
    """Whether each line has the mark after its first field, or is a vertex alone."""
    if mark == r"\t":  # As MapReduce writes a key and its value.
        lists = any(re.search(r"\t.*\d[, ]+\d|\t.*\w,\w", line) for line in records)
        return lists and all(line.count("\t") <= 1 for line in records)
    head = r"-?\d+" if mark == ":" else r'(?:"[^"]*"|[^\t,;|"]+?)'
    marked = [line for line in records if re.match(head + mark, line)]
    if mark == ":" and any(line.count(":") > 1 for line in records):
        return False
    return bool(marked) and all(re.match(rf"{head}{mark}|[^\s,;]+$", line) for line in records)


def _all_integers(rows: list[list[str]]) -> bool:
    return all(INTEGER.fullmatch(each) for row in rows for each in row)
