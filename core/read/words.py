"""Fixed words: the names of shapes, and how numbers and missing values are written in text."""

import re

SHAPES = ("edges", "matrix", "two-rows", "adjacency", "metis", "sif")
"""The ways in which a table may hold a graph. The last two are only for text."""

WHOLE_NUMBER = re.compile(r"-?\d+([.,]0+)?|\d(\.\d+)?[eE]\+\d+", re.ASCII)

NUMBER = re.compile(r"-?(0|[1-9]\d*)([.,]\d+)?([eE][-+]?\d+)?")
INTEGER = re.compile(r"0|-?[1-9]\d{0,17}", re.ASCII)

NULLS = frozenset(
    {"na", "n/a", "<na>", "nan", "inf", "-inf", "null", "none", "nil", "\\n"}
    | {"#n/a", "#div/0!", "#name?", "#null!", "#num!", "#ref!", "#value!"}
)
"""How programs and spreadsheets write a missing number, in lower case."""

MISSING_LABELS = (
    *("NA", "N/A", "<NA>", "NaN", "nan", "NULL", "null", "None", "\\N"),
    *("#N/A", "#NAME?", "#REF!", "#VALUE!"),
)
"""How they write a missing label. The case counts, since Nan and Nil are names."""


def is_label(text: str) -> bool:
    return bool(text) and not NUMBER.fullmatch(text) and text.lower() not in NULLS
