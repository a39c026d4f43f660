"""Every kind of source gives the graph that the user meant, in their own vertices. The right ranks are networkx's."""

import gzip
import subprocess
from pathlib import Path
from typing import Any

import networkx
import numpy
import pandas
import pytest
import scipy.sparse
from conftest import COMMAND

import owalk

AWKWARD = ["a,b", 'say "hi"', '"', "#tag", "% x", "vertex", "id", "007", "7", "a b", "x;y", "x|y", "back\\slash", "\\n", "é😀", "Route 66"]
UNPRINTABLE = ["", " padded ", "tab\t", "line\nbreak", "\0", "\u202e", "\ud800", "x" * 5000]
OBJECTS = [1, "1", (1, 2), ("a", (3,)), frozenset([4]), 2.5, b"bytes", -7, 2 ** 70]


def assert_ranks(graph: owalk.Graph, truth: networkx.Graph, weight: str | None = "weight") -> None:
    ranks, expected = graph.pagerank(), networkx.pagerank(truth, weight=weight, tol=1e-14, max_iter=1000)
    assert ranks == pytest.approx(expected, rel=2e-6)
    assert {(type(vertex), vertex) for vertex in graph.labels} == {(type(vertex), vertex) for vertex in truth}
    assert list(ranks.values()) == sorted(ranks.values(), reverse=True)


def weighted(vertices: list[Any], kind: type = networkx.DiGraph) -> networkx.Graph:
    """No two vertices look alike to PageRank, so that swapping any two would show."""
    random, graph = numpy.random.default_rng(1), kind()
    graph.add_nodes_from(vertices)
    for at, vertex in enumerate(vertices):
        graph.add_edge(vertex, vertices[(at + 1) % len(vertices)], weight=random.random() / 3)
        graph.add_edge(vertex, vertices[(at + 3) % len(vertices)], weight=random.random())
    graph.add_edge(vertices[0], vertices[0])
    return graph


@pytest.mark.parametrize("vertices", [list(range(-3, 9)), [2 ** 53 + at for at in range(8)], AWKWARD, UNPRINTABLE, OBJECTS])
@pytest.mark.parametrize("kind", [networkx.Graph, networkx.DiGraph])
def test_networkx_keeps_vertices_weights_and_direction(engine: owalk.Engine, vertices: list[Any], kind: type) -> None:
    truth = weighted(vertices, kind)
    assert_ranks(engine.load(truth), truth)


@pytest.mark.parametrize("alone", [[0], [0, 2, 1], AWKWARD, OBJECTS, *([label] for label in AWKWARD[:7])])
def test_networkx_keeps_isolated_vertices(engine: owalk.Engine, alone: list[Any]) -> None:
    truth = networkx.path_graph([100, 101, 102])
    truth.add_nodes_from(alone)
    assert_ranks(engine.load(truth), truth)


def test_networkx_without_edges_with_repeats_or_with_other_weights(engine: owalk.Engine) -> None:
    assert_ranks(engine.load(networkx.empty_graph("abc")), networkx.empty_graph("abc"))
    truth = networkx.MultiDiGraph([(1, 2, {"cost": 5}), (1, 2, {"weight": 9}), (1, 3, {}), (3, 1, {}), (2, 3, {"cost": 0})])
    with pytest.warns(owalk.Note, match="repeat|weigh zero"):
        assert_ranks(engine.load(truth, weight="cost"), truth, "cost")
        assert_ranks(engine.load(truth, unweighted=True), truth, None)
        assert_ranks(engine.load(truth, weight=None), truth, None)


def test_a_sparse_matrix_goes_from_row_to_column(engine: owalk.Engine) -> None:
    matrix = scipy.sparse.random(40, 40, density=0.04, random_state=1, format="csc") + scipy.sparse.eye(40, format="csc", k=0).multiply(
        numpy.arange(40) < 5)
    assert_ranks(engine.load(matrix), networkx.DiGraph(matrix))
    symmetric = matrix + matrix.T
    graph = engine.load(symmetric, undirected=True)
    assert_ranks(graph, networkx.Graph(symmetric))
    assert (graph.info["directed"], graph.info["edges"]) == (False, networkx.Graph(symmetric).number_of_edges())


def test_arrays_in_any_layout(engine: owalk.Engine) -> None:
    truth = weighted(list(range(10, 20)))
    rows = numpy.array(list(truth.edges(data="weight", default=1)))
    pairs = rows[:, :2].astype(numpy.int64)
    assert_ranks(engine.load(rows), truth)
    for array in (pairs, pairs.T, numpy.ascontiguousarray(pairs.T), pairs.astype(">u2"), numpy.repeat(pairs, 2, axis=0)[::2]):
        assert_ranks(engine.load(array), truth, None)
    assert_ranks(engine.load(pairs.astype(str)), networkx.relabel_nodes(truth, str), None)
    truth.add_nodes_from([0, 1])
    assert_ranks(engine.load(pairs, vertices=numpy.arange(2)), truth, None)


def test_data_frames_and_lists_of_edges(engine: owalk.Engine) -> None:
    for vertices in (list(range(8)), AWKWARD, [*UNPRINTABLE, "a", "a\0b"], OBJECTS):
        truth = weighted(vertices)
        edges = list(truth.edges(data="weight", default=1))
        frame = pandas.DataFrame(edges, columns=["Source", "Target", "Weight"])
        assert_ranks(engine.load(edges), truth)
        assert_ranks(engine.load(frame[["Target", "Weight", "Source"]]), truth)
    frame = pandas.DataFrame({"day": [1, 2, 3], "payer": list("abb"), "payee": list("bca"), "amount": [1, None, 3]}).astype(
        {"payer": "category", "amount": "Int64"})
    graph = engine.load(frame, source="payer", target="payee", weight="amount", default_weight=2)
    assert_ranks(graph, networkx.DiGraph([("a", "b"), ("b", "c", {"weight": 2}), ("b", "a", {"weight": 3})]))


@pytest.mark.filterwarnings("ignore::owalk.Note")
@pytest.mark.parametrize("name", ["edges.csv.gz", "lists.adj", "table", "graph.e"])
def test_a_path_is_read_as_the_command_reads_it(engine: owalk.Engine, tmp_path: Path, name: str) -> None:
    (tmp_path / "edges.csv.gz").write_bytes(gzip.compress(b'from,to\n"a\tb",c\\d\nc\\d,"""q"\n'))
    files = {"lists.adj": "1 2 3\n2 3 1\n", "graph.e": "1 2\n", "graph.v": "1\n2\n3\n",
             "table/_SUCCESS": "", "table/notes": "x y\n", "table/part-0": "a b\n", "table/k=é\"/part-1": "b c\n"}
    for file, text in files.items():
        (tmp_path / file).parent.mkdir(exist_ok=True)
        (tmp_path / file).write_text(text)
    flags = ["--length", "4", "--seed", "1", "-o", tmp_path / "walks.npy"]
    subprocess.run([COMMAND, "sample", tmp_path / name, *flags], check=True)

    walks = engine.load(tmp_path / name).sample(4, seed=1)
    assert numpy.array_equal(walks.to_numpy(), numpy.load(tmp_path / "walks.npy"))
    assert set(walks.labels) == {"edges.csv.gz": {"a\tb", "c\\d", '"q'}, "table": set("abc")}.get(name, set("123"))


def test_a_named_graph_has_labels_that_others_can_read(engine: owalk.Engine) -> None:
    engine.load(networkx.path_graph([("a", 1), 5, "x"]), name="a/b %2F ?")
    assert sorted(engine.graph("a/b %2F ?").labels) == ["('a', 1)", "5", "x"]
    engine.graph("a/b %2F ?").delete()
    with pytest.raises(owalk.InvalidInput, match="same"):
        engine.load(networkx.path_graph([1, "1"]), name="clash")


@pytest.mark.parametrize("source, options, naming", [
    ("no-such-file.txt", {}, "no such file"),
    (5, {}, "int is not"),
    ({"a": ["b"]}, {}, "dict is not"),
    (["ab", "bc"], {}, "an edge is"),
    ([("a", None)], {}, "None or NaN"),
    ([("a", ["b"])], {}, "hashable"),
    ([("a", "b", -1)], {}, "edge 1: .*negative"),
    ([(1, 2, 2), (2, 3)], {}, "edge 2: "),
    ([("a", "b", "heavy")], {}, "real numbers"),
    ([("a", "b")], {"sides": ("x", "y")}, "sides= does not apply"),
    ([], {}, "no vertices"),
    (numpy.ones((5, 5)), {}, "shape is"),
    (numpy.array([[0.5, 1]]), {}, "whole number"),
    (numpy.array([[0, 1]]), {"vertices": ["a"]}, "whole numbers"),
    (scipy.sparse.eye(2, 3), {}, "square"),
    (scipy.sparse.eye(2) * 1j, {}, "complex"),
    (networkx.path_graph(3), {"weight": "cost"}, "attribute 'cost'"),
    (networkx.path_graph(3), {"directed": True}, "no direction"),
    (pandas.DataFrame({"id": [1], "a": [2], "b": [3]}), {}, "source= and target="),
    (pandas.DataFrame({"a": [1, 2], "b": [2, None]}), {}, "row 1: a vertex is missing"),
])
def test_a_source_that_cannot_be_read_rightly_is_refused(engine: owalk.Engine, source: Any, options: dict[str, Any], naming: str) -> None:
    with pytest.raises(owalk.InvalidInput, match=naming):
        engine.load(source, **options)
    assert engine.graphs() == []
