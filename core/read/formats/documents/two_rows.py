"""Two long rows of text: the sources, and below them the targets."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from tripeel.core.errors import InputError
from tripeel.core.read.formats.documents.base import Content, Document, ids_of
from tripeel.core.read.formats.documents.matrix import counts_up, delimiter_of, numbered_records
from tripeel.core.read.formats.start import Start
from tripeel.core.read.names import well_known_pair
from tripeel.core.read.text.sample import split
from tripeel.core.read.words import WHOLE_NUMBER

_MANY_IDS = 32


@dataclass(frozen=True)
class TwoRows(Document):
    title: ClassVar[str] = "two rows of ids"
    row: ClassVar[str] = "column"

    @staticmethod
    def fits(start: Start) -> bool:
        if (
            not start.may_guess
            or start.suffix.startswith(".adj")
            or len(start.records) not in (1, 2)
        ):
            return False
        rows = [split(line, delimiter_of(start)) for line in start.records]
        named = len(rows) == 2 and well_known_pair([row[0] for row in rows if row])
        if len(rows[0]) < (3 if named else _MANY_IDS) or len({len(row) for row in rows}) > 1:
            return False
        return start.count_records(2) == 2

    @classmethod
    def parse(cls, start: Start) -> Content:
        name, delimiter = start.input.name, delimiter_of(start)
        rows = [split(line, delimiter) for _, line in numbered_records(cls.text(start))]
        if (
            len(rows) == 3
            and all(rows)
            and (start.options.header or counts_up(rows[0][not rows[0][0] :]))
        ):
            indexed = not rows[0][0] and counts_up([rows[1][0], rows[2][0]])
            rows = [row[indexed:] for row in rows[1:]]
        if len(rows) != 2 or len(rows[0]) != len(rows[1]):
            found = " and ".join(f"{len(row):,}" for row in rows) if len(rows) == 2 else ""
            cause = f"they have {found} ids" if found else f"there are {len(rows):,}"
            raise InputError(f"{name}: expected two rows of equal length, but {cause}")
        if named := rows[0] and well_known_pair([row[0] for row in rows]):
            rows = [rows[at][1:] for at in named]
        ids: Any = ids_of(words := rows[0] + rows[1])
        if not isinstance(ids, np.ndarray) and all(map(_is_float, words)):
            ids = np.array(words, np.float64)  # As np.savetxt writes integers.
        return Content(ids[: len(rows[0])], ids[len(rows[0]) :])


def _is_float(word: str) -> bool:
    return bool(WHOLE_NUMBER.fullmatch(word)) and "," not in word and not re.match(r"0\d", word)
