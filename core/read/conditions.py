"""The text of a `--where`. It is parsed, and never evaluated."""

from __future__ import annotations

import operator
import re
import unicodedata
from collections.abc import Callable
from decimal import Decimal
from typing import Any, NamedTuple

from tripeel.core.errors import UsageError

_COMPARISONS: dict[str, Callable[[Any, Any], Any]] = {
    "=": operator.eq,
    "in": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_SPELLINGS = {"==": "=", "<>": "!="}
_COLUMN = r"""\s*("[^"]+"|'[^']+'|`[^`]+`|[^=!<>]+?)"""
_SYMBOL = r"!=|<>|<=|>=|==|=|<|>"
# A column's name may hold the word "in", as "Amount in USD" does.
_FORMS = [rf"{_COLUMN}\s+({_SYMBOL})\s(.*)", rf"{_COLUMN}\s*({_SYMBOL}|(?<=\s)(?i:in)(?=\s))(.*)"]
_JOINED = re.compile(rf"(\s(?i:and|or)\s|[&|]+\s*)[^=!<>]+?({_SYMBOL}|\sin\s*[(\[])")
_NUMBER = re.compile(r"[-+]?(\d+(\.\d*)?|\.\d+)([eE][-+]?\d{1,3})?", re.ASCII)
_CODE = re.compile(r"[-+]?0\d")
_ITEM = re.compile(r"""\s*("[^"]*"|'[^']*'|[^,]*?)\s*(?:,|$)""")


class Condition(NamedTuple):
    column: str
    """By name, or by number from 1."""
    operator: str
    values: tuple[str, ...]
    """One, except for `in`."""

    @staticmethod
    def parse(text: Any) -> Condition:
        forms = (re.fullmatch(form, text, re.DOTALL) for form in _FORMS if isinstance(text, str))
        found = next(filter(None, forms), None)
        if not (found and found[1].strip() and found[3].strip(" ,()[]{}")) or found[3][0] in "<>=":
            raise UsageError(
                "where must be a column, one of = != < <= > >= in, and a value, "
                f"such as 'amount >= 100', not {text!r}"
            )
        name, value = found[2].lower(), unicodedata.normalize("NFC", found[3].strip())
        if _JOINED.search(re.sub(r"'[^']*'|\"[^\"]*\"", "", value)):
            raise UsageError(
                f"where takes one condition, and {text!r} seems to join several: give each by "
                "itself if all must hold, use `in` for a choice of values, or quote the value"
            )
        values = [value]
        if name == "in":
            listed = value[1:-1] if value[0] + value[-1] in ("()", "[]", "{}") else value
            values = list(filter(None, _ITEM.findall(listed)))
        return Condition(
            _unquoted(found[1].strip()), _SPELLINGS.get(name, name), tuple(map(_unquoted, values))
        )

    def __str__(self) -> str:
        return repr(f"{self.column} {self.operator} {','.join(self.values)}")

    @property
    def orders(self) -> bool:
        """It asks which of two values is the larger, and not only whether they are equal."""
        return self.operator[0] in "<>"

    @property
    def numbers(self) -> list[Decimal] | None:
        """Its values, if all are numbers."""
        plain = all(map(_NUMBER.fullmatch, self.values))
        return list(map(Decimal, self.values)) if plain else None

    @property
    def names_a_code(self) -> bool:
        """It asks for a value such as 007, which in text is not 7."""
        return not self.orders and any(map(_CODE.match, self.values))

    def holds(self, column: Any, values: list[Any]) -> Any:
        """For a column of NumPy, pandas or Spark, given the values in the column's own type."""
        compare, result = _COMPARISONS[self.operator], None
        for value in values:
            result = compare(column, value) if result is None else result | compare(column, value)
        return result


def _unquoted(text: str) -> str:
    quoted = len(text) > 1 and text[0] == text[-1] and text[0] in "\"'`"
    return text[1:-1] if quoted and text[0] not in text[1:-1] else text
