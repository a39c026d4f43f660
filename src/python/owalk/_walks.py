"""Walks stay with the engine, and are fetched each time that they are read."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy
from numpy.typing import NDArray

from ._download import Download
from ._errors import InvalidInput, JobFailed
from ._files import NPY
from ._http import route
from ._session import Session

BATCH_CELLS = 1 << 20


class Walks:
    """Iterating gives each walk as a list of vertices, any number of times and never all in memory: a corpus for gensim."""

    def __init__(self, session: Session, job: str, report: dict[str, Any], labels: Callable[[], list[Any]]) -> None:
        self.report = report
        self._session, self._path, self._labels = session, route("jobs", job, "result", format="npy"), labels
        self._shape: tuple[int, int] | None = None

    @property
    def labels(self) -> list[Any]:
        """labels[i] is the vertex that i stands for in an array of walks. It is the same for all walks of one graph."""
        return self._labels()

    @property
    def shape(self) -> tuple[int, int]:
        """The number of walks, and the vertices in a full one."""
        if self._shape is None:
            with Download(self._session.server, self._path) as download:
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
        with Download(self._session.server, self._path) as download, self._session.progress() as progress:
            walks = numpy.empty(self._read_shape(download), numpy.int32)
            _fill(download, walks, lambda share: progress.show("fetching", share))
            return walks

    def batches(self, size: int) -> Iterator[NDArray[numpy.int32]]:
        """The rows of `to_numpy`, so many at a time. The last batch may be smaller."""
        if size < 1:
            raise InvalidInput(f"A batch must have at least one walk, not {size}.")
        return self._batches(lambda _: size)

    def _batches(self, size_for: Callable[[int], int]) -> Iterator[NDArray[numpy.int32]]:
        with Download(self._session.server, self._path) as download:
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
