"""The `owalk` program, with its own .NET runtime. It is a package apart, so that the command starts without importing numpy."""

import os
import sys

PROGRAM = os.path.join(os.path.dirname(os.path.abspath(__file__)), "bin", "owalk")


def main() -> None:
    """Becomes the program, so that signals and the exit status are its own."""
    os.execv(PROGRAM, [PROGRAM, *sys.argv[1:]])
