"""Broken connections, early refusals and TLS."""

import contextlib
import socket
import socketserver
import subprocess
import threading
from collections.abc import Iterator
from pathlib import Path

import networkx
import numpy
import pytest
from conftest import TOKEN, Served

import owalk


@contextlib.contextmanager
def cutting_proxy(port: int, reply_bytes: int, cuts: list[int]) -> Iterator[str]:
    """Passes requests on to a loopback port, and hangs up in any reply that is longer than `reply_bytes`."""
    class Relay(socketserver.BaseRequestHandler):
        def handle(self) -> None:
            with socket.create_connection(("127.0.0.1", port)) as server:
                threading.Thread(target=self.forward, args=[server], daemon=True).start()
                with server.makefile("rb") as reply:
                    self.request.sendall(start := reply.read(reply_bytes))
                if len(start) == reply_bytes:
                    cuts.append(reply_bytes)

        def forward(self, server: socket.socket) -> None:
            with contextlib.suppress(OSError):
                while data := self.request.recv(1 << 16):
                    server.sendall(data)

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Relay) as proxy:
        threading.Thread(target=proxy.serve_forever, args=[0.05], daemon=True).start()
        try:
            yield f"http://127.0.0.1:{proxy.server_address[1]}"
        finally:
            proxy.shutdown()


def test_downloads_go_on_where_they_broke(served: Served, engine: owalk.Engine) -> None:
    edges, cuts = numpy.array(networkx.gnm_random_graph(20_000, 40_000, seed=1).edges), list[int]()
    direct = engine.load(edges, undirected=True)
    with cutting_proxy(served.port, 400_001, cuts) as url, owalk.connect(url, TOKEN) as far:
        graph = far.load(edges, undirected=True)
        assert numpy.array_equal(graph.sample(9, per_vertex=2, seed=1).to_numpy(), direct.sample(9, per_vertex=2, seed=1).to_numpy())
        assert len(cuts) >= 3
        cuts.clear()
        assert graph.pagerank() == direct.pagerank()
        assert cuts


def test_an_upload_that_is_refused_midway_gives_the_reason(engine: owalk.Engine, tmp_path: Path) -> None:
    (tmp_path / "edges.csv").write_text("source,target,weight\na,b,-1\n" + "a,b,1\n" * 10_000_000)
    with pytest.raises(owalk.InvalidInput, match=r"edges\.csv, line 2"):
        engine.load(tmp_path / "edges.csv")


def test_https_needs_a_trusted_certificate_and_limits_are_told(tmp_path: Path) -> None:
    certificate, key = str(tmp_path / "cert.pem"), str(tmp_path / "key.pem")
    request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -noenc -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    subprocess.run(["openssl", *request.split(), "-keyout", key, "-out", certificate], check=True, capture_output=True)
    with Served("--https-cert", certificate, "--https-key", key, "--max-upload", "1KB") as server:
        with pytest.raises(owalk.Unreachable, match="certificate"):
            owalk.connect(server.url, TOKEN)
        with owalk.connect(server.url, TOKEN, ca_file=certificate) as engine:
            assert list(engine.load([("a", "b")]).pagerank()) == ["b", "a"]
            with pytest.raises(owalk.InvalidInput, match="limit of 1KB"):
                engine.load(numpy.zeros((2_000_000, 2), numpy.int64))
