"""Edges in memory, between vertices of any kind, and the files that carry them to the engine."""

import numbers
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy

from . import _files
from ._errors import InvalidInput
from ._files import Array, File
from ._vertices import Vertices, paired

# Every label in an array takes the room of the longest, so long ones are sent only where they have to be.
BRIEF_LABEL_BYTES = 128
LABEL_BYTES = 4096
EXACT_IN_A_FLOAT = 2 ** 53
WEIGHT_BYTES = 32


@dataclass(frozen=True)
class Edges:
    """Sources and targets index the vertices."""

    vertices: Sequence[Hashable]
    sources: Array
    targets: Array
    weights: Array | None

    @staticmethod
    def between(sources: Iterable[Hashable], targets: Iterable[Hashable], weights: Any, vertices: Iterable[Hashable] = ()) -> "Edges":
        try:
            index = {vertex: at for at, vertex in enumerate(dict.fromkeys(vertices))}
            ends = [numpy.fromiter((index.setdefault(end, len(index)) for end in side), numpy.int64) for side in (sources, targets)]
        except TypeError as error:
            raise InvalidInput(f"A vertex must be hashable: {error}.") from None
        if any(vertex is None or (isinstance(vertex, numbers.Real) and vertex != vertex) for vertex in index):
            raise InvalidInput("A vertex is None or NaN. Fill it in, or remove its edges.")
        return Edges(list(index), ends[0], ends[1], as_weights(weights))

    def files(self, name: str, is_shared: bool) -> tuple[File, File | None, Vertices]:
        """An .npy file with an edge a row, the list of the vertices that are on no edge, and the way back from their labels."""
        values, labels = _labels(self.vertices, is_shared)
        fields = 2 if self.weights is None else 3
        if self.weights is not None:
            values = values.astype(f"S{max(values.itemsize, WEIGHT_BYTES)}" if values.dtype.kind == "S" else numpy.float64)
        step = max(1, _files.CHUNK_BYTES // (fields * values.itemsize))

        def pieces() -> Iterator[Array]:
            for at in range(0, len(self.sources), step):
                columns = [values[self.sources[at:at + step]], values[self.targets[at:at + step]]]
                if self.weights is not None:
                    weights = self.weights[at:at + step]
                    # repr has the digits that read back exactly.
                    columns.append(numpy.array(list(map(repr, weights.tolist())), values.dtype) if values.dtype.kind == "S" else weights)
                yield numpy.stack(columns, axis=1)

        is_alone = numpy.ones(len(labels), bool)
        is_alone[self.sources] = is_alone[self.targets] = False
        alone = _files.of_labels([labels[at] for at in numpy.flatnonzero(is_alone)])
        return _files.npy(name, values.dtype, (len(self.sources), fields), pieces), alone, paired(self.vertices, labels)


def as_weights(weights: Any) -> Array | None:
    """None if there are none, or all are 1. A missing one is NaN, which the engine refuses or fills in."""
    try:
        if numpy.iscomplexobj(weights):
            raise TypeError("they are complex")
        values = None if weights is None else numpy.asarray(weights, numpy.float64)
    except (TypeError, ValueError) as error:
        raise InvalidInput(f"Weights must be real numbers: {error}. Pass unweighted=True to drop them.") from None
    if values is not None and values.ndim != 1:
        raise InvalidInput("Each edge must have one number for its weight. Pass unweighted=True to drop them.")
    return None if values is None or (values == 1).all() else values


def _labels(vertices: Sequence[Any], is_shared: bool) -> tuple[Array, list[str]]:
    """
    A vertex's label is its str(), so that the engine's messages and other users of the graph can name it. Where those clash or are not
    plain text, the vertices are numbered instead, which only this process can undo.
    """
    labels = [str(vertex) for vertex in vertices]
    if all(isinstance(vertex, (int, numpy.integer)) and label.lstrip("-").isdigit() and abs(int(vertex)) < EXACT_IN_A_FLOAT
           for vertex, label in zip(vertices, labels)):
        return numpy.array(vertices, numpy.int64), labels
    longest = LABEL_BYTES if is_shared else BRIEF_LABEL_BYTES
    odd = next((one for one in labels if not (one.isprintable() and one == one.strip() and 0 < len(one.encode()) <= longest)), None)
    if odd is None and len(set(labels)) == len(labels):
        return numpy.array([label.encode() for label in labels], "S"), labels
    if is_shared:
        problem = "two vertices have the same one" if odd is None else f"{odd[:60]!r} is empty, padded, unprintable or too long"
        raise InvalidInput(f"A named graph's labels are the str() of its vertices, but {problem}. Relabel them, or leave out name=.")
    return numpy.arange(len(vertices)), [str(at) for at in range(len(vertices))]
