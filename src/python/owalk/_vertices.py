"""The engine's labels are text. These turn the user's vertices into labels, and back."""

import re
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any

from ._errors import InvalidInput

_ESCAPE = re.compile(r"\\(u[0-9a-f]{4}|.)")
_LETTERS = {"t": "\t", "n": "\n", "r": "\r", "\\": "\\"}


@dataclass(frozen=True)
class Vertices:
    label_of: Callable[[Any], str]
    vertex_of: Callable[[str], Any]

    def of_cells(self, cells: Sequence[str]) -> list[Any]:
        """The vertices of labels as a table or a list of labels writes them."""
        def unescape(cell: str) -> str:
            return _ESCAPE.sub(lambda found: _LETTERS.get(found[1]) or chr(int(found[1][1:], 16)), cell)

        return list(map(self.vertex_of, map(unescape, cells) if "\\" in "".join(cells) else cells))


TEXT = Vertices(str, str)
NUMBERS = Vertices(lambda vertex: str(int(vertex) if isinstance(vertex, float) and vertex.is_integer() else vertex), int)
BYTES = Vertices(lambda vertex: vertex.decode() if isinstance(vertex, bytes) else str(vertex), str.encode)


def paired(vertices: Sequence[Hashable], labels: Sequence[str]) -> Vertices:
    by_vertex = dict(zip(vertices, labels))

    def label_of(vertex: Hashable) -> str:
        try:
            return by_vertex[vertex]
        except (KeyError, TypeError):
            raise InvalidInput(f"The graph has no vertex {vertex!r}.") from None

    return Vertices(label_of, dict(zip(labels, vertices)).__getitem__)
