"""`tripeel.serve_stream`."""

import os
from collections.abc import Iterator
from contextlib import closing
from functools import partial
from math import inf
from numbers import Real

from tripeel._job.checks import check_integer, public
from tripeel.core.errors import InputError, UsageError
from tripeel.core.jit.arrays import Array
from tripeel.core.runtime.seeds import salt_for
from tripeel.core.sketch.stream import EVERY_LINE, LineStream
from tripeel.core.sketch.stream_server import MAX_DISTINCT, StreamServer, zipf_chunks
from tripeel.core.sketch.stream_sources import open_source


@public
def serve_stream(
    file: str | os.PathLike[str] | None = None,
    *,
    port: int = 0,
    limit: int | None = None,
    rate: int | None = None,
    distinct: int = 10_000,
    skew: float = 1.2,
    seed: int = 0,
) -> StreamServer:
    """Serve the lines of a file, or an endless Zipf stream, on 127.0.0.1 in the background.

    In the Zipf stream, item k of 1 to `distinct` has a share in proportion to `1 / k**skew`,
    and `seed` fixes the draws. Each client gets the same stream from its start: at most `limit`
    lines, at no more than `rate` a second. With `port` 0, the system picks a free port. The
    server has an `address` and a `port`, and runs until `close()` or the end of a `with`.

    >>> with tripeel.serve_stream(limit=1000, distinct=3) as server:
    ...     list(tripeel.sketch(server.address).frequencies)
    [1, 2, 3]
    """
    check_integer("port", port, least=0, most=65535)
    check_integer("limit", limit, least=0)
    check_integer("rate", rate, least=1)
    check_integer("distinct", distinct, least=1, most=MAX_DISTINCT)
    check_integer("seed", seed)
    if not isinstance(skew, Real) or not 0 <= skew < inf:
        raise UsageError(f"skew must be a number that is at least 0, not {skew!r}")
    if file is None:
        salt = salt_for(int(seed), "zipf")
        return StreamServer(zipf_chunks(distinct, float(skew), salt, limit), port, rate)
    path = os.path.abspath(file)
    if os.path.exists(path) and not os.path.isfile(path):
        raise InputError(f"{file}: only a regular file can be served to each client anew")
    open_source(path, None).close()
    return StreamServer(partial(_file_chunks, path, limit), port, rate)


def _file_chunks(path: str, limit: int | None, step: int) -> Iterator[tuple[Array, int]]:
    left = EVERY_LINE if limit is None else limit
    with (
        closing(open_source(path, None)) as source,
        closing(LineStream(source, 1 << 20, lambda: False)) as stream,
    ):
        while left and (batch := stream.take(min(step, left), EVERY_LINE)):
            left -= batch.lines
            yield batch.text, batch.lines
