"""The engine that the wheel holds, as a child process on loopback."""

import os
import secrets
import subprocess
import tempfile

from owalk_engine import PROGRAM

from ._errors import InvalidInput, Unreachable

STOP_SECONDS = 10


class LocalProcess:
    """The engine stops when its standard input closes. The system closes it when this interpreter ends, however that happens."""

    def __init__(self, store: str | None, threads: int | None) -> None:
        self.token = secrets.token_hex(24)
        flags = [word for flag, value in (("--store", store), ("--threads", threads)) if value is not None for word in (flag, str(value))]
        inherited = {name: value for name, value in os.environ.items() if not name.startswith("OWALK_")}
        with tempfile.TemporaryFile() as messages:
            # In a session of its own, it does not get the Ctrl-C that is meant for one call.
            self._process = subprocess.Popen(
                [PROGRAM, "serve", "--port", "0", "--until-input-ends", "--max-upload", "1000000GB", *flags],
                stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=messages,
                env={**inherited, "OWALK_TOKEN": self.token}, start_new_session=True)
            assert self._process.stdin and self._process.stdout
            self._lifeline = self._process.stdin
            os.register_at_fork(after_in_child=self._lifeline.close)
            try:
                with self._process.stdout as output:
                    self.url = output.readline().decode().strip()
            except BaseException:
                self.stop()
                raise
            if not self.url:
                self.stop()
                messages.seek(0)
                message = messages.read().decode(errors="replace").strip().removeprefix("owalk: ")
                status = self._process.returncode
                raise InvalidInput(message) if status == 2 else Unreachable(f"The engine did not start (status {status}): {message}")

    def stop(self) -> None:
        self._lifeline.close()
        try:
            self._process.wait(STOP_SECONDS)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()
