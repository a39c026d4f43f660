"""Files to upload: those on disk, and arrays as .npy files that are never written out."""

import io
import secrets
import urllib.parse
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

import numpy
from numpy.typing import DTypeLike, NDArray

from ._errors import InvalidInput, Note
from ._http import Body

CHUNK_BYTES = 1 << 22
LIST_NAME = "the list of vertices"

Array: TypeAlias = NDArray[Any]

# Its functions have types only in some releases of numpy.
NPY: Any = numpy.lib.format


@dataclass(frozen=True)
class File:
    name: str
    body: Body


def on_disk(path: Path) -> File:
    if not path.is_file():
        problem = "this is not a regular file. Name one." if path.exists() else "no such file. Check the path."
        raise InvalidInput(f"{path}: {problem}")
    size = path.stat().st_size

    def chunks() -> Iterator[bytes]:
        try:
            with path.open("rb") as file:
                for start in range(0, size, CHUNK_BYTES):
                    chunk = file.read(CHUNK_BYTES)
                    if len(chunk) != min(CHUNK_BYTES, size - start):
                        raise InvalidInput(f"{path}: the file changed while it was read.")
                    yield chunk
        except OSError as error:
            raise InvalidInput(f"{path}: {error.strerror}.") from None

    return File(str(path), Body(size, chunks))


def parts(path: Path) -> list[Path]:
    """The file itself, or the files that the command would read from a folder."""
    def visible(folder: Path) -> Iterator[Path]:
        for entry in sorted(entry for entry in folder.iterdir() if entry.name[0] not in "._"):
            yield from visible(entry) if "=" in entry.name and entry.is_dir() else [entry]

    entries = list(visible(path)) if path.is_dir() else [path]
    if not entries:
        raise InvalidInput(f"{path}: the folder has no files. Name a graph file.")
    named = [entry for entry in entries if entry.name.lower().startswith("part")] or entries
    for other in sorted(set(entries) - set(named)):
        warnings.warn(f"{path}: {other} is ignored: it is not a part file.", Note, stacklevel=5)
    return named


def vertex_list_beside(path: Path) -> Path | None:
    """The .v file of a Graphalytics .e file."""
    plain = path.with_suffix("") if path.suffix.lower() in (".gz", ".zst", ".zstd") else path
    beside = [plain.with_suffix(suffix) for suffix in (".v", ".v.gz", ".v.zst")] if plain.suffix == ".e" else []
    return next((file for file in beside if file.is_file()), None)


def npy(name: str, dtype: DTypeLike, shape: tuple[int, ...], pieces: Callable[[], Iterator[Array]], fortran_order: bool = False) -> File:
    """The pieces hold the values in order."""
    header, kind = io.BytesIO(), numpy.dtype(dtype)
    NPY.write_array_header_1_0(header, {"descr": kind.str, "fortran_order": fortran_order, "shape": shape})

    def chunks() -> Iterator[bytes | memoryview]:
        yield header.getvalue()
        for piece in pieces():
            yield numpy.ascontiguousarray(piece, kind).reshape(-1).view(numpy.uint8).data

    return File(name, Body(header.tell() + kind.itemsize * int(numpy.prod(shape)), chunks))


def of_array(name: str, array: Array) -> File:
    """The array as it is, without a copy if it is contiguous either way."""
    fortran_order = array.flags.f_contiguous and not array.flags.c_contiguous
    values, step = array.ravel("F" if fortran_order else "C"), max(1, CHUNK_BYTES // max(1, array.itemsize))
    return npy(name, array.dtype, array.shape, lambda: (values[at:at + step] for at in range(0, len(values), step)), fortran_order)


def of_labels(labels: Sequence[str]) -> File | None:
    """In quotes and under a header, no label is taken for anything else."""
    lines = ['"' + label.replace('"', '""') + '"\n' for label in labels]
    return File(LIST_NAME, Body.of("".join(["vertex\n", *lines]).encode())) if lines else None


def form(files: Sequence[tuple[str, File]]) -> Body:
    """Several files as multipart/form-data."""
    boundary = secrets.token_hex(16)
    pieces: list[Body] = []
    for field, file in files:
        name = urllib.parse.quote(file.name, safe="", errors="replace")
        head = f"--{boundary}\r\nContent-Disposition: form-data; name={field}; filename*=UTF-8''{name}\r\n\r\n"
        pieces += [Body.of(head.encode()), file.body, Body.of(b"\r\n")]
    pieces.append(Body.of(f"--{boundary}--\r\n".encode()))
    return Body(
        sum(piece.size for piece in pieces),
        lambda: (chunk for piece in pieces for chunk in piece.chunks()),
        f"multipart/form-data; boundary={boundary}")
