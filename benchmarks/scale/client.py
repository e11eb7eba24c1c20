import json
import time
from http.client import HTTPConnection, HTTPResponse, RemoteDisconnected
from typing import Any, NamedTuple
from urllib.parse import urlsplit


class Reply(NamedTuple):
    seconds: float
    body: Any
    backend: str | None


class Client:
    """Lighter than `requests`, whose own time would count on both sides of a ratio and flatter it."""

    def __init__(self, url: str, headers: dict[str, str]) -> None:
        parts = urlsplit(url)
        self._connection, self._root, self._headers = HTTPConnection(parts.netloc, timeout=120), parts.path, headers

    def get(self, path: str) -> Reply:
        try:
            return self._get(path)
        except (RemoteDisconnected, BrokenPipeError):
            # The server closes a connection that has been idle.
            self._connection.close()
            return self._get(path)

    def _get(self, path: str) -> Reply:
        start = time.perf_counter()
        self._connection.request("GET", self._root + path, headers=self._headers)
        response: HTTPResponse = self._connection.getresponse()
        content = response.read()
        seconds = time.perf_counter() - start
        if response.status != 200:
            raise RuntimeError(f"GET {path} answered {response.status}: {content[:200]!r}")
        return Reply(seconds, json.loads(content), response.getheader("X-Search-Backend"))
