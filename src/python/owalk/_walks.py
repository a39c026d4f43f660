"""Walks stay with the engine, and are fetched each time that they are read."""

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy
from numpy.typing import NDArray

from ._download import Download
from ._errors import InvalidInput, JobFailed
from ._files import NPY
from ._session import Session

BATCH_CELLS = 1 << 20


@dataclass(frozen=True)
class Stored:
    """A complete job's result."""

    path: str
    report: dict[str, Any]


class Walks:
    """Iterating gives each walk as a list of vertices, any number of times and never all in memory: a corpus for gensim."""

    def __init__(self, session: Session, labels: Callable[[], list[Any]], store: Callable[[], Stored],
                 stream: Callable[[], Download] | None = None) -> None:
        """
        `stream` makes the same walks without storing them, which is quicker. Its job holds memory until all is read, so it is only for
        `to_numpy`: a loop that waited in the middle for another job would wait for ever.
        """
        self._session, self._labels, self._store, self._stream = session, labels, store, stream
        self._stored = None if stream else store()
        self._shape: tuple[int, int] | None = None

    @property
    def report(self) -> dict[str, Any]:
        """The job's report, with its seed."""
        return self._result().report

    @property
    def labels(self) -> list[Any]:
        """labels[i] is the vertex that i stands for in an array of walks. It is the same for all walks of one graph."""
        return self._labels()

    @property
    def shape(self) -> tuple[int, int]:
        """The number of walks, and the vertices in a full one."""
        if self._shape is None:
            with self._download() as download:
                return self._read_shape(download)
        return self._shape

    def __len__(self) -> int:
        return self.shape[0]

    def __iter__(self) -> Iterator[list[Any]]:
        vertices = numpy.fromiter(self.labels, object, len(self.labels))
        for batch in self._batches(lambda width: max(1, BATCH_CELLS // width)):
            for walk, length in zip(vertices[batch].tolist(), (batch >= 0).sum(axis=1).tolist()):
                yield walk[:length]

    def to_numpy(self) -> NDArray[numpy.int32]:
        """A row for each walk, of indices into `labels`, with -1 after a dead end."""
        if self._stream and not self._stored:
            # A stream that breaks cannot say why. The stored job will.
            with contextlib.suppress(JobFailed):
                return self._read_all(self._stream())
        return self._read_all(self._download())

    def batches(self, size: int) -> Iterator[NDArray[numpy.int32]]:
        """The rows of `to_numpy`, so many at a time. The last batch may be smaller."""
        if size < 1:
            raise InvalidInput(f"A batch must have at least one walk, not {size}.")
        return self._batches(lambda _: size)

    def _result(self) -> Stored:
        self._stored = self._stored or self._store()
        return self._stored

    def _download(self) -> Download:
        return Download(self._session.server, self._result().path)

    def _read_all(self, download: Download) -> NDArray[numpy.int32]:
        with download, self._session.progress() as progress:
            walks = numpy.empty(self._read_shape(download), numpy.int32)
            _fill(download, walks, lambda share: progress.show("walks", share))
            # The stream ends when its job has been cleared away.
            download.read(1)
            return walks

    def _batches(self, size_for: Callable[[int], int]) -> Iterator[NDArray[numpy.int32]]:
        with self._download() as download:
            count, width = self._read_shape(download)
            for start in range(0, count, size_for(width)):
                batch = numpy.empty((min(size_for(width), count - start), width), numpy.int32)
                _fill(download, batch, lambda _: None)
                yield batch

    def _read_shape(self, download: Download) -> tuple[int, int]:
        NPY.read_magic(download)
        count, width = NPY.read_array_header_1_0(download)[0]
        self._shape = count, width
        return count, width


def _fill(download: Download, walks: NDArray[numpy.int32], advance: Callable[[float], None]) -> None:
    room, done = walks.reshape(-1).view(numpy.uint8).data, 0
    while done < len(room):
        count = download.readinto(room[done:])
        if count == 0:
            raise JobFailed("The walks end before their header says.")
        done += count
        advance(done / len(room))
