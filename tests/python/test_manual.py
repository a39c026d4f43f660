"""The manual's Python is run, and the OpenAPI document is held against what the server says."""

import re
import subprocess
import sys
from pathlib import Path
from typing import Any

import jsonschema
import pytest
from conftest import ROOT, TOKEN, Served


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_examples_run_and_print_what_their_comments_show(served: Served, tmp_path: Path, page: str) -> None:
    """A page's blocks are one program. A comment after a print is how its line of output begins, up to any "…"."""
    blocks = re.findall(r"^```python\n(.*?)^```", (ROOT / page).read_text("utf-8"), re.MULTILINE | re.DOTALL)
    program = "".join(blocks).replace("http://127.0.0.1:8000", served.url)
    (tmp_path / "samples").symlink_to(ROOT / "samples")
    # Without PATH, no .NET but the wheel's can be found.
    ran = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, env={"OWALK_TOKEN": TOKEN}, capture_output=True, text=True)
    assert ran.returncode == 0, ran.stderr
    shown = re.findall(r"^\s*print\(.*\)  # ([^…\n]*)", program, re.MULTILINE)
    assert shown and [line[:len(start)] for line, start in zip(ran.stdout.splitlines(), shown, strict=True)] == shown


def test_requests_and_replies_fit_the_openapi_document(served: Served) -> None:
    document = served.call("GET", "/openapi.json")

    def validate(value: Any, body: dict[str, Any]) -> None:
        (media,) = body["content"].values()
        jsonschema.Draft202012Validator({**media["schema"], "components": document["components"]}).validate(value)

    job = {"graph": "g", "kind": "pagerank", "method": "power", "personalize": ["a", ["b", 2]], "memory": "1GB"}
    for method, path, body, status in [
        ("put", "/v1/graphs/{name}", "a b\n", "201"), ("get", "/v1/graphs", None, "200"), ("post", "/v1/plan", job, "200"),
        ("get", "/v1/jobs/{id}", None, "404"), ("put", "/v1/jobs/{id}", job, "201"), ("get", "/v1/jobs/{id}?wait=5", None, "200"),
        ("get", "/v1/jobs", None, "200"), ("get", "/v1/silos", None, "200"),
    ]:
        operation = document["paths"][path.partition("?")[0]][method]
        validate(served.call(method.upper(), path.format(name="g", id="j"), body), operation["responses"][status])
    served.call("DELETE", "/v1/graphs/g?force=true")

    request = document["paths"]["/v1/jobs/{id}"]["put"]["requestBody"]
    validate(job, request)
    for wrong in ({"lenght": 5}, {"method": "magic"}, {"kind": "sample"}, {"top": "all"}):
        with pytest.raises(jsonschema.ValidationError):
            validate(job | wrong, request)
