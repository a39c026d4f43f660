"""What can go wrong. A message from the engine names options as the command does: --per-vertex is per_vertex."""


class Error(Exception):
    """Any error of this package."""


class InvalidInput(Error, ValueError):
    """A graph, name or option cannot be used, or the job cannot fit."""


class JobFailed(Error):
    """A job was cancelled or failed, or the engine could not do what was asked."""


class Unauthorized(Error):
    """The server does not accept the token."""


class Unreachable(Error, ConnectionError):
    """The server does not answer, or stays too busy."""


class Note(UserWarning):
    """Something that the engine guessed, skipped or doubts."""


def of_status(status: int, message: str) -> Error:
    kinds = {401: Unauthorized, 410: JobFailed, 429: Unreachable}
    return kinds.get(status, InvalidInput if 400 <= status < 500 else JobFailed)(message)
