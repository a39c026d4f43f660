"""The local engine lives as long as its interpreter, and no longer."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from conftest import TOKEN, Served

import owalk

ENDLESS = """
import owalk
engine = owalk.local(progress=True)
graph = engine.load([("a", "b")])
try:
    graph.pagerank(iterations=100_000, round_delay=50)
except KeyboardInterrupt:
    print(len(engine.jobs()), *graph.pagerank(), flush=True)
    input()
"""


def is_running(pid: int) -> bool:
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] != "Z"
    except OSError:
        return False


def test_a_long_call_shows_progress_stops_on_ctrl_c_and_a_kill_ends_the_engine() -> None:
    pipe = subprocess.PIPE
    with subprocess.Popen([sys.executable, "-c", ENDLESS], stdin=pipe, stdout=pipe, stderr=pipe, start_new_session=True) as user:
        try:
            assert user.stdout and user.stderr
            shown = b""
            while b"% round " not in shown:
                shown += (more := user.stderr.read(1))
                assert more, shown.decode()
            child = int(Path(f"/proc/{user.pid}/task/{user.pid}/children").read_text())

            # A terminal signals the whole group.
            os.killpg(user.pid, signal.SIGINT)
            assert user.stdout.readline() == b"0 b a\n"
            assert is_running(child)
        finally:
            user.kill()
    deadline = time.monotonic() + 60
    while is_running(child):
        assert time.monotonic() < deadline, "the engine outlived its interpreter"
        time.sleep(0.05)


def test_a_store_keeps_what_is_named_and_a_fork_takes_nothing_away(tmp_path: Path) -> None:
    with owalk.local(store=tmp_path) as engine:
        engine.load([(1, 2)], name="kept")
        walks = engine.load([("a", "b")]).sample(1, per_vertex=1, starts=["a"])
        if (child := os.fork()) == 0:
            try:
                seen = list(walks)
                engine.close()
                os._exit(seen != [["a", "b"]])
            finally:
                os._exit(2)
        assert os.waitpid(child, 0)[1] == 0
        assert list(walks) == [["a", "b"]]
        with pytest.raises(owalk.InvalidInput, match="in use"):
            owalk.local(store=tmp_path)
    with pytest.raises(owalk.Error, match="closed"):
        walks.to_numpy()
    with owalk.local(store=tmp_path) as engine:
        assert (engine.graphs(), engine.jobs(), list(engine.graph("kept").pagerank())) == (["kept"], [], ["2", "1"])


def test_connecting_needs_the_token_and_keeps_it_off_open_networks(served: Served) -> None:
    with pytest.raises(owalk.Unauthorized):
        owalk.connect(served.url, "not-the-token-of-this-server")
    # Both are refused before any connection is made.
    with pytest.raises(owalk.InvalidInput, match="in the clear"):
        owalk.connect("http://cluster.invalid:8000", TOKEN)
    with pytest.raises(owalk.InvalidInput, match="token"):
        owalk.connect(served.url, "two\r\nlines")
