"""Feeding Spark's socket source at the pace of its query.

Left to itself, that source reads as fast as the server sends and keeps an object for each line
on the driver, so a fast server exhausts the heap. It also never tells that the server has gone.
Here it reads from a loopback socket instead, on which one line is a whole batch in base64.
"""

import socket
from base64 import b64encode
from collections.abc import Callable

from pyspark.sql import DataFrame, SparkSession, functions

from tripeel.core.sketch.stream import Batch

_HOST = "127.0.0.1"


class Relay:
    def __init__(self) -> None:
        self._listener = socket.create_server((_HOST, 0))
        self._listener.settimeout(0.2)
        self._connection: socket.socket | None = None

    def lines(self, session: SparkSession, batches: int) -> DataFrame:
        """What is sent, as the column `value`. A partition for each batch keeps the order."""
        port = self._listener.getsockname()[1]
        packed = session.readStream.load(
            format="socket", host=_HOST, port=port, numPartitions=batches
        )
        text = functions.unbase64("value").cast("string")
        return packed.select(functions.explode(functions.split(text, "\n")).alias("value"))

    def send(self, wave: list[Batch], check_query: Callable[[], None]) -> None:
        """`check_query` raises if the query has died, in which case nobody will connect."""
        while self._connection is None:
            try:
                self._connection = self._listener.accept()[0]
            except TimeoutError:
                check_query()
        self._connection.sendall(b"".join(b64encode(each.text.data[:-1]) + b"\n" for each in wave))

    def close(self) -> None:
        self._listener.close()
        if self._connection is not None:
            self._connection.close()
