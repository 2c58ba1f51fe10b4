"""A list of pairs."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

from tripeel.core.read.objects.slices import (
    explain_row,
    read_pair_slice,
    survey_slices,
)
from tripeel.core.read.rows import Parsed, ReadOptions
from tripeel.core.runtime.engine import Engine


def read_pairs(engine: Engine, pairs: Sequence[Any], options: ReadOptions) -> Parsed:
    survey = survey_slices(engine, len(pairs), partial(read_pair_slice, pairs, options), options)
    return survey.conclude("the list", ["list of pairs"], options, partial(explain_row, "the list"))
