"""A result as a stream of bytes that survives broken connections."""

import http.client
import io
from typing import Any

from ._errors import JobFailed, Unreachable
from ._http import BROKEN, Body, Server

MOST_BREAKS = 5
PIECE_BYTES = 1 << 22


class Download(io.RawIOBase):
    """Goes on where a connection broke. If it was the job that failed, asking again brings its message."""

    def __init__(self, server: Server, path: str, question: Body | None = None) -> None:
        self._reply: http.client.HTTPResponse | None = None
        self._server, self._path, self._offset = server, path, 0
        self._reply = server.open("POST" if question else "GET", path, question)
        self._version = self._reply.getheader("ETag")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        piece = memoryview(buffer)[:PIECE_BYTES]
        for _ in range(MOST_BREAKS):
            if self._reply is None or not piece:
                return 0
            try:
                count = self._reply.readinto(piece)
                # http.client takes an early end for the end, where a length was given.
                if count or not self._reply.length:
                    self._offset += count
                    return count
            except BROKEN:
                pass
            self._resume(self._reply)
        raise Unreachable(f"The download from {self._server.url} breaks again and again, at byte {self._offset}.")

    def readall(self) -> bytes:
        whole, piece = bytearray(), memoryview(bytearray(PIECE_BYTES))
        while count := self.readinto(piece):
            whole += piece[:count]
        return bytes(whole)

    def close(self) -> None:
        if self._reply is not None:
            self._reply.close()
        super().close()

    def _resume(self, broken: http.client.HTTPResponse) -> None:
        broken.close()
        if self._version is None:
            raise JobFailed("The answer broke off: the job or the connection has failed.")
        asked = {"Range": f"bytes={self._offset}-", "If-Range": self._version}
        self._reply = reply = self._server.open("GET", self._path, headers=asked, allow=[416])
        if reply.status != 206:
            reply.close()
            self._reply = None
            if reply.getheader("Content-Range") != f"bytes */{self._offset}":
                raise JobFailed("The download broke, and its result has been replaced since. Run the job again.")
