"""A NumPy array, or whatever turns into one."""

from __future__ import annotations

from typing import Any

import numpy as np

from tripeel.core.errors import InputError
from tripeel.core.read.doubts.tables import choose_columns
from tripeel.core.read.objects.matrices import is_adjacency_matrix, read_dense
from tripeel.core.read.objects.neighbours import read_lists
from tripeel.core.read.objects.slices import read_whole_columns
from tripeel.core.read.rows import Parsed, ReadOptions
from tripeel.core.runtime.engine import Engine

_NAME = "the array"


def read_array(engine: Engine, source: Any, options: ReadOptions) -> Parsed:
    array = source if np.ma.isMaskedArray(source) else np.asarray(source)
    unsure = options.format is None and options.columns is None
    if options.format == "matrix" or (unsure and array.ndim == 2 and is_adjacency_matrix(array)):
        return read_dense(engine, np.ma.filled(array, 0) if array is source else array, options)
    if options.format == "adjacency":
        return read_lists(engine, list(array), options)
    if options.format == "two-rows":
        if array.ndim != 2 or len(array) != 2:
            raise InputError(f"{_NAME} needs two rows of ids, but has shape {array.shape}")
        array = array.T
    if array.dtype.names:
        names = list(array.dtype.names)
        columns = [array[name] for name in names]
    elif array.size == 0:
        names, columns = ["", ""], [np.empty(0, np.int64)] * 2
    elif array.ndim != 2 or array.shape[1] < 2:
        raise InputError(f"{_NAME} needs a row for each edge, but has shape {array.shape}")
    elif len(array) in (2, array.shape[1]) and array.shape[1] > 3 and unsure:
        raise InputError(
            f"an array of shape {array.shape} may not have a row for each edge: pass array.T for "
            "two rows of ids, --format matrix for an adjacency matrix, or else --format edges"
        )
    else:
        names, columns = [""] * array.shape[1], list(array.T)
    ids = choose_columns(names, options, _NAME, lambda: columns)
    return read_whole_columns(engine, [columns[at] for at in ids], _NAME, "NumPy array", options)
