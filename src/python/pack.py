"""Packs the wheel: pack.py PUBLISHED_ENGINE FOLDER. It needs only Python 3.11, since there is nothing to compile or resolve."""

import base64
import csv
import hashlib
import io
import platform
import stat
import sys
import tomllib
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

SOURCE = Path(__file__).resolve().parent
ROOT = SOURCE.parent.parent
PROGRAMS = ("owalk", "createdump")

# The oldest C library that .NET 10 runs on.
TAG = f"py3-none-manylinux_2_27_{platform.machine()}"


def contents(engine: Path, project: dict[str, Any], version: str, info: str) -> Iterator[tuple[str, bytes]]:
    for path in sorted([*SOURCE.glob("owalk*/*.py"), *SOURCE.glob("owalk*/py.typed")]):
        yield path.relative_to(SOURCE).as_posix(), path.read_bytes()
    for path in sorted(engine.rglob("*")):
        if path.is_file() and path.suffix not in (".pdb", ".xml"):
            yield f"owalk_engine/bin/{path.relative_to(engine).as_posix()}", path.read_bytes()

    metadata = [
        "Metadata-Version: 2.1", f"Name: {project['name']}", f"Version: {version}", f"Summary: {project['description']}",
        f"License: {project['license']}", f"Requires-Python: {project['requires-python']}",
        *(f"Requires-Dist: {dependency}" for dependency in project["dependencies"]),
        "Description-Content-Type: text/markdown", "", (ROOT / "docs/python.md").read_text("utf-8"),
    ]
    scripts = "".join(f"{name} = {function}\n" for name, function in project["scripts"].items())
    yield f"{info}/METADATA", "\n".join(metadata).encode()
    yield f"{info}/WHEEL", f"Wheel-Version: 1.0\nGenerator: pack.py\nRoot-Is-Purelib: false\nTag: {TAG}\n".encode()
    yield f"{info}/entry_points.txt", f"[console_scripts]\n{scripts}".encode()
    yield f"{info}/LICENSE", (ROOT / "LICENSE").read_bytes()


def add(wheel: zipfile.ZipFile, name: str, data: bytes) -> None:
    entry = zipfile.ZipInfo(name)
    entry.external_attr = (stat.S_IFREG | (0o755 if Path(name).name in PROGRAMS else 0o644)) << 16
    wheel.writestr(entry, data, zipfile.ZIP_DEFLATED)


def pack(engine: Path, folder: Path) -> Path:
    project = tomllib.loads((SOURCE / "pyproject.toml").read_text("utf-8"))["project"]
    version = ElementTree.parse(ROOT / "Directory.Build.props").findall(".//Version")[0].text or ""
    stem = f"{project['name']}-{version}"
    folder.mkdir(parents=True, exist_ok=True)
    unfinished, record = folder / f".{stem}.part", io.StringIO()
    with zipfile.ZipFile(unfinished, "w") as wheel:
        for name, data in contents(engine, project, version, f"{stem}.dist-info"):
            add(wheel, name, data)
            digest = base64.urlsafe_b64encode(hashlib.sha256(data).digest()).decode().rstrip("=")
            csv.writer(record).writerow([name, f"sha256={digest}", len(data)])
        add(wheel, f"{stem}.dist-info/RECORD", f"{record.getvalue()}{stem}.dist-info/RECORD,,\r\n".encode())
    return unfinished.replace(folder / f"{stem}-{TAG}.whl")


if __name__ == "__main__":
    print(pack(Path(sys.argv[1]), Path(sys.argv[2])))
