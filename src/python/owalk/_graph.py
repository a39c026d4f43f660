"""A loaded graph, and the jobs that run on it."""

import secrets
import warnings
from collections.abc import Iterable, Mapping
from typing import Any, cast

import numpy

from ._download import Download
from ._errors import JobFailed, Note
from ._http import Body, field, route
from ._results import Scores, Verdict, read_scores, read_verdict
from ._session import Session, fresh_name
from ._types import type_names, typed_labels
from ._vertices import Vertices
from ._walks import Stored, Walks

POLL_SECONDS = 0.25
FEW_STARTS = 100


class Graph:
    """
    A job takes the options of its command as keywords, such as seed=1 or memory="8GB". With job="ID" the engine keeps the job and its
    result, and the same call finds them again.
    """

    def __init__(self, session: Session, info: dict[str, Any], vertices: Vertices) -> None:
        self.name: str = info["name"]
        self.info = info
        """What was loaded: vertices, edges, directed, weighted, deadEnds, ranges, format and notes."""
        self._session, self._vertices = session, vertices
        self._labels: list[Any] | None = None

    def __repr__(self) -> str:
        return f"<owalk.Graph {self.name!r}: {self.info['vertices']} vertices, {self.info['edges']} edges>"

    @property
    def labels(self) -> list[Any]:
        """The vertices, in the order of their indices in arrays of walks."""
        if self._labels is None:
            self._labels = self._vertices.of_cells(self._fetch(route("graphs", self.name, "labels")).decode().split("\n")[:-1])
        return self._labels

    def sample(self, length: int, *, per_vertex: int | None = None, starts: Iterable[Any] | None = None,
               p: float | None = None, q: float | None = None, types: Mapping[Any, Any] | None = None,
               metapath: Iterable[Any] | None = None, seed: int | None = None, **options: Any) -> Walks:
        """
        Independent walks of `length` steps, ten from each vertex by default. `p` and `q` make them node2vec's. With `types`, a mapping
        from vertices, they follow a `metapath` such as ["author", "paper", "author"].
        """
        options.update(length=length, per_vertex=per_vertex, starts=starts, p=p, q=q, types=types, metapath=metapath, seed=seed)
        if not self._session.is_local or "job" in options or not all(numpy.isscalar(value) or value is None for value in options.values()):
            return cast(Walks, self._run("sample", options))

        # Where the plan shows that nothing can be refused later, the walks are made when they are read. One seed makes them the same.
        options["seed"] = secrets.randbits(63) if seed is None else seed
        plan, question = self.plan("sample", **options), Body.of_json(self._fields(options))
        if plan["note"] or not any(way["method"] == plan["method"] == "stepping" and not way["refusal"] for way in plan["estimates"]):
            return cast(Walks, self._run("sample", options))
        return Walks(
            self._session, lambda: self.labels, lambda: cast(Stored, self._submit("sample", options)),
            lambda: Download(self._session.server, route("graphs", self.name, "sample", format="npy"), question))

    def pagerank(self, *, damping: float | None = None, error: float | None = None, top: int | None = None,
                 personalize: Iterable[Any] | Mapping[Any, float] | None = None, **options: Any) -> Scores:
        """Each vertex's rank, within `error` × the truth. `personalize` is the vertices to restart at, or a mapping to their weights."""
        return cast(Scores, self._run("pagerank", dict(options, damping=damping, error=error, top=top, personalize=personalize)))

    def related(self, starts: Iterable[Any] | None = None, *, top: int = 10, error: float | None = None, **options: Any) -> Scores:
        """
        For each start, or every vertex, the others with the greatest personalized PageRank. One that reaches none is left out. Scores
        are within `error` × max(truth, 1/n). Without it they are estimates, except that up to 100 starts are answered at once, with an
        error of 0.1.
        """
        fields = dict(options, top=top, error=error, starts=starts if starts is None or isinstance(starts, str) else list(starts))
        if starts is None or len(fields["starts"]) > FEW_STARTS or "job" in options:
            return cast(Scores, self._run("related", fields))
        return read_scores(self._fetch(route("graphs", self.name, "related"), Body.of_json(self._fields(fields))), self._vertices)

    def community(self, personalize: Iterable[Any] | Mapping[Any, float], *, max_size: int | None = None, **options: Any) -> Scores:
        """The community around some seeds, with each member's personalized PageRank ÷ degree. Its report has the conductance."""
        return cast(Scores, self._run("community", dict(options, personalize=personalize, max_size=max_size)))

    def bipartite(self, **options: Any) -> Verdict:
        """Rejects with an odd cycle. With exact=True, an acceptance is certain too."""
        return cast(Verdict, self._run("bipartite", options))

    def cycle(self, **options: Any) -> Verdict:
        """Rejects with a cycle, if it finds one. With exact=True, an acceptance is certain too."""
        return cast(Verdict, self._run("cycle", options))

    def expansion(self, alpha: float, **options: Any) -> Verdict:
        """Tests whether the graph is an `alpha`-expander."""
        return cast(Verdict, self._run("expansion", dict(options, alpha=alpha)))

    def run(self, kind: str, **options: Any) -> Walks | Scores | Verdict:
        """Runs a job of any kind that the engine has."""
        return self._run(kind, options)

    def plan(self, kind: str, **options: Any) -> dict[str, Any]:
        """What a job would cost by each method, without running it."""
        return dict(self._session.server.call("POST", route("plan"), self._job(kind, options)))

    def delete(self) -> None:
        """Frees the graph, with its jobs and their results."""
        self._session.server.call("DELETE", route("graphs", self.name, force=True))

    def _run(self, kind: str, options: dict[str, Any]) -> Walks | Scores | Verdict:
        result = self._submit(kind, options)
        return Walks(self._session, lambda: self.labels, lambda: cast(Stored, result)) if isinstance(result, Stored) else result

    def _submit(self, kind: str, options: dict[str, Any]) -> Stored | Scores | Verdict:
        named = options.get("job")
        job, request = fresh_name() if named is None else named, self._job(kind, {**options, "job": None})
        temporary = route("jobs", job) if named is None else None
        with self._session.making(temporary):
            status = self._finish(job, self._session.server.call("PUT", route("jobs", job), request))
            for note in ([status["note"]] if status["note"] else []) + status["report"]["notes"]:
                warnings.warn(note, Note, stacklevel=4)
            if status["form"] == "walks":
                walks = Stored(route("jobs", job, "result", format="npy"), status["report"])
                self._session.delete_with(walks, temporary)
                return walks
            result: Scores | Verdict
            if status["form"] == "table":
                result = read_scores(self._fetch(route("jobs", job, "result")), self._vertices)
                result.report = status["report"]
            else:
                result = read_verdict(status["report"], self._vertices)
        self._session.delete(temporary)
        return result

    def _finish(self, job: str, status: dict[str, Any]) -> dict[str, Any]:
        with self._session.progress() as progress:
            while status["state"] in ("queued", "running"):
                stage = "waiting" if status["state"] == "queued" else f"round {status['rounds']}: {status['stage']}"
                progress.show(stage, status["progress"])
                status = self._session.server.call("GET", route("jobs", job, wait=POLL_SECONDS))
        if status["state"] != "completed":
            # The reply's status says whether it was the input's fault.
            self._session.server.call("GET", route("jobs", job, "report"))
            raise JobFailed(status["error"])
        return status

    def _fetch(self, path: str, question: Body | None = None) -> bytes:
        with Download(self._session.server, path, question) as download:
            return download.readall()

    def _job(self, kind: str, options: Mapping[str, Any]) -> Body:
        return Body.of_json({**self._fields(options), "graph": self.name, "kind": kind})

    def _fields(self, options: Mapping[str, Any]) -> dict[str, Any]:
        """Any collection is one of vertices, and any mapping one from vertices. Only a metapath's options name types."""
        def plain(value: Any) -> Any:
            if hasattr(value, "items"):
                return [[self._vertices.label_of(vertex), plain(given)] for vertex, given in value.items()]
            if isinstance(value, Iterable) and not isinstance(value, (str, bytes)):
                return [self._vertices.label_of(vertex) for vertex in value]
            return value.item() if isinstance(value, numpy.generic) else value

        special: dict[str, Any] = {"types": lambda types: typed_labels(types, self._vertices), "metapath": type_names}
        return {field(name): special.get(name, plain)(value) for name, value in options.items() if value is not None}
