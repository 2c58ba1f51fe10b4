"""Ctrl-C ends a kernel that would otherwise run for years."""

import signal
import threading

import numpy as np
import pytest

from tests.graphs import packed, wheel
from tripeel.core.graph.csr import symmetric_csr
from tripeel.core.jit.stopping import stoppable
from tripeel.core.peeling.smallest.kernels.annealing import anneal

GRAPH = symmetric_csr([packed(wheel(50))], 51)


def cool(work):
    marks, needed = np.ones(51, np.bool_), np.arange(1, 53)
    return stoppable(anneal, GRAPH.offsets, GRAPH.neighbors, marks, needed, 52, (1.0, 0.1), work, 0)


@pytest.mark.parametrize("in_a_task", [False, True])
def test_ctrl_c_ends_a_kernel(dask_engine, in_a_task):
    _, edges = cool(100_000)
    threads = set(threading.enumerate())
    timer = threading.Timer(0.3, signal.pthread_kill, [threading.get_ident(), signal.SIGINT])
    timer.start()
    with pytest.raises(KeyboardInterrupt):
        dask_engine.load([10**18] * 3).map(cool).collect() if in_a_task else cool(10**18)
    timer.join()
    assert set(threading.enumerate()) <= threads
    assert cool(100_000)[1] == edges > 0
