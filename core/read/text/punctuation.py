"""Marks that stand around a line's ids and are no part of them."""

from __future__ import annotations

import re
from dataclasses import dataclass

from tripeel.core.read.text.fields import split

_BRACKETS = r"[\[({]?(.*?)[\])}]?;?$"
_STRING = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
_RECORD = re.compile(r"\s*\w*[(\[{](.*)[)\]}][\s,;\x1a]*", re.ASCII)
_TOKEN = re.compile(rf"(?<![^\s,=:(\[{{])[ub]?(?:{_STRING})|.")
KEYS = {"=": re.compile(r"\s*(\w+)="), ":": re.compile(r"\s*'([^':]+)':")}


@dataclass(frozen=True)
class Punctuation:
    records: bool = False
    """Each line is a saved tuple: `(1, 2)`, `Edge(1,2,1)` or `Row(src=1, dst=2)`."""
    key_mark: str = ""
    """What follows the name of each field of such a record."""
    terminator: str = ""
    """It ends each line, and separates nothing."""
    no_break_spaces: bool = False
    """They separate fields, as spaces do."""
    double_colons: bool = False
    """So do these, in MovieLens."""
    list_mark: str = ""
    """A pattern for what stands between a vertex and its neighbours, as in `1: 2, 3`."""

    @property
    def surrounds_fields(self) -> bool:
        return bool(self.records or self.terminator or self.no_break_spaces or self.double_colons)

    def split(self, text: str, delimiter: str) -> list[str]:
        if self.list_mark:
            text = re.sub(*self.list_rewrite(delimiter), text.strip(" "))
        return self.fields(text) if self.records else split(self.cleared(text), delimiter)

    def list_rewrite(self, delimiter: str) -> tuple[str, str]:
        """A pattern and its replacement, which leave only delimiters in a line with a list mark."""
        return f"^(.*?){self.list_mark}{_BRACKETS}", rf"\1{delimiter}\2"

    def cleared(self, text: str) -> str:
        """A line as `blank` would leave it."""
        if not (self.terminator or self.no_break_spaces or self.double_colons):
            return text
        return self.blank(f"{text}\n".encode()).decode().rstrip("\n \t")

    def blank(self, window: bytes) -> bytes:
        """Blanks in place of the marks, so that every byte keeps its position."""
        if self.no_break_spaces:
            window = window.replace(b"\xc2\xa0", b"  ")
        if self.double_colons:
            window = window.replace(b"::", b"  ")
        if mark := self.terminator.encode():
            window = re.sub(rb"%b(?=[%b \t]*[\r\n])" % (mark, mark), b"\n", window)
        return window

    def fields(self, text: str) -> list[str]:
        """Those of a record, unquoted. A line that is no record is one field."""
        fields = []
        for item in items_of(text) or [text]:
            value = (item.partition(self.key_mark)[2] if self.key_mark else item).strip()
            quoted = re.fullmatch(f"[ub]?({_STRING})", value)
            fields.append(quoted[1][1:-1] if quoted else value)
        return fields

    def names(self, text: str) -> list[str]:
        if not self.key_mark:
            return []
        keys = map(KEYS[self.key_mark].match, items_of(text))
        return [key[1] if key else "" for key in keys]


def items_of(text: str) -> list[str]:
    """What commas separate within the line's outer brackets, if one pair encloses it all."""
    record = _RECORD.fullmatch(text)
    items, depth = [""], 0
    for token in _TOKEN.findall(record[1]) if record else ():
        depth += (token in "([{") - (token in ")]}")
        if depth < 0:
            return []
        if token == "," and depth == 0:
            items.append("")
        else:
            items[-1] += token
    return items if record else []
