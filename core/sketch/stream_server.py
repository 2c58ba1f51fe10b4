"""Serving a stream of integers on loopback. Every client gets it from its start."""

from __future__ import annotations

import os
import socket
import socketserver
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import count
from threading import Event, Thread
from time import monotonic
from typing import Any, Self

import numpy as np

from tripeel.core.errors import OutputError
from tripeel.core.jit.arrays import Array
from tripeel.core.sketch.kernels.zipf import MOST_DIGITS, alias_table, draw_lines

MAX_DISTINCT = 10**MOST_DIGITS - 1

Chunks = Callable[[int], Iterator[tuple[Array, int]]]
"""Gives the stream in pieces of at most so many lines: each one's text and number of lines."""

_HOST = "127.0.0.1"
_CHUNK_LINES = 1 << 16


def zipf_chunks(distinct: int, skew: float, salt: int, limit: int | None) -> Chunks:
    """Item k, from 1 to `distinct`, has a share in proportion to 1 / k^skew."""
    weights = np.arange(1, distinct + 1, dtype=np.float64) ** -skew
    table = alias_table(weights / weights.mean())
    draw_lines(table, 0, 1)  # Compiled before any client waits.

    def chunks(step: int) -> Iterator[tuple[Array, int]]:
        for start in count(0, step) if limit is None else range(0, limit, step):
            lines = step if limit is None else min(step, limit - start)
            yield draw_lines(table, (salt >> 2) + start, lines), lines

    return chunks


class StreamServer:
    """A running server. `close` stops it, and so does the end of a `with`."""

    def __init__(self, chunks: Chunks, port: int, rate: int | None) -> None:
        self._chunks = chunks
        self._rate = rate
        self._closed = Event()
        self._clients: set[socket.socket] = set()
        try:
            self._listener = _Listener((_HOST, port), self._serve)  # type: ignore[arg-type]
        except OSError as error:
            raise OutputError(f"cannot listen on {_HOST}:{port}: {error.strerror}") from error
        self.port: int = self._listener.server_address[1]
        self.address = f"tcp://{_HOST}:{self.port}"
        Thread(target=self._listener.serve_forever, args=(0.05,), daemon=True).start()

    def close(self) -> None:
        self._closed.set()
        self._listener.shutdown()
        self._listener.server_close()
        for client in list(self._clients):
            with suppress(OSError):
                client.shutdown(socket.SHUT_RDWR)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<stream server at {self.address}>"

    def _serve(self, client: socket.socket, *_: Any) -> None:
        self._clients.add(client)
        step = min(max(self._rate // 20, 1), _CHUNK_LINES) if self._rate else _CHUNK_LINES
        due = monotonic()
        try:
            for text, lines in self._chunks(step):
                if self._closed.wait(due - monotonic()):
                    break
                client.sendall(text.data)
                due += lines / self._rate if self._rate else 0
        except ConnectionError:  # The client has had enough.
            pass
        finally:
            self._clients.discard(client)


class _Listener(socketserver.ThreadingTCPServer):
    allow_reuse_address = os.name != "nt"  # There it would share a port that is in use.
    daemon_threads = True
