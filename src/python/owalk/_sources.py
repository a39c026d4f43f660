"""Turns what a user has into an upload. No library is imported: whoever passes one of its objects has imported it."""

import os
import sys
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy

from . import _files, _vertices
from ._edges import Edges, as_weights
from ._errors import InvalidInput
from ._files import Array, File

BUILD_OPTIONS = {"undirected", "directed", "unweighted", "default_weight", "merge_repeats", "ranges", "grain_memory"}
END_COLUMNS = [("source", "target"), ("src", "dst"), ("from", "to")]


@dataclass(frozen=True)
class Upload:
    name: str
    parts: list[File]
    listed: File | None
    options: Mapping[str, Any]
    vertices: _vertices.Vertices


def prepare(source: Any, is_shared: bool, given: Mapping[str, Any]) -> Upload:
    options = {name: value for name, value in given.items() if value is not None and value is not False}
    if given.get("weight", "") is None:
        # As in networkx, where it means that no weights are read.
        options["unweighted"] = True
    if isinstance(source, (str, os.PathLike)):
        return _from_path(Path(source), options)
    read: Callable[[Any, dict[str, Any]], Edges]
    if _is(source, "networkx", "Graph"):
        name, read = "the networkx graph", _from_networkx
    elif _is(source, "pandas", "DataFrame"):
        name, read = "the DataFrame", _from_frame
    elif "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(source):
        name, read = "the matrix", _from_matrix
    elif hasattr(source, "columns"):
        raise InvalidInput("Only pandas' DataFrame is read by its columns' names. Convert this one, as with to_pandas().")
    elif hasattr(source, "__array__") and (array := numpy.asarray(source)).dtype.kind != "O":
        return _from_array(array, options)
    elif isinstance(source, Iterable) and not isinstance(source, (bytes, Mapping)):
        name, read = "the edges", _from_rows
    else:
        raise InvalidInput(f"A {type(source).__name__} is not a path, networkx graph, sparse matrix, DataFrame, array or list of edges.")

    edges = read(source, options)
    _require_known(name, options, BUILD_OPTIONS)
    if not edges.vertices:
        raise InvalidInput(f"{name}: there are no vertices.")
    file, alone, vertices = edges.files(name, is_shared)
    if edges.weights is None:
        options.pop("default_weight", None)
    columns = {"source": 1, "target": 2, "weight": None if edges.weights is None else 3}
    return Upload(name, [file], alone, {**options, **columns}, vertices)


def _is(source: object, module: str, kind: str) -> bool:
    return module in sys.modules and isinstance(source, getattr(sys.modules[module], kind))


def _require_known(name: str, options: Mapping[str, Any], known: set[str]) -> None:
    if unknown := sorted(set(options) - known):
        raise InvalidInput(f"{unknown[0]}= does not apply to {name}.")


def _more_vertices(options: dict[str, Any]) -> Iterable[Any]:
    vertices = options.pop("vertices", ())
    if isinstance(vertices, (str, os.PathLike)):
        raise InvalidInput("vertices= is a path only if the graph is one. Give the vertices themselves.")
    return list(vertices.tolist() if isinstance(vertices, numpy.ndarray) else vertices)


def _from_path(path: Path, options: dict[str, Any]) -> Upload:
    beside = _files.vertex_list_beside(path) if options.get("input_format", "edges") == "edges" else None
    if beside and "vertices" in options:
        raise InvalidInput(f"{beside} lists this graph's vertices. Add any others there, and leave out vertices=.")
    listed = options.pop("vertices", beside)
    if not isinstance(listed, (str, os.PathLike, type(None))):
        raise InvalidInput("With a graph file, vertices= is the path of a file that lists them.")
    parts = [_files.on_disk(part) for part in _files.parts(path)]
    return Upload(str(path), parts, _files.on_disk(Path(listed)) if listed else None, options, _vertices.TEXT)


def _from_array(array: Array, options: dict[str, Any]) -> Upload:
    """The engine reads arrays itself, so a large one is neither copied nor searched here."""
    vertices = {"U": _vertices.TEXT, "S": _vertices.BYTES}.get(array.dtype.kind, _vertices.NUMBERS)
    labels = [vertices.label_of(vertex) for vertex in _more_vertices(options)]
    if vertices is _vertices.NUMBERS and not all(label.removeprefix("-").isdigit() and str(int(label)) == label for label in labels):
        raise InvalidInput("The vertices of an array of numbers are whole numbers, those in vertices= too.")
    _require_known("an array", options, BUILD_OPTIONS | {"source", "target", "weight"})
    return Upload("the array", [_files.of_array("the array", array)], _files.of_labels(labels), options, vertices)


def _from_networkx(graph: Any, options: dict[str, Any]) -> Edges:
    """As in networkx, an edge without the attribute weighs 1."""
    if not graph.is_directed():
        if options.pop("directed", False):
            raise InvalidInput("The edges of this networkx graph have no direction to keep. Pass graph.to_directed().")
        options["undirected"] = True
    key = options.pop("weight", None)
    if key is not None and not any(key in attributes for _, _, attributes in graph.edges(data=True)):
        raise InvalidInput(f"No edge has the attribute {key!r}.")
    edges = list(graph.edges(data="weight" if key is None else key, default=options.get("default_weight", 1)))
    weights = None if options.get("unweighted") else [edge[2] for edge in edges]
    return Edges.between((edge[0] for edge in edges), (edge[1] for edge in edges), weights, [*graph, *_more_vertices(options)])


def _from_matrix(matrix: Any, options: dict[str, Any]) -> Edges:
    """An entry is an edge from its row to its column. A symmetric matrix lists each undirected edge twice, and half of it is enough."""
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InvalidInput(f"An adjacency matrix is square, not {matrix.shape}. For two kinds of vertex: bmat([[None, m], [m.T, None]]).")
    rows = matrix.tocsr(copy=True)
    rows.sum_duplicates()
    rows.eliminate_zeros()
    entries = rows.tocoo()
    kept = entries.row <= entries.col if options.get("undirected") and (rows != rows.T).nnz == 0 else slice(None)
    weights = None if options.get("unweighted") else as_weights(entries.data[kept])
    return Edges(range(matrix.shape[0]), entries.row[kept], entries.col[kept], weights)


def _from_frame(frame: Any, options: dict[str, Any]) -> Edges:
    names = {str(name).lower(): name for name in frame.columns}
    weight = options.pop("weight", names.get("weight"))
    others = [name for name in frame.columns if name != weight]
    usual = next(([names[one], names[other]] for one, other in END_COLUMNS if one in names and other in names), others)
    ends = [options.pop("source", None), options.pop("target", None)]
    ends = usual if ends == [None, None] else ends
    if len(ends) != 2 or None in ends:
        raise InvalidInput(f"Say which of the columns {list(frame.columns)} are the ends of an edge, with source= and target=.")
    for name in [*ends, weight]:
        if name is not None and list(frame.columns).count(name) != 1:
            raise InvalidInput(f"The DataFrame needs one column {name!r}, and has {list(frame.columns)}.")

    sources, targets = frame[ends[0]], frame[ends[1]]
    if len(missing := frame.index[sources.isna() | targets.isna()]):
        raise InvalidInput(f"the DataFrame, row {missing[0]}: a vertex is missing. Fill it in, or remove the row.")
    weights = None if weight is None or options.get("unweighted") else frame[weight].astype(object).where(frame[weight].notna(), None)

    # pandas is quicker, but rounds an int beside a float and cuts text at a NUL.
    if sources.dtype != targets.dtype or sources.dtype.kind not in "iu":
        return Edges.between(sources.tolist(), targets.tolist(), weights, _more_vertices(options))
    codes, found = sys.modules["pandas"].concat([sources, targets]).factorize()
    vertices = list(dict.fromkeys([*found.tolist(), *_more_vertices(options)]))
    return Edges(vertices, codes[:len(frame)], codes[len(frame):], as_weights(weights))


def _from_rows(source: Iterable[Any], options: dict[str, Any]) -> Edges:
    rows = list(source)
    for at, row in enumerate(rows):
        if not isinstance(row, (tuple, list, numpy.ndarray)) or len(row) not in (2, 3):
            raise InvalidInput(f"the edges, edge {at + 1}: an edge is (source, target) or (source, target, weight), not {row!r:.60}.")
    is_weighted = any(len(row) == 3 for row in rows) and not options.get("unweighted")
    weights = [row[2] if len(row) == 3 else None for row in rows] if is_weighted else None
    return Edges.between((row[0] for row in rows), (row[1] for row in rows), weights, _more_vertices(options))
