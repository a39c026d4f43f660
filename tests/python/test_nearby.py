"""Communities and metapath walks, in the user's vertices."""

import json

import networkx
import numpy
import pytest
from conftest import Served

import owalk


def test_a_community_has_the_conductance_that_networkx_gives_it(engine: owalk.Engine) -> None:
    truth = networkx.relabel_nodes(networkx.ring_of_cliques(6, 5), lambda vertex: divmod(vertex, 5))
    members = engine.load(truth).community({(2, 3): 2, (2, 4): 1}, max_size=8)
    assert set(members) == {(2, at) for at in range(5)} and next(iter(members)) == (2, 3)
    assert members.report and members.report["conductance"] == pytest.approx(networkx.conductance(truth, members))


def test_metapath_walks_take_any_types_and_warn_of_what_they_leave_out(engine: owalk.Engine) -> None:
    truth = networkx.grid_2d_graph(4, 4)
    graph, types = engine.load(truth), {vertex: numpy.int64(sum(vertex) % 3) for vertex in truth}
    walks = list(graph.sample(7, types=types, metapath=[0, 1, 2, 1, 0], per_vertex=5, seed=1))
    assert len(walks) == 30 and max(map(len, walks)) == 8
    assert all([types[vertex] for vertex in walk] == [0, 1, 2, 1, 0, 1, 2, 1][:len(walk)] for walk in walks)
    assert all(networkx.is_path(truth, walk) for walk in walks)
    assert list(graph.sample(7, types=types, metapath="0,1,2,1,0", per_vertex=5, seed=1)) == walks

    with pytest.warns(owalk.Note) as notes:
        graph.sample(2, types={**types, (3, 3): None, "stray": 1}, metapath=[0, 1, 0])
    assert ["'stray'" in str(notes[0].message), "no type to 1" in str(notes[1].message)] == [True, True]
    with pytest.raises(owalk.InvalidInput, match="must end with its first type"):
        graph.plan("sample", length=2, types=types, metapath=(0, 1))


def test_types_are_an_object_or_pairs_and_are_part_of_a_jobs_identity(served: Served) -> None:
    served.call("PUT", "/v1/graphs/typed", "a p\np a\n")
    job = {"graph": "typed", "kind": "sample", "length": 3, "seed": 1, "metapath": ["A", "P", "A"], "types": {"a": "A", "p": "P"}}
    assert served.call("PUT", "/v1/jobs/typed", job)["id"] == "typed"
    assert served.call("PUT", "/v1/jobs/typed", job | {"types": [["p", "P"], ["a", "A"]], "metapath": "A,P,A"})["id"] == "typed"
    assert served.call("GET", "/v1/jobs/typed?wait=5")["report"]["steps"] == 30
    assert served.call("PUT", "/v1/jobs/typed", job | {"types": {"a": "P", "p": "A"}})["status"] == 409
    for types, cause in [([["a", "A"], ["a", "P"]], "has the types 'A' and 'P'"), (["a"], "--types needs"), ({}, "empty"), ("f", "needs")]:
        assert cause in json.dumps(served.call("POST", "/v1/plan", job | {"types": types}))
    served.call("DELETE", "/v1/graphs/typed?force=true")
