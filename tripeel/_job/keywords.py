"""Messages are written with the command line's flags. Python callers get them with keywords."""

import re
from collections.abc import Collection

from tripeel.core.read.formats.known import format_names

SHARED = {
    *("backend", "cluster", "workers", "partitions", "task_memory", "memory", "conf", "seed"),
    *("storage_options", "columns", "header", "delimiter", "encoding", "on_bad_rows", "max_id"),
    *("format", "bipartite", "method", "output", "verbatim", "where", "weight", "combine"),
}
"""What a function may take through `**options`, or pass on to another."""

_SWITCHES = {
    *("header", "bipartite", "verbatim", "exact", "explain", "per_edge", "raw_rows", "directed"),
}
_CHOICES = {
    "backend": r"dask|spark",
    "by": r"edges|triangles|truss",
    "cluster": r"local",
    "combine": r"sum|max|min|mean|count",
    "delimiter": r"comma|semicolon|space|tab|pipe",
    "format": "|".join(map(re.escape, sorted(format_names(), key=len, reverse=True))),
    "method": r"auto|broadcast|tiled|partitioned|exact|peel|search|three-round|r[a-z]+-[a-z]",
    "on_bad_rows": r"skip|error",
}
_SPELLED = {"-o": "output", "-C": "colors", "-k": "k", "--storage-option": "storage_options"}
_QUOTED_OR_FLAG = re.compile(
    r"""(?<!\w)(?:'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*")"""  # The user's own text, left alone.
    r"|(?<![^\s(])(--[a-z]+(?:-[a-z]+)*|-[oCk])(?=[\s,;)]|\.?$|\. )"
)
_VALUE = re.compile(r" ((?=[^\s;()]*(?:[\d=A-Z@]|,\w))[^\s;()]*\w)")
"""A word that is not English: it has a digit, a capital or a mark within it."""
_QUOTED_VALUE = re.compile(r""" ('(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*")""")


def with_keywords(message: str, own: Collection[str]) -> str:
    """`--on-bad-rows skip` becomes `on_bad_rows="skip"`. Other programs' flags stay."""
    parts, done = [], 0
    for match in _QUOTED_OR_FLAG.finditer(message):
        flag = match[1]
        if flag is None or match.start() < done:
            continue
        name = _SPELLED.get(flag, flag.removeprefix("--no-").lstrip("-").replace("-", "_"))
        if name not in SHARED and name not in own:
            continue
        end, value = match.end(), ""
        if name in _SWITCHES:
            value = str(not flag.startswith("--no-"))
        elif given := _value_after(name, message, end):
            end, value = given.end(), _as_python(name, given[1])
        parts += [message[done : match.start()], f"{name}={value}"]
        done = end
    # A message may have named both already.
    return re.sub(r"\b(\w+=\w+) \(\1\)", r"\1", "".join([*parts, message[done:]]))


def _value_after(name: str, message: str, at: int) -> re.Match[str] | None:
    choice = re.compile(rf" ({_CHOICES[name]})\b").match(message, at) if name in _CHOICES else None
    return choice or _QUOTED_VALUE.match(message, at) or _VALUE.match(message, at)


def _as_python(name: str, value: str) -> str:
    if name in ("conf", "storage_options") and "=" in value:
        return '{{"{}": "{}"}}'.format(*value.split("=", 1))
    return value if re.fullmatch(r"""\d+(\.\d+)?|[A-Z]|['"].*""", value) else f'"{value}"'
