"""HTTP calls that end: by a deadline, at a size, and at the address that was given.

The time-out of `requests` is for each read, so a reply that trickles would never meet it. The
limits are therefore put on the socket, where they also cover headers and the bodies of refusals.
"""

import http.client
import io
import logging
import socket
import threading
import time
from typing import Any

import requests
from requests.adapters import HTTPAdapter
from urllib3 import HTTPConnectionPool, HTTPSConnectionPool
from urllib3.connection import HTTPConnection, HTTPSConnection

_call = threading.local()

# urllib3 logs the addresses that it calls, and a webhook's is a secret.
for _name in ("urllib3.connection", "urllib3.connectionpool"):
    logging.getLogger(_name).addFilter(lambda _: not getattr(_call, "deadline", None))


class ReplyTooLongError(Exception):
    pass


class _BoundedStream(io.RawIOBase):
    def __init__(self, stream: io.RawIOBase, connection: socket.socket) -> None:
        self._stream, self._connection = stream, connection

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int | None:
        if (left := _call.deadline - time.monotonic()) <= 0:
            raise TimeoutError
        self._connection.settimeout(left)
        size = self._stream.readinto(buffer)
        _call.bytes_left -= size or 0
        if _call.bytes_left < 0:
            raise ReplyTooLongError
        return size

    def close(self) -> None:
        self._stream.close()
        super().close()


class _BoundedResponse(http.client.HTTPResponse):
    def __init__(self, connection: socket.socket, *arguments: Any, **options: Any) -> None:
        super().__init__(connection, *arguments, **options)
        self.fp = io.BufferedReader(_BoundedStream(self.fp.detach(), connection))


class _PlainPool(HTTPConnectionPool):
    ConnectionCls = type("Plain", (HTTPConnection,), {"response_class": _BoundedResponse})


class _SecurePool(HTTPSConnectionPool):
    ConnectionCls = type("Secure", (HTTPSConnection,), {"response_class": _BoundedResponse})


class _BoundedAdapter(HTTPAdapter):
    def init_poolmanager(self, *arguments: Any, **options: Any) -> None:
        super().init_poolmanager(*arguments, **options)
        self.poolmanager.pool_classes_by_scheme = {"http": _PlainPool, "https": _SecurePool}

    def build_response(self, req: Any, resp: Any) -> requests.Response:
        # Never unpacked, as a small reply could swell without limit.
        resp.headers.discard("Content-Encoding")
        return super().build_response(req, resp)


class BoundedSession(requests.Session):
    """Follows no redirect, and takes no proxy or password from the environment."""

    def __init__(self) -> None:
        super().__init__()
        self.trust_env = False
        # Printers serve very few connections at once, so none is kept open.
        self.headers.update(
            {"Accept-Encoding": "identity", "Connection": "close", "User-Agent": "printplan"}
        )
        adapter = _BoundedAdapter()
        self.mount("http://", adapter)
        self.mount("https://", adapter)

    def call(
        self, method: str, url: str, seconds: float, most_bytes: int, **options: Any
    ) -> requests.Response:
        _call.deadline, _call.bytes_left = time.monotonic() + seconds, most_bytes
        try:
            return self.request(method, url, timeout=seconds, allow_redirects=False, **options)
        finally:
            _call.deadline = None
            self.cookies.clear()
