"""Marks that stand around a line's ids and are no part of them."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

from tripeel.core.read.text.sample import DELIMITERS, Sample, split
from tripeel.core.read.words import WHOLE_NUMBER

_ANY_SIGN = re.compile(r"\xa0|::|[)\]};,][ \t\x1a]*+$", re.MULTILINE)
_RATING = re.compile(r"\d+::\d+(::[\d.]+)+")
_STRING = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
_RECORD = re.compile(r"\s*\w*[(\[{](.*)[)\]}][\s,;\x1a]*", re.ASCII)
_TOKEN = re.compile(rf"(?<![^\s,=:(\[{{])[ub]?(?:{_STRING})|.")
_KEYS = {"=": re.compile(r"\s*(\w+)="), ":": re.compile(r"\s*'([^':]+)':")}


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

    @staticmethod
    def of(sample: Sample, delimiter: str | None) -> Punctuation:
        if not _ANY_SIGN.search("\n".join(line.text for line in sample.lines)):
            return Punctuation()
        texts = [line.text for line in sample.lines if not line.marked]
        # A title or a header may lack what the rows have.
        rows = texts[len(texts) > 2 :]
        most = 0.8 * len(rows)
        if delimiter is None and sum(bool(_RATING.fullmatch(text)) for text in rows) > most:
            return Punctuation(double_colons=True)
        records = [items for text in rows if len(items := _items(text)) > 1]
        if len(records) > most and delimiter in (None, ","):
            marks = (mark for mark, key in _KEYS.items() if all(map(key.match, records[0])))
            return Punctuation(records=True, key_mark=next(marks, ""))
        final = (
            mark
            for mark in ";,"
            if mark != delimiter and sum(_ends_with(text, mark) for text in rows) > most
        )
        found = Punctuation(terminator=next(final, ""))
        spaces = delimiter in (None, " ") and _separate([found._cleared(text) for text in rows])
        return replace(found, no_break_spaces=spaces)

    def cleared(self, sample: Sample) -> Sample:
        """The sample as `blank` would leave it."""
        if not (self.terminator or self.no_break_spaces or self.double_colons):
            return sample
        lines = [replace(line, text=self._cleared(line.text)) for line in sample.lines]
        return replace(sample, lines=[line for line in lines if line.text.strip()])

    def split(self, text: str, delimiter: str) -> list[str]:
        return self.fields(text) if self.records else split(self._cleared(text), delimiter)

    def _cleared(self, text: str) -> str:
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
        for item in _items(text) or [text]:
            value = (item.partition(self.key_mark)[2] if self.key_mark else item).strip()
            quoted = re.fullmatch(f"[ub]?({_STRING})", value)
            fields.append(quoted[1][1:-1] if quoted else value)
        return fields

    def names(self, text: str) -> list[str]:
        if not self.key_mark:
            return []
        keys = map(_KEYS[self.key_mark].match, _items(text))
        return [key[1] if key else "" for key in keys]


def _items(text: str) -> list[str]:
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


def _ends_with(text: str, mark: str) -> bool:
    """Whether the mark ends the line, and something else separates its fields."""
    rest = text.rstrip(f"{mark} \t")
    separated = any(each in rest for each in (*DELIMITERS, "\xa0"))
    return mark in text[len(rest) :] and mark not in rest and separated


def _separate(texts: list[str]) -> bool:
    """Whether no-break spaces stand between fields, and not within names."""
    inner = [text for text in texts if re.search(r"\S\xa0+\S", text)]
    if not inner or any(mark in text for text in inner for mark in ",;|\t"):
        return False
    if all(WHOLE_NUMBER.fullmatch(word) for text in inner for word in text.split()[:2]):
        return True
    widths = {len(text.split()) for text in texts}
    narrow = {len(re.findall("[^ ]+", text)) for text in texts}
    return len(widths) == 1 and (len(narrow) > 1 or narrow == {1})
