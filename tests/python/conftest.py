"""These tests run on the installed wheel: .ci/python builds it, installs it, and runs them."""

import http.client
import json
import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pytest

import owalk

ROOT = Path(__file__).resolve().parents[2]
COMMAND = str(Path(sys.executable).with_name("owalk"))
TOKEN = "a-token-for-these-tests-only"


class Served:
    """The wheel's `owalk serve`."""

    def __init__(self, *flags: str) -> None:
        inherited = {name: value for name, value in os.environ.items() if not name.startswith("OWALK_")}
        self.process = subprocess.Popen(
            [COMMAND, "serve", "--port", "0", "--until-input-ends", *flags],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, env={**inherited, "OWALK_TOKEN": TOKEN})
        assert self.process.stdout
        self.url = self.process.stdout.readline().strip()
        self.port = int(self.url.rpartition(":")[2])

    def __enter__(self) -> "Served":
        return self

    def __exit__(self, *_: object) -> None:
        self.process.communicate(timeout=30)

    def call(self, method: str, path: str, body: str | dict[str, Any] | None = None) -> Any:
        connection = http.client.HTTPConnection("127.0.0.1", self.port)
        try:
            text = json.dumps(body) if isinstance(body, dict) else body or ""
            connection.request(method, path, text.encode(), {"Authorization": f"Bearer {TOKEN}"})
            return json.loads(connection.getresponse().read() or "null")
        finally:
            connection.close()


@pytest.fixture(scope="session")
def served() -> Iterator[Served]:
    with Served() as server:
        yield server


@pytest.fixture
def engine(served: Served) -> Iterator[owalk.Engine]:
    with owalk.connect(served.url, TOKEN) as connected:
        yield connected
