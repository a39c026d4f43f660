"""Requests to the HTTP API. Each has a connection of its own, so threads and forked processes can share a server."""

import contextlib
import http.client
import ipaddress
import json
import re
import socket
import ssl
import time
import urllib.parse
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from ._errors import InvalidInput, Unreachable, of_status

CONNECT_SECONDS = 15
BUSY_SECONDS = 600
BROKEN = (OSError, http.client.HTTPException)


@dataclass(frozen=True)
class Body:
    """Bytes that are made as they are sent, and can be made again."""

    size: int
    chunks: Callable[[], Iterator[bytes | memoryview]]
    media_type: str = "application/octet-stream"

    @staticmethod
    def of(data: bytes, media_type: str = "application/octet-stream") -> "Body":
        return Body(len(data), lambda: iter([data]), media_type)

    @staticmethod
    def of_json(fields: Mapping[str, object]) -> "Body":
        try:
            return Body.of(json.dumps(fields, allow_nan=False).encode(), "application/json")
        except (TypeError, ValueError) as error:
            raise InvalidInput(f"An option must be a finite number, text, or a list of vertices: {error}") from None


def route(*parts: str, **query: object) -> str:
    """A path under /v1. Any name stays one part of it."""
    def spell(value: object) -> str:
        return str(value).lower() if isinstance(value, bool) else ",".join(value) if isinstance(value, (tuple, list)) else str(value)

    if "" in parts:
        raise InvalidInput("A name cannot be empty.")
    path = "/".join(urllib.parse.quote(part, safe="", errors="surrogatepass") for part in parts)
    given = {name: spell(value) for name, value in query.items() if value is not None}
    return f"/v1/{path}?{urllib.parse.urlencode(given, errors='replace')}".rstrip("?")


def field(option: str) -> str:
    """The API's name for a keyword: per_vertex is perVertex."""
    return re.sub(r"_([a-z])", lambda letter: letter[1].upper(), option)


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


class Server:
    def __init__(self, url: str, token: str, ca_file: str | None = None, trusted_network: bool = False) -> None:
        parts = urllib.parse.urlsplit(url)
        if parts.scheme not in ("http", "https") or not parts.hostname or parts.username is not None:
            raise InvalidInput("The URL must be like https://HOST:PORT or http://127.0.0.1:PORT.")
        if parts.scheme == "http" and not trusted_network and not _is_loopback(parts.hostname):
            raise InvalidInput(f"The token would travel to {parts.hostname} in the clear. Use https, or pass trusted_network=True.")
        if not re.fullmatch("[!-~]+", token):
            raise InvalidInput("A token is needed, of visible ASCII characters. Pass token=, or set OWALK_TOKEN.")
        self.url = url
        self.outage_seconds = 0.0
        self._host, self._port, self._prefix, self._token = parts.hostname, parts.port, parts.path.rstrip("/"), token
        self._tls = ssl.create_default_context(cafile=ca_file) if parts.scheme == "https" else None

    def call(self, method: str, path: str, body: Body | None = None, *, repeat: bool = True) -> Any:
        """The JSON of a reply; None if it is empty."""
        with self.open(method, path, body, repeat=repeat) as reply:
            try:
                return json.loads(reply.read() or "null")
            except (*BROKEN, ValueError) as error:
                raise Unreachable(f"The reply of {self.url} is cut short, or is not the engine's: {error}") from None

    def open(self, method: str, path: str, body: Body | None = None, *,
             repeat: bool = True, headers: Mapping[str, str] | None = None, allow: Collection[int] = ()) -> http.client.HTTPResponse:
        """A reply whose body is still to be read. A busy server is asked again; with `repeat`, so is one that does not answer."""
        start, failed_at = time.monotonic(), None
        while True:
            try:
                reply = self._send(method, path, body, headers or {})
                if reply.status < 300 or reply.status in allow:
                    return reply
                with reply:
                    message = self._message(reply)
            except BROKEN as error:
                failed_at = failed_at or time.monotonic()
                if not repeat or time.monotonic() - failed_at >= self.outage_seconds:
                    raise Unreachable(f"The engine at {self.url} does not answer: {error}") from None
            else:
                if reply.status != 429 or time.monotonic() - start >= BUSY_SECONDS:
                    raise of_status(reply.status, message)
            time.sleep(1)

    def _send(self, method: str, path: str, body: Body | None, headers: Mapping[str, str]) -> http.client.HTTPResponse:
        connection = (http.client.HTTPSConnection(self._host, self._port, timeout=CONNECT_SECONDS, context=self._tls) if self._tls
                      else http.client.HTTPConnection(self._host, self._port, timeout=CONNECT_SECONDS))
        headers = {**headers, "Authorization": f"Bearer {self._token}", "Connection": "close"}
        if body:
            headers = {**headers, "Content-Type": body.media_type, "Content-Length": str(body.size)}
        try:
            connection.connect()
            # A reply may take as long as a job does, so only the system can tell a dead peer from a quiet one.
            connection.sock.settimeout(None)
            connection.sock.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
            # A server that refuses an upload stops reading it, and its reply says why.
            with contextlib.suppress(ConnectionError, ssl.SSLEOFError):
                connection.request(method, self._prefix + path, body.chunks() if body else None, headers)
            return connection.getresponse()
        except BaseException:
            connection.close()
            raise

    def _message(self, reply: http.client.HTTPResponse) -> str:
        try:
            return str(json.loads(reply.read(1 << 20))["detail"])
        except (ValueError, KeyError, TypeError):
            return f"{self.url} answered {reply.status} {reply.reason}."
