"""Jobs take the user's vertices and give them back."""

import gc

import networkx
import numpy
import pytest

import owalk

GRID = networkx.grid_2d_graph(4, 5)


def test_walks_are_the_same_as_an_array_as_batches_and_as_lists(engine: owalk.Engine) -> None:
    truth = networkx.gnp_random_graph(60, 0.05, seed=1, directed=True)
    walks = engine.load(networkx.relabel_nodes(truth, lambda vertex: (vertex,))).sample(30, per_vertex=700, seed=1)
    array = walks.to_numpy()
    assert (array.dtype, array.shape, len(walks), walks.report["seed"]) == (numpy.int32, (42_000, 31), 42_000, 1)
    assert (array == -1).any()

    batches = list(walks.batches(10_000))
    assert [len(batch) for batch in batches] == [10_000] * 4 + [2000]
    assert numpy.array_equal(numpy.concatenate(batches), array)
    labels = walks.labels
    lists = [[labels[at] for at in row if at >= 0] for row in array.tolist()]
    assert list(walks) == lists == list(walks)
    assert all(truth.has_edge(one, other) for walk in lists for (one,), (other,) in zip(walk, walk[1:]))
    assert all(len(walk) == 31 or truth.out_degree(*walk[-1]) == 0 for walk in lists)


def test_a_local_engine_stores_walks_only_to_iterate_and_gives_the_same_either_way() -> None:
    with owalk.local() as engine:
        graph = engine.load(GRID)
        walks = graph.sample(50, q=2)
        array = walks.to_numpy()
        assert numpy.array_equal(walks.to_numpy(), array) and engine.jobs() == []
        assert numpy.array_equal(numpy.concatenate(list(walks.batches(7))), array) and len(engine.jobs()) == 1
        assert numpy.array_equal(graph.sample(50, q=2, seed=walks.report["seed"]).to_numpy(), array)
        assert not numpy.array_equal(graph.sample(50, q=2).to_numpy(), array)
        with pytest.raises(owalk.InvalidInput, match="--length must be"):
            graph.sample(0)
        with pytest.raises(owalk.InvalidInput, match="never end"):
            graph.sample(16_000_000, per_vertex=2_000_000_000)


def test_lists_of_vertices_are_the_users_own(engine: owalk.Engine) -> None:
    graph, restart = engine.load(GRID), {(0, 0): numpy.float32(3), (2, 3): 1}
    assert [walk[0] for walk in graph.sample(numpy.int64(3), starts=[(1, 1)], per_vertex=2)] == [(1, 1), (1, 1)]
    expected = networkx.pagerank(GRID, personalization=restart, tol=1e-14, max_iter=1000)
    assert graph.pagerank(personalize=restart) == pytest.approx(expected, abs=1e-6)

    asked, kept = graph.related([(0, 0)], top=2, seed=1), graph.related(top=2, seed=1)
    assert set(asked) == {(0, 0)} and set(kept) == set(GRID)
    assert set(asked[0, 0]) == set(kept[0, 0]) == set(GRID[0, 0])
    near = networkx.pagerank(GRID, personalization={(0, 0): 1}, tol=1e-14, max_iter=1000)
    for promised in graph.related([(0, 0)], top=2, error=1e-4), graph.related(top=2, error=1e-4):
        assert promised[0, 0] == pytest.approx({vertex: near[vertex] for vertex in GRID[0, 0]}, rel=1e-4)
    with pytest.raises(owalk.InvalidInput, match=r"no vertex \(9, 9\)"):
        graph.sample(3, starts=[(9, 9)])


def test_a_verdict_has_its_witness(engine: owalk.Engine) -> None:
    truth = networkx.cycle_graph([(at,) for at in range(5)])
    verdict = engine.load(truth).bipartite(exact=True)
    assert not verdict.accepted and verdict.witness and set(verdict.witness) == set(truth)
    assert engine.load(GRID).run("bipartite", exact=True).accepted
    with pytest.raises(TypeError):
        bool(verdict)


def test_errors_have_the_engines_message(engine: owalk.Engine) -> None:
    graph = engine.load(numpy.array([[1, 2]]))
    with pytest.raises(owalk.InvalidInput, match="--damping must be"):
        graph.pagerank(damping=2)
    with pytest.raises(owalk.InvalidInput, match="no option 'perVertx'"):
        graph.sample(3, per_vertx=1)
    with pytest.raises(owalk.InvalidInput, match="no vertex '3'"):
        graph.sample(3, starts=[3])
    with pytest.raises(owalk.InvalidInput, match="--starts needs a list"):
        graph.sample(3, starts="12")
    with pytest.raises(owalk.InvalidInput, match="finite"):
        graph.pagerank(damping=float("nan"))
    assert graph.plan("pagerank")["method"] == "power"
    assert engine.jobs() == []


def test_what_has_no_name_goes_with_its_object(engine: owalk.Engine) -> None:
    graph = engine.load(GRID)
    walks, named = graph.sample(3), graph.sample(3, job="kept").to_numpy()
    assert numpy.array_equal(graph.sample(3, job="kept").to_numpy(), named)
    del graph
    gc.collect()
    assert (len(engine.graphs()), len(engine.jobs()), len(walks.labels)) == (1, 2, len(GRID))
    engine.delete_job("kept")
    del walks
    gc.collect()
    assert (engine.graphs(), engine.jobs()) == ([], [])
