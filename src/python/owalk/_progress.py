"""A line of progress on standard error, for calls that turn out to be long."""

import sys
import time

QUIET_SECONDS = 1.0
REDRAW_SECONDS = 0.1
CELLS = 24


def is_watched() -> bool:
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


class Progress:
    def __init__(self, is_shown: bool) -> None:
        self._due = time.monotonic() + QUIET_SECONDS if is_shown else float("inf")
        self._width = 0

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, *_: object) -> None:
        if self._width:
            print(f"\r{'':{self._width}}\r", end="", file=sys.stderr, flush=True)

    def show(self, what: str, share: float) -> None:
        if time.monotonic() >= self._due:
            line = f"[{'#' * int(CELLS * share):{CELLS}}] {share:4.0%} {''.join(filter(str.isprintable, what))}"[:78].ljust(self._width)
            self._due, self._width = time.monotonic() + REDRAW_SECONDS, len(line)
            print(f"\r{line}", end="", file=sys.stderr, flush=True)
