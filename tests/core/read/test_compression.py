"""Every stream of a compressed file is read, once, or the file is refused."""

import bz2
import gzip
import lzma
import tempfile
from contextlib import closing

import pytest
import zstandard

from tests.reading import parse, read_quietly, rows_of, saved
from tripeel import InputError
from tripeel._job.engines import start_engine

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
