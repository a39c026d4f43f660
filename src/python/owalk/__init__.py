"""Exact random walks, PageRank with a bound on every vertex, and graph tests.

    with owalk.local() as engine:
        graph = engine.load(source)
        ranks = graph.pagerank()
        walks = graph.sample(length=80).to_numpy()
"""

from ._engine import Engine, connect, local
from ._errors import Error, InvalidInput, JobFailed, Note, Unauthorized, Unreachable
from ._graph import Graph
from ._results import Scores, Verdict
from ._walks import Walks

__all__ = [
    "Engine", "Error", "Graph", "InvalidInput", "JobFailed", "Note", "Scores", "Unauthorized", "Unreachable", "Verdict", "Walks",
    "connect", "local",
]
