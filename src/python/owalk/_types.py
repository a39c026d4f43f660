"""The types of vertices, for metapaths. The engine knows a type by its text."""

import warnings
from typing import Any

from ._errors import InvalidInput, Note
from ._vertices import Vertices


def typed_labels(types: Any, vertices: Vertices) -> dict[str, str]:
    """As the command does, this leaves out a vertex whose type is missing, and notes those that the graph lacks."""
    if not hasattr(types, "items"):
        raise InvalidInput("types must be a mapping from vertices to their types, such as dict(graph.nodes(data='type')).")
    labels, strays = {}, []
    for vertex, kind in types.items():
        try:
            if kind is not None:
                labels[vertices.label_of(vertex)] = str(kind)
        except InvalidInput:
            strays.append(vertex)
    if strays:
        warnings.warn(f"the graph lacks {len(strays):,} of the vertices in types, such as {strays[0]!r}.", Note, stacklevel=2)
    return labels


def type_names(metapath: Any) -> str | list[str]:
    """Text is as on the command line, with commas."""
    return metapath if isinstance(metapath, str) else [str(kind) for kind in metapath]
