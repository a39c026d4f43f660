"""Measures the installed package, with the Python that has it. It prints ratios, and asserts only that answers are right.

    benchmark.py speed GRAPH [PAIRS]   from an array, beside the command and python-igraph; GRAPH is an edge list on numbers
    benchmark.py load [SECONDS]        50 callers on one loopback server, and its memory meanwhile
"""

import collections
import itertools
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy
from conftest import COMMAND, TOKEN, Served
from numpy.typing import NDArray

import owalk

LENGTH, PER_VERTEX, CALLERS = 80, 4, 50


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def compare(name: str, first: Callable[[], Any], second: Callable[[], Any], check: Callable[[Any, Any], None], pairs: int) -> None:
    """In turn, since a machine's speed drifts."""
    times = []
    for _ in range(pairs):
        (one, its), (other, theirs) = timed(first), timed(second)
        check(its, theirs)
        times.append((one, other))
    ratios = sorted(one / other for one, other in times)
    medians = " s and ".join(f"{statistics.median(side):.1f}" for side in zip(*times))
    print(f"{name}: {medians} s, ratio {statistics.median(ratios):.2f} ({ratios[0]:.2f} to {ratios[-1]:.2f})", flush=True)


def speed(path: str, pairs: str = "3") -> None:
    """Each of our runs starts and stops its own engine."""
    import igraph

    edges = numpy.fromfile(path, numpy.int64, sep=" ").reshape(-1, 2)

    def our_walks() -> NDArray[numpy.int32]:
        with owalk.local() as engine:
            walks = engine.load(edges, undirected=True).sample(LENGTH, per_vertex=PER_VERTEX, seed=1)
            assert walks.labels
            return walks.to_numpy()

    def command_walks() -> Path:
        flags = f"--undirected --length {LENGTH} --per-vertex {PER_VERTEX} --seed 1"
        subprocess.run([COMMAND, "sample", path, *flags.split(), "-o", output], check=True, capture_output=True)
        return output

    def same_walks(ours: NDArray[numpy.int32], file: Path) -> None:
        assert numpy.array_equal(ours, numpy.load(file, mmap_mode="r"))
        file.unlink()

    def our_ranks() -> owalk.Scores:
        with owalk.local() as engine:
            return engine.load(edges, undirected=True).pagerank()

    def same_ranks(theirs: list[float], ours: owalk.Scores) -> None:
        # igraph makes a vertex of each gap in the ids, which scales all other ranks alike.
        expected = numpy.array(theirs)[list(ours)]
        assert numpy.allclose(list(ours.values()), expected / expected.sum(), rtol=1e-4, atol=0)

    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "walks.npy")
        compare("Walks: Python, and the command", our_walks, command_walks, same_walks, int(pairs))
    compare("PageRank: igraph, and ours", lambda: igraph.Graph(edges=edges).pagerank(), our_ranks, same_ranks, int(pairs))


def load(seconds: str = "60") -> None:
    with Served() as server, owalk.connect(server.url, TOKEN) as engine:
        shared = engine.load(numpy.random.default_rng(1).permutation(20_000).reshape(-1, 2) % 5000, undirected=True)
        ranks, end = shared.pagerank(), time.monotonic() + float(seconds)
        walks = [shared.sample(20, per_vertex=1, seed=seed).to_numpy() for seed in range(5)]

        def own_ring(caller: int) -> bool:
            ring = engine.load([(f"{caller}.{at}", f"{caller}.{(at + 1) % 7}") for at in range(7)])
            return list(ring.sample(9, per_vertex=1, starts=[f"{caller}.0"])) == [[f"{caller}.{step % 7}" for step in range(10)]]

        tasks: list[Callable[[int], bool]] = [
            own_ring,
            lambda _: shared.pagerank() == ranks,
            lambda caller: numpy.array_equal(shared.sample(20, per_vertex=1, seed=caller % 5).to_numpy(), walks[caller % 5]),
        ]

        def call(caller: int) -> list[bool]:
            turns = itertools.takewhile(lambda _: time.monotonic() < end, itertools.count(caller))
            return [tasks[turn % len(tasks)](caller) for turn in turns]

        # A lost request must show, and not be made again.
        engine._session.server.outage_seconds = 0
        with ThreadPoolExecutor(CALLERS) as pool:
            callers, sizes = [pool.submit(call, caller) for caller in range(CALLERS)], []
            while time.monotonic() < end:
                time.sleep(0.5)
                sizes.append(int(Path(f"/proc/{server.process.pid}/statm").read_text().split()[1]) * 4096 >> 20)
        outcomes = collections.Counter(right for caller in callers for right in caller.result())
        print(f"{outcomes[True]} jobs right and {outcomes[False]} wrong, with {len(engine.jobs())} left behind")
        print("The server's greatest memory in each sixth of the time, in MB:", *(part.max() for part in numpy.array_split(sizes, 6)))
        assert not outcomes[False]


if __name__ == "__main__":
    MODES: dict[str, Callable[..., None]] = {"speed": speed, "load": load}
    if len(sys.argv) < 2 or sys.argv[1] not in MODES:
        sys.exit(__doc__)
    MODES[sys.argv[1]](*sys.argv[2:])
