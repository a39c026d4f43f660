"""The two ways to an engine, and loading graphs into it."""

import os
import warnings
from collections.abc import Iterator
from typing import Any

from . import _files, _sources, _vertices
from ._errors import InvalidInput, Note
from ._graph import Graph
from ._http import Body, Server, field, route
from ._process import LocalProcess
from ._progress import Progress
from ._session import Session, fresh_name

OUTAGE_SECONDS = 120


class Engine:
    """Holds graphs and runs jobs. Get one from `local` or `connect`. Closing it deletes the graphs and jobs that were given no name."""

    def __init__(self, session: Session) -> None:
        self._session = session

    def __enter__(self) -> "Engine":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def load(self, graph: Any, /, name: str | None = None, **options: Any) -> Graph:
        """
        Loads a path, networkx graph, scipy sparse matrix, DataFrame, edge array or list of edges. The options are the command's, such as
        undirected=True or weight="amount". With a name, the engine keeps the graph until it is deleted.
        """
        upload, chosen = _sources.prepare(graph, name is not None, options), fresh_name() if name is None else name
        files = [("graph", part) for part in upload.parts] + ([("vertices", upload.listed)] if upload.listed else [])
        body, filename = (files[0][1].body, files[0][1].name) if len(files) == 1 else (_files.form(files), upload.name)
        query = {"filename": filename, **{field(option): value for option, value in upload.options.items()}}
        temporary = route("graphs", chosen, force=True) if name is None else None
        with self._session.making(temporary), self._session.progress() as progress:
            info = self._session.server.call("PUT", route("graphs", chosen, **query), _watched(body, progress), repeat=False)
            loaded = Graph(self._session, info, upload.vertices)
        self._session.delete_with(loaded, temporary)
        for note in info["notes"]:
            if not note.startswith(_files.LIST_NAME):
                warnings.warn(note, Note, stacklevel=2)
        return loaded

    def graph(self, name: str) -> Graph:
        """A graph that the engine has already. Its vertices are its labels, as text."""
        return Graph(self._session, self._session.server.call("GET", route("graphs", name)), _vertices.TEXT)

    def graphs(self) -> list[str]:
        """The names of the engine's graphs."""
        self._session.sweep()
        return [graph["name"] for graph in self._session.server.call("GET", route("graphs"))]

    def jobs(self) -> list[dict[str, Any]]:
        """The id, graph, state and progress of each of the engine's jobs."""
        self._session.sweep()
        return list(self._session.server.call("GET", route("jobs")))

    def delete_job(self, job: str) -> None:
        """Stops a job, and frees its result."""
        self._session.server.call("DELETE", route("jobs", job))

    def close(self) -> None:
        self._session.close()


def local(*, store: str | os.PathLike[str] | None = None, threads: int | None = None, progress: bool | None = None) -> Engine:
    """
    Starts an engine on this machine, which ends with this interpreter at the latest. With `store`, it keeps named graphs and jobs in
    that folder. Progress is shown on a terminal or in a notebook, unless `progress` says otherwise.
    """
    process = LocalProcess(None if store is None else os.path.abspath(store), threads)
    return Engine(Session(Server(process.url, process.token), progress, process, keeps_state=store is not None))


def connect(url: str, token: str | None = None, *,
            ca_file: str | os.PathLike[str] | None = None, trusted_network: bool = False, progress: bool | None = None) -> Engine:
    """
    Uses a cluster or `owalk serve`. The token is OWALK_TOKEN by default. `ca_file` holds the authority to trust for https, in place of
    the system's. Plain http is for loopback, unless the network is declared trusted.
    """
    token = os.environ.get("OWALK_TOKEN", "") if token is None else token
    try:
        server = Server(url, token.strip(), None if ca_file is None else os.fspath(ca_file), trusted_network)
    except OSError as error:
        raise InvalidInput(f"ca_file cannot be used: {error}") from None
    # A wrong address or token fails now. Only a server that has answered is waited for.
    server.call("GET", route("silos"))
    server.outage_seconds = OUTAGE_SECONDS
    return Engine(Session(server, progress))


def _watched(body: Body, progress: Progress) -> Body:
    def chunks() -> Iterator[bytes | memoryview]:
        sent = 0
        for chunk in body.chunks():
            yield chunk
            sent += len(chunk)
            progress.show("loading", sent / body.size)

    return Body(body.size, chunks, body.media_type)
