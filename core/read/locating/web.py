"""A file on a web server.

Through urllib, which sends a URL as it is given, obeys the proxy variables, and times each read
and not the whole download. Only GET is used, since a signed URL is signed for one method.
"""

from __future__ import annotations

import re
import ssl
import string
import zlib
from base64 import b64encode
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache
from http.client import HTTPResponse
from itertools import chain
from typing import Any
from urllib.error import HTTPError
from urllib.parse import quote, unquote_to_bytes, urlsplit
from urllib.request import (
    HTTPCookieProcessor,
    HTTPRedirectHandler,
    HTTPSHandler,
    Request,
    build_opener,
)

from tripeel.core.errors import UsageError
from tripeel.core.read.locating.ranges import Version
from tripeel.core.runtime.retries import GaveUp, Retries, retried

SILENCE_SECONDS = 25.0
_CHUNK = 1 << 20
_PLAIN_HEADERS = {"User-Agent": "tripeel"}
_OF_ONE_REQUEST = ("Host", "Range", "Proxy-authorization")
_WITH_THE_FILE = (200, 203, 206)
_PASSED_ON = ("", "identity", "gzip", "x-gzip", "zstd", "bzip2", "xz")
"""The content encodings that the readers know by their first bytes, as they do on a disk."""
_EXPIRED = (*range(300, 405), 410)
"""How a server turns down a signed URL or a cookie that has run out."""


@dataclass(frozen=True)
class WebFile:
    url: str = field(repr=False)
    headers: Mapping[str, str] = field(repr=False, hash=False)
    origin: WebFile | None = field(default=None, repr=False)
    """The address that the user gave, if it redirected to this one."""

    @staticmethod
    def of(url: str, options: Mapping[str, Any] | None) -> WebFile:
        """The options are headers, as in pandas, or hold them under `headers`, as in Dask."""
        headers = dict(options or {})
        headers |= headers.pop("headers", {})
        for name, value in headers.items():
            if not isinstance(value, str | int) or re.search(r"[\r\n]", str(value)):
                raise UsageError(f"a web server's storage options are headers, and {name} is none")
        if login := re.match(r"(\w+://)([^/?#]*)@(.*)", url, re.DOTALL):
            url = login[1] + login[3]
            headers["Authorization"] = f"Basic {b64encode(unquote_to_bytes(login[2])).decode()}"
        host = urlsplit(url).netloc
        before, _, rest = url.partition(host)
        # Only what cannot be sent at all is encoded: spaces, and letters beyond ASCII.
        url = before + host + quote(rest, safe=string.punctuation)
        return WebFile(url, {name: str(value) for name, value in headers.items()})

    def first_look(self) -> tuple[WebFile, Version | Iterator[bytes]]:
        """Where the file is, and its version, or all its content if it cannot be read by ranges.

        A redirect may lead to another mirror each time, so all ranges are asked of the first.
        """
        try:
            response, file = retried(lambda: self._follow(0, 1), first_contact=True)
        except HTTPError as error:
            if error.code != 416:  # An empty file has no first byte.
                raise
            return self, self._download()
        if response.status != 206:
            return file, file._download(response)
        with response:
            version = _version_of(response)
        by_ranges = "size" in version and _encoding(response) in _PASSED_ON
        return file, version if by_ranges else file._download()

    def version(self) -> Version:
        with retried(lambda: self._get(0, 1)) as response:
            return _version_of(response)

    def fetch(self, start: int, end: int) -> bytes:
        return b"".join(self._chunks(start, end))

    def _download(self, response: HTTPResponse | None = None) -> Iterator[bytes]:
        response = response or retried(lambda: self._get(0, None))
        encoding, chunks = _encoding(response), self._chunks(0, None, response)
        if encoding in _PASSED_ON:
            return chunks
        if encoding == "deflate":
            return _inflated(chunks)
        response.close()
        raise GaveUp(f"the server sends it with the encoding {encoding!r}: download it first")

    def _chunks(
        self, position: int, end: int | None, response: HTTPResponse | None = None
    ) -> Iterator[bytes]:
        """A range, or with no end the whole file. After a break it goes on where it was."""
        retries, checksum = Retries(), 0
        while True:
            try:
                with response or self._get(position, end) as body:
                    if end is not None and _encoding(body) not in _PASSED_ON:
                        raise GaveUp("the server has begun to send it with another encoding")
                    passed = _pass_over(body, position - _first_byte(body, position))
                    if end is None and passed != checksum:
                        raise GaveUp("the file changed while it was being downloaded")
                    while chunk := _read(body, _CHUNK if end is None else end - position):
                        yield chunk
                        position, retries = position + len(chunk), Retries()
                        checksum = zlib.crc32(chunk, checksum) if end is None else 0
                if end in (None, position):
                    return
                raise ConnectionError("the server sent less than was asked for")
            except Exception as error:
                response = None
                retries.pause_or_raise(error)

    def _get(self, start: int, end: int | None) -> HTTPResponse:
        try:
            return self._follow(start, end)[0]
        except HTTPError as error:
            if self.origin is None or error.code not in _EXPIRED:
                raise
        return self.origin._get(start, end)

    def _follow(self, start: int, end: int | None) -> tuple[HTTPResponse, WebFile]:
        """The answer at the end of any redirects, and the way to ask there directly."""
        wanted = {} if end is None else {"Range": f"bytes={start}-{end - 1}"}
        request = Request(self.url, headers={**_PLAIN_HEADERS, **self.headers, **wanted})
        redirects = _Redirects()
        opener = build_opener(redirects, HTTPCookieProcessor(), HTTPSHandler(context=_tls()))
        try:
            response = opener.open(request, timeout=SILENCE_SECONDS)
            if response.status not in (*_WITH_THE_FILE, None):  # A redirect to FTP has no status.
                raise HTTPError("", response.status, response.reason, response.headers, response)
        except HTTPError as error:
            error.close()
            raise
        if (last := redirects.last) is None:
            return response, self
        sent = {name: value for name, value in last.header_items() if name not in _OF_ONE_REQUEST}
        return response, WebFile(last.full_url, sent, origin=self)


class _Redirects(HTTPRedirectHandler):
    """The user's headers may hold a token, which is for the host that they named."""

    last: Request | None = None

    def redirect_request(self, *arguments: Any, **named: Any) -> Request | None:
        request, onward = arguments[0], super().redirect_request(*arguments, **named)
        if onward and urlsplit(onward.full_url)[:2] != urlsplit(request.full_url)[:2]:
            kept = ("Range", "User-agent")
            onward.headers = {name: onward.headers[name] for name in kept if name in onward.headers}
        self.last = onward
        return onward


@cache
def _tls() -> ssl.SSLContext:
    return ssl.create_default_context()


def _encoding(response: HTTPResponse) -> str:
    return response.headers.get("Content-Encoding", "").strip().lower()


def _inflated(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """Undo the encoding `deflate`. Some servers leave out zlib's header."""
    start = b""
    while len(start) < 2 and (chunk := next(chunks, b"")):
        start += chunk
    has_header = start[:1] and start[0] & 0x0F == 8 and int.from_bytes(start[:2]) % 31 == 0
    inflater = zlib.decompressobj(zlib.MAX_WBITS if has_header else -zlib.MAX_WBITS)
    for chunk in chain([start], chunks):
        while content := inflater.decompress(chunk, _CHUNK):
            yield content
            chunk = inflater.unconsumed_tail
    if not inflater.eof or inflater.unused_data:
        raise GaveUp("the server's compressed answer is cut short or damaged")


def _read(body: HTTPResponse, most: int) -> bytes:
    chunk = body.read1(min(most, _CHUNK)) if most else b""
    if most and not chunk and body.length:  # Python takes this for the end of the file.
        raise ConnectionError("the connection broke before the end of the file")
    return chunk


def _first_byte(body: HTTPResponse, asked: int) -> int:
    """Where an answer starts. A server may ignore the range at any time."""
    if body.status != 206:
        return 0
    stated = re.match(r"bytes (\d+)-", body.headers.get("Content-Range", ""))
    if not stated or int(stated[1]) > asked:
        raise GaveUp("the server sent another range than was asked for")
    return int(stated[1])


def _pass_over(body: HTTPResponse, count: int) -> int:
    """Read so many bytes, and return their checksum."""
    checksum = 0
    while chunk := _read(body, count):
        checksum, count = zlib.crc32(chunk, checksum), count - len(chunk)
    return checksum


def _version_of(response: HTTPResponse) -> Version:
    headers = response.headers
    stated = headers.get("Content-Range" if response.status == 206 else "Content-Length", "")
    size = stated.rpartition("/")[2]
    mark = "ETag" if "ETag" in headers else "Last-Modified"
    version: dict[str, Any] = {mark: headers[mark]} if mark in headers else {}
    return version | ({"size": int(size)} if size.isdecimal() else {})
