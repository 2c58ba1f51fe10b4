"""Between the columns of a sample and the way that a user names them in a flag."""

import re
from collections.abc import Sequence
from contextlib import suppress

from tripeel.core.errors import InputError, warn
from tripeel.core.read.rows import ReadOptions
from tripeel.core.read.sniff.names import listed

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
