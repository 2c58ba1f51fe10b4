"""Unpacking gzip, bz2, xz and zstd, to the last of a file's streams."""

from __future__ import annotations

import zlib
from collections.abc import Callable, Iterator
from typing import IO, Any

from tripeel.core.errors import InputError

SIGNATURES = {
    "gzip": rb"\x1f\x8b",
    "bz2": rb"BZh[1-9](1AY&SY|\x17rE8P\x90)",
    "xz": rb"\xfd7zXZ\x00",
    "zstd": rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18",
}

_READ = 1 << 16
_LONGEST_ZSTD_WINDOW = 1 << 31


def unpack(file: IO[bytes], compression: str, size: int, name: str) -> Iterator[bytes]:
    """Chunks of `size` bytes, but for the last. Raises InputError for damage anywhere."""
    import bz2
    import gzip
    import lzma

    try:
        if compression == "gzip":
            with gzip.open(file) as opened:
                yield from iter(lambda: opened.read(size), b"")
        elif compression == "zstd":
            yield from _evenly(_zstd(file, size, name), size)
        else:
            start = bz2.BZ2Decompressor if compression == "bz2" else lzma.LZMADecompressor
            yield from _evenly(_streams(file, start, size), size)
    except (EOFError, OSError, zlib.error, lzma.LZMAError) as error:
        if getattr(error, "errno", None):
            raise
        fault = f"the {compression} archive is truncated or damaged"
        raise InputError(f"{name}: {fault}; fetch it again") from error


def _streams(file: IO[bytes], start: Callable[[], Any], size: int) -> Iterator[bytes]:
    """`bz2.open` and `lzma.open` take padding, or a damaged stream, for the end of the file."""
    packed = b""
    while packed or (packed := file.read(_READ)):
        if not (packed := packed.lstrip(b"\0")):
            continue
        stream = start()
        while not stream.eof:
            if stream.needs_input and not (packed := packed or file.read(_READ)):
                raise EOFError
            yield stream.decompress(packed, size)
            packed = b""
        packed = stream.unused_data


def _zstd(file: IO[bytes], size: int, name: str) -> Iterator[bytes]:
    import pyarrow as pa

    done = 0
    with pa.CompressedInputStream(file, "zstd") as opened:
        try:
            while chunk := opened.read(size):
                done += len(chunk)
                yield chunk
        except OSError as error:
            if "too much memory" not in str(error):
                raise
            file.seek(0)
            for chunk in _long_zstd(file, name):
                yield chunk[done:]
                done = max(0, done - len(chunk))


def _long_zstd(file: IO[bytes], name: str) -> Iterator[bytes]:
    """Arrow refuses a window over 128 MiB, which `zstd --long` writes."""
    try:
        import zstandard
    except ImportError:
        raise InputError(
            f"{name}: a zstd archive with a long window needs zstandard: "
            "install tripeel with its [formats] extra"
        ) from None
    start = zstandard.ZstdDecompressor(max_window_size=_LONGEST_ZSTD_WINDOW).decompressobj
    frame, packed = None, b""
    # Little at a time, since there is no other bound on what comes out.
    while packed or (packed := file.read(1 << 11)):
        frame = frame or start()
        try:
            yield frame.decompress(packed)
        except zstandard.ZstdError as error:
            raise OSError from error
        frame, packed = (None, frame.unused_data) if frame.eof else (frame, b"")
    if frame:
        raise EOFError


def _evenly(chunks: Iterator[bytes], size: int) -> Iterator[bytes]:
    held = bytearray()
    for chunk in chunks:
        held += chunk
        while len(held) >= size:
            yield bytes(held[:size])
            del held[:size]
    if held:
        yield bytes(held)
