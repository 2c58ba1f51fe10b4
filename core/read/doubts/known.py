"""The list of doubts.

A source is read right, or the user is told what is doubtful and which flag settles it: by a
warning where the plain reading may be right, and by an error where it cannot be. A plain edge
list raises none of these.
"""

from collections.abc import Callable
from dataclasses import replace

from tripeel.core.errors import InputError, warn
from tripeel.core.read.doubts import columns, punctuation, shapes, sides, spellings
from tripeel.core.read.doubts.head import Doubt, Head

DOUBTS: list[Callable[[Head], Doubt | None]] = [
    punctuation.cut_brackets,
    punctuation.spaced_names,
    spellings.stray_marks,
    spellings.padded_numbers,
    spellings.two_cases,
    punctuation.pair_as_id,
    punctuation.rule_row,
    shapes.one_row,
    shapes.two_rows,
    shapes.matrix,
    shapes.long_rows,
    shapes.melted_matrix,
    shapes.count_line,
    shapes.packed_neighbours,
    shapes.neighbour_lists,
    columns.several_pairs,
    columns.row_numbers,
    columns.short_header,
    columns.attribute_as_id,
    sides.two_kinds,
    sides.unnamed_ratings,
]
"""Only the first that applies is raised, since it would explain those below it."""


def examine(head: Head, quiet: bool = False) -> tuple[tuple[int, int], bool]:
    """The id columns, and whether they are in doubt. `quiet` leaves out warnings, not errors."""
    if better := columns.better_pair(head):
        head = replace(head, ids=better)
    doubt = next(filter(None, (check(head) for check in DOUBTS)), None)
    if doubt and doubt.fatal:
        raise InputError(f"{head.where}: {doubt.text}")
    if doubt and not quiet:
        warn(f"{head.where}: {doubt.text}")
    return head.ids, doubt is not None
