"""A NumPy array with a row for each edge."""

from __future__ import annotations

import numpy as np

from tripeel.core.errors import InputError
from tripeel.core.jit.arrays import Array
from tripeel.core.read.names import pick_columns
from tripeel.core.read.objects.slices import (
    read_whole_columns,
)
from tripeel.core.read.rows import Parsed, ReadOptions
from tripeel.core.runtime.engine import Engine


def read_array(engine: Engine, array: Array, options: ReadOptions) -> Parsed:
    name = "the array"
    if array.dtype.names:
        names = array.dtype.names
        columns = [array[names[at]] for at in pick_columns(names, options.columns, name)]
    elif array.size == 0:
        columns = [np.empty(0, np.int64)] * 2
    elif array.ndim != 2 or array.shape[1] < 2:
        raise InputError(f"the array needs a row for each edge, but has shape {array.shape}")
    elif len(array) in (2, array.shape[1]) and array.shape[1] > 3 and options.columns is None:
        raise InputError(
            f"an array of shape {array.shape} may not have a row for each edge: pass array.T for "
            "two rows of ids, np.argwhere(array) for an adjacency matrix, or else columns=(1, 2)"
        )
    else:
        array = array if np.ma.isMaskedArray(array) else np.asarray(array)
        picked = pick_columns([""] * array.shape[1], options.columns or (1, 2), name)
        columns = [array[:, at] for at in picked]
    return read_whole_columns(engine, columns, name, "NumPy array", options)
