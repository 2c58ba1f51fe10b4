"""A web server and an S3 server on loopback, which count what they send and fail on request."""

import logging
import re
import time
import zlib
from contextlib import closing, contextmanager, suppress
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Event, Lock, Thread


class Server(ThreadingHTTPServer):
    """Serves `files`, by path, or passes each request on to the port `behind`.

    `fault(request)` may return a status to answer with, or one of "drop" (no answer), "cut" (half
    the body), "stall" (half the body, then silence), "slow", or "whole" (the range is ignored).
    An answer with such a status has `fault_headers` and `fault_body`. A file has `file_headers`.
    """

    request_queue_size = 64

    def __init__(self, behind=None):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.behind, self.files, self.requests = behind, {}, []
        self.fault = lambda request: None
        self.fault_headers, self.fault_body, self.file_headers = {}, b"", {}
        self.sent, self.counting, self.closed = 0, Lock(), Event()
        Thread(target=self.serve_forever, args=[0.01], daemon=True).start()

    def server_close(self):
        self.closed.set()
        self.shutdown()
        super().server_close()

    def handle_error(self, *_):
        """A client may leave at any time."""


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def log_message(self, *_):
        pass

    def answer(self):
        content = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        self.server.requests.append((self.command, self.path, dict(self.headers)))
        fault = self.server.fault(self)
        self.close_connection |= fault in ("drop", "cut", "stall")
        if fault == "drop":
            return
        if isinstance(fault, int):
            status, headers, body = fault, dict(self.server.fault_headers), self.server.fault_body
        else:
            status, headers, body = self._passed_on(content) or self._served(fault != "whole")
        self.send_response(status)
        for name, value in ({"Content-Length": len(body)} | headers).items():
            self.send_header(name, value)
        self.end_headers()
        if self.command != "HEAD":
            self._send(body[: len(body) // 2] if fault in ("cut", "stall") else body, fault)

    do_GET = do_HEAD = do_PUT = do_POST = do_DELETE = answer

    def _send(self, body, fault):
        step = len(body) // 10 + 1 if fault == "slow" else 1 << 16
        for start in range(0, len(body), step):
            with self.server.counting:
                self.server.sent += len(body[start : start + step])
            self.wfile.write(body[start : start + step])
            time.sleep(0.1 * (fault == "slow"))
        if fault == "stall":
            self.server.closed.wait()

    def _served(self, with_ranges):
        content = self.server.files.get(self.path.partition("?")[0])
        if content is None:
            return 404, {}, b""
        headers = {"ETag": f'"{zlib.crc32(content)}"'} | self.server.file_headers
        if not (with_ranges and "Range" in self.headers):
            return 200, headers, content
        first, last = map(int, re.findall(r"\d+", self.headers["Range"]))
        if first >= len(content):
            return 416, {}, b""
        body = content[first : last + 1]
        headers["Content-Range"] = f"bytes {first}-{first + len(body) - 1}/{len(content)}"
        return 206, headers, body

    def _passed_on(self, content):
        if self.server.behind is None:
            return None
        headers = {name: value for name, value in self.headers.items() if name != "Expect"}
        with closing(HTTPConnection("127.0.0.1", self.server.behind)) as connection:
            connection.request(self.command, self.path, content, headers)
            response = connection.getresponse()
            own = ("connection", "transfer-encoding", "server", "date")
            kept = {name: value for name, value in response.getheaders() if name.lower() not in own}
            return response.status, kept, response.read()


def s3_options(url):
    return {"endpoint_url": url, "key": "made-up", "secret": "made-up-too"}


@contextmanager
def s3_server():
    """Moto behind a `Server`, whose `options` lead through it, and whose `direct` does not."""
    from moto.server import ThreadedMotoServer
    from s3fs import S3FileSystem

    logging.getLogger("werkzeug").setLevel(logging.CRITICAL)
    moto = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    moto.start()
    try:
        port = moto.get_host_and_port()[1]
        with Server(behind=port) as server:
            server.options = s3_options(server.url)
            plain = s3_options(f"http://127.0.0.1:{port}")
            server.direct = S3FileSystem(use_listings_cache=False, **plain)
            with suppress(FileExistsError):  # Moto has one store for the whole process.
                server.direct.mkdir("edges")
            yield server
    finally:
        moto.stop()


def failing(fault, times, when=lambda request: True):
    """A `fault` for the first so many requests of some kind."""
    faults = iter([fault] * times)
    return lambda request: next(faults, None) if when(request) else None
