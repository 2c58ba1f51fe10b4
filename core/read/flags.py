"""Between the columns of a table and the way that a user names them in a flag."""

import re
from collections.abc import Sequence
from contextlib import suppress

from tripeel.core.errors import InputError, warn
from tripeel.core.read.rows import ReadOptions

_NUMBERS = "; a number is a column's name where one has it, and otherwise counts from 1"


def asked_names(options: ReadOptions) -> set[str]:
    """The columns that flags give by name, in lower case."""
    asked = (*(options.columns or ()), *options.further_columns)
    return {each.casefold() for each in asked if not each.isdecimal()}


def find_ids(names: Sequence[str], asked: tuple[str, str], where: str) -> tuple[int, int]:
    """The positions that `--columns` means."""
    source, target = (find_column(names, each, where) for each in asked)
    if source == target:
        raise InputError(f"{where}: --columns names the same column twice{_NUMBERS}")
    if all(map(str.isdecimal, asked)) and (asked[0] in names) != (asked[1] in names):
        warn(f"{where}: --columns picks {listed([names[source], names[target]])}{_NUMBERS}")
    return source, target


def find_column(names: Sequence[str], asked: str, where: str) -> int:
    if asked in names:
        return names.index(asked)
    if asked.isdecimal():
        if 1 <= int(asked) <= len(names):
            return int(asked) - 1
        raise InputError(f"{where}: no column {asked}; they are numbered from 1 to {len(names)}")
    folded = [name.casefold() for name in names]
    if asked.casefold() in folded:
        return folded.index(asked.casefold())
    if any(names):
        raise InputError(f"{where}: no column {asked!r}; it has {listed(names)}")
    raise InputError(f"{where}: no column {asked!r}; the columns have no names, so give numbers")


def columns_flag(names: Sequence[str], pair: tuple[int, int]) -> str:
    """A `--columns` that picks the pair, and that a shell passes on as it is printed."""
    ways = [[names[at] for at in pair], [str(at + 1) for at in pair]]
    ways += [[ways[0][0], ways[1][1]], [ways[1][0], ways[0][1]]]
    for way in ways:
        if all(re.fullmatch(r"\w[\w.-]*(?<!\.)", each) for each in way):
            with suppress(InputError):
                if tuple(find_column(names, each, "") for each in way) == pair:
                    return f"--columns {','.join(way)}"
    return f"--columns '{','.join(ways[0])}'"


def listed(names: Sequence[str]) -> str:
    shown = ", ".join(repr(name[:40]) for name in names[:12]) or "none"
    return f"{shown}, ..." if len(names) > 12 else shown


def unused_columns(names: Sequence[str], unused: Sequence[int]) -> str:
    """In a few words, for the summary."""
    if not unused:
        return ""
    shown = [names[at][:20] if names[at].isprintable() else "" for at in unused[:4]]
    words = ", ".join(name or str(at + 1) for name, at in zip(shown, unused, strict=False))
    if not any(shown):
        words = f"column{'s' if len(unused) > 1 else ''} {words}"
    return f"{words} and {len(unused) - 4:,} more" if len(unused) > 4 else words
