"""What the parser and the counting kernel get through, beside what the machine can stream."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from typing import Any

import numpy as np

from benchmarks.harness import Bench, Table, agree, clocked
from benchmarks.suites.reading import parse_rows
from tripeel._job.engines import start_engine
from tripeel.core.graph.orienting import PLAIN
from tripeel.core.graph.prepared import driver_threads, lists_of
from tripeel.core.graph.simple import clean
from tripeel.core.jit.bit_rows import LINE_BITS
from tripeel.core.read.files import read_files
from tripeel.core.read.rows import ReadOptions
from tripeel.core.runtime.machine import core_count
from tripeel.core.triangles.oriented import Oriented, for_counting


def run(bench: Bench) -> Iterator[Table]:
    path = bench.kronecker(20)
    size = path.stat().st_size

    def seconds(work: Callable[[Any], Any], items: Sequence[Any], answer: Any) -> float:
        with ThreadPoolExecutor(core_count()) as pool:
            timing = bench.repeat(lambda: clocked(lambda: sum(pool.map(work, items))))
        agree(timing.answer, answer)
        return timing.seconds

    with closing(start_engine({})) as engine:
        graph = clean(engine, read_files(engine, [str(path)], ReadOptions()))
        (oriented,) = for_counting(lists_of(graph, PLAIN)[0], driver_threads(graph))
    row_words, list_items = _work_of(oriented)
    ranges = oriented.equal_work_ranges(16)
    counting = seconds(lambda ranks: oriented.triangles(*ranks), ranges, oriented.triangles())

    with path.open("rb") as file:
        starts = range(0, size, 1 << 19)
        reading = seconds(lambda at: len(os.pread(file.fileno(), 1 << 19, at)), starts, size)
    memory = np.ones((16, 1 << (10 if bench.quick else 23)), np.uint64)
    streaming = seconds(lambda words: int(words.max()), memory, len(memory))
    cached = np.ones(1 << 20, np.uint64)  # 8 MiB, about the size of the hubs' rows.
    from_cache = seconds(lambda words: int(words.max()), [cached] * 128, 128)

    rates = {
        "tripeel parses text": size / seconds(parse_rows, [path], graph.edges),
        "Limit: the file's bytes, only read from the page cache": size / reading,
        f"tripeel intersects {row_words / 1e9:.2f} billion row words and {list_items / 1e9:.2f}"
        " billion list items": (8 * row_words + 4 * list_items) / counting,
        "Limit: streaming from main memory": memory.nbytes / streaming,
        "Limit: streaming from the last cache": 128 * cached.nbytes / from_cache,
    }
    rows = [[name, rate / 1e9, rate / 8e9] for name, rate in rates.items()]
    yield Table("Against the hardware, at scale 20", ["", "GB/s", "Billion words/s"], rows)


def _work_of(oriented: Oriented) -> tuple[int, int]:
    """The 64-bit words of hubs' rows, and the 32-bit items of lists, that one count reads."""
    uses = np.bincount(oriented.lists.neighbors, minlength=oriented.vertices)
    hubs = oriented.hubs
    words = (np.arange(hubs) // LINE_BITS + 1) * LINE_BITS // 64
    scanned = oriented.incoming.neighbors if oriented.incoming else oriented.lists.neighbors
    lengths = np.diff(oriented.lists.offsets.astype(int))
    return int(uses[:hubs] @ words), int(lengths[scanned[scanned >= hubs]].sum())
