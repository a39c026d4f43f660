"""Scores and verdicts, in the user's own vertices."""

from dataclasses import dataclass, field
from typing import Any

from ._vertices import Vertices


class Scores(dict[Any, Any]):
    """A dict from each vertex to its score, best first. For `related`, from each start to such a dict."""

    report: dict[str, Any] | None = None
    """The job's report, with the bound on the scores' error. A query that is no job has none."""


@dataclass(frozen=True)
class Verdict:
    """The outcome of a test. A witness is a cycle of the graph, with each of its vertices once."""

    accepted: bool
    explanation: str
    witness: list[Any] | None
    report: dict[str, Any] = field(repr=False)

    def __bool__(self) -> bool:
        # `if graph.cycle():` would read as the opposite of what an acceptance means.
        raise TypeError("A verdict is neither true nor false. Use its .accepted or .witness.")


def read_scores(table: bytes, vertices: Vertices) -> Scores:
    """Each column of labels but the last is a level of dicts."""
    header, _, rows = table.decode().partition("\n")
    width, cells = header.count("\t") + 1, rows.replace("\n", "\t").split("\t")[:-1]
    *groups, keys = [vertices.of_cells(cells[column::width]) for column in range(width - 1)]
    entries = zip(keys, map(float, cells[width - 1::width]))
    if not groups:
        return Scores(entries)
    scores = Scores()
    for path, (vertex, score) in zip(zip(*groups), entries):
        level: dict[Any, Any] = scores
        for key in path:
            level = level.setdefault(key, {})
        level[vertex] = score
    return scores


def read_verdict(report: dict[str, Any], vertices: Vertices) -> Verdict:
    witness = None if report["witness"] is None else [vertices.vertex_of(label) for label in report["witness"]]
    return Verdict(report["verdict"] == "accept", report["explanation"], witness, report)
