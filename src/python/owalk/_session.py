"""What an engine's graphs and results share: the server, and the unnamed graphs and jobs to delete from it."""

import atexit
import contextlib
import os
import secrets
import weakref
from collections.abc import Iterator

from ._errors import Error
from ._http import Server
from ._process import LocalProcess
from ._progress import Progress, is_watched


def fresh_name() -> str:
    return f"python-{secrets.token_hex(8)}"


class Session:
    def __init__(self, server: Server, progress: bool | None, process: LocalProcess | None = None, keeps_state: bool = True) -> None:
        self._server, self._process, self._keeps_state = server, process, keeps_state
        self._shows_progress = is_watched() if progress is None else progress
        self._pid, self._is_closed = os.getpid(), False
        self._held: dict[str, int] = {}
        self._unwanted: list[str] = []
        atexit.register(self.close)

    @property
    def server(self) -> Server:
        if self._is_closed:
            raise Error("The engine is closed. Use its graphs and walks inside its `with` block.")
        return self._server

    @property
    def is_local(self) -> bool:
        return self._process is not None

    def progress(self) -> Progress:
        return Progress(self._shows_progress)

    @contextlib.contextmanager
    def making(self, path: str | None) -> Iterator[None]:
        """Takes on the deletion of something unnamed, before it exists. If making it fails or is interrupted, it is deleted at once."""
        self.sweep()
        if path is not None:
            self._held[path] = os.getpid()
        try:
            yield
        except BaseException:
            self.delete(path)
            raise

    def delete_with(self, owner: object, path: str | None) -> None:
        """The collector may run at any moment, so it only notes the path, and the next call deletes it."""
        if path is not None:
            weakref.finalize(owner, self._unwanted.append, path)

    def delete(self, path: str | None) -> None:
        """A forked process must not delete what its parent still uses. What cannot be deleted now is tried again on closing."""
        if path is not None and self._held.get(path) == os.getpid():
            with contextlib.suppress(Error):
                self.server.open("DELETE", path, repeat=False, allow=[404]).close()
                self._held.pop(path, None)

    def sweep(self) -> None:
        with contextlib.suppress(IndexError):
            while True:
                self.delete(self._unwanted.pop())

    def close(self) -> None:
        try:
            for path in reversed(list(self._held) if self._keeps_state else []):
                self.delete(path)
        finally:
            self._is_closed = True
            atexit.unregister(self.close)
            if self._process and self._pid == os.getpid():
                self._process.stop()
