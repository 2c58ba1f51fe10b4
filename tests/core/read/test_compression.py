"""Every stream of a compressed file is read, once, or the file is refused."""

import bz2
import gc
import gzip
import lzma
import tempfile
import threading
from contextlib import closing

import pytest
import zstandard

from tests.reading import parse, read_quietly, rows_of, saved
from tripeel import InputError
from tripeel._job.engines import start_engine
from tripeel.core.read.locating.inputs import Input
from tripeel.core.read.text import lines, ranges

PARTS = [[(n, n * 7919 % 1009) for n in range(start, start + 9000)] for start in (0, 9000)]
ROWS = PARTS[0] + PARTS[1]


def text(rows):
    return "".join(f"{a},{b}\n" for a, b in rows).encode()


def long_zstd(data):
    """As `zstd --long=28` writes from a pipe."""
    settings = zstandard.ZstdCompressionParameters(window_log=28, write_checksum=True)
    packer = zstandard.ZstdCompressor(compression_params=settings).compressobj()
    return packer.compress(data) + packer.flush()


PACKERS = [gzip.compress, bz2.compress, lzma.compress, zstandard.compress, long_zstd]


@pytest.mark.parametrize("pack", PACKERS)
def test_a_later_stream_is_read_or_refused(dask_engine, tmp_path, pack):
    first, second = (pack(text(part)) for part in PARTS)
    assert read_quietly(dask_engine, saved(tmp_path, first + second)) == ROWS
    for damaged in (b"?" + second[1:], second[:8] + bytes(20) + second[28:], second[:-3], b"x"):
        with pytest.raises(InputError, match="truncated or damaged"):
            parse(dask_engine, saved(tmp_path, first + damaged))


@pytest.mark.parametrize("pack", PACKERS[:3])
@pytest.mark.parametrize("padding", [4, 1 << 17])
def test_padding_between_streams(dask_engine, tmp_path, pack, padding):
    content = b"".join(pack(text(part)) + bytes(padding) for part in PARTS)
    assert read_quietly(dask_engine, saved(tmp_path, content)) == ROWS


def test_a_long_window_after_a_short_one(dask_engine, tmp_path):
    content = zstandard.compress(text(PARTS[0] * 9)) + long_zstd(text(PARTS[1]))
    assert read_quietly(dask_engine, saved(tmp_path, content)) == PARTS[0] * 9 + PARTS[1]


@pytest.fixture
def passes(monkeypatch, tmp_path):
    """How much text each reading of a compressed file has unpacked."""
    sizes, unpack = [], lines.unpack

    def counted(*arguments):
        sizes.append(size := [0])
        for chunk in unpack(*arguments):
            size[0] += len(chunk)
            yield chunk

    monkeypatch.setattr(lines, "unpack", counted)
    (tmp_path / "temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temporary"))
    return sizes


LARGE = ROWS * 20


def test_a_large_file_is_unpacked_once_into_a_copy_that_goes(tmp_path, passes):
    path = saved(tmp_path, gzip.compress(text(LARGE), 1))
    with closing(start_engine({"task_memory": "600kB"})) as engine:
        parsed = parse(engine, path)
        assert (rows_of(parsed), parsed.detected) == (LARGE, "gzip, comma-separated")
        assert len(parsed.blocks) > 1
    assert sum(size for [size] in passes) < 1.3 * len(text(LARGE))
    del engine, parsed
    gc.collect()
    assert not list((tmp_path / "temporary").glob("tripeel-*/0"))


@pytest.mark.parametrize("task_memory", ["600kB", "60kB"], ids=["sent", "unpacked by workers"])
def test_workers_that_cannot_see_the_copy(tmp_path, monkeypatch, task_memory):
    def in_sight(file):
        return not file.copied or threading.current_thread() is threading.main_thread()

    monkeypatch.setattr(Input, "is_in_sight", in_sight)
    monkeypatch.setattr(ranges, "_WORTH_PACKING", 1 << 16)
    rows = ROWS * 4
    path = saved(tmp_path, gzip.compress(text(rows), 0))
    with closing(start_engine({"task_memory": task_memory, "workers": 2})) as engine:
        assert read_quietly(engine, path) == rows
