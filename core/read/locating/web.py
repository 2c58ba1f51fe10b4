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
from typing import Any
from urllib.error import HTTPError
from urllib.parse import quote, unquote_to_bytes, urlsplit
from urllib.request import HTTPRedirectHandler, HTTPSHandler, Request, build_opener

from tripeel.core.errors import UsageError
from tripeel.core.read.locating.ranges import Version
from tripeel.core.runtime.retries import GaveUp, Retries, retried

SILENCE_SECONDS = 25.0
_CHUNK = 1 << 20
_PLAIN_HEADERS = {"User-Agent": "tripeel"}


@dataclass(frozen=True)
class WebFile:
    url: str = field(repr=False)
    headers: Mapping[str, str] = field(repr=False, hash=False)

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

    def first_look(self) -> Version | Iterator[bytes]:
        """The file's version if the server sends byte ranges, and otherwise all its content."""
        try:
            response = retried(lambda: self._get(0, 1), first_contact=True)
        except HTTPError as error:
            if error.code != 416:  # An empty file has no first byte.
                raise
            return self._chunks(0, None)
        if response.status != 206:
            return self._chunks(0, None, response)
        with response:
            version = _version_of(response)
        return version if "size" in version else self._chunks(0, None)

    def version(self) -> Version:
        with retried(lambda: self._get(0, 1)) as response:
            return _version_of(response)

    def fetch(self, start: int, end: int) -> bytes:
        return b"".join(self._chunks(start, end))

    def _chunks(
        self, position: int, end: int | None, response: HTTPResponse | None = None
    ) -> Iterator[bytes]:
        """A range, or with no end the whole file. After a break it goes on where it was."""
        retries, checksum = Retries(), 0
        while True:
            try:
                with response or self._get(position, end) as body:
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
        wanted = {} if end is None else {"Range": f"bytes={start}-{end - 1}"}
        request = Request(self.url, headers={**_PLAIN_HEADERS, **self.headers, **wanted})
        opener = build_opener(_Redirects, HTTPSHandler(context=_tls()))
        try:
            return opener.open(request, timeout=SILENCE_SECONDS)
        except HTTPError as error:
            error.close()
            raise


class _Redirects(HTTPRedirectHandler):
    """The user's headers may hold a token, which is for the host that they named."""

    def redirect_request(self, *arguments: Any, **named: Any) -> Request | None:
        request, onward = arguments[0], super().redirect_request(*arguments, **named)
        if onward and urlsplit(onward.full_url)[:2] != urlsplit(request.full_url)[:2]:
            kept = ("Range", "User-agent")
            onward.headers = {name: onward.headers[name] for name in kept if name in onward.headers}
        return onward


@cache
def _tls() -> ssl.SSLContext:
    return ssl.create_default_context()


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
