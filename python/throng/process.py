"""`throng run` as a child process: its words, its start, and what it says."""

import contextlib
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
import weakref
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from . import program
from .errors import error_of
from .handle import warn
from .options import changes, listed
from .scenario import Source

_POLL_SECONDS = 0.005
_GRACE_SECONDS = 60  # to finish a step and complete the files
_WARNING = re.compile(r"(?:throng: )?warning: (.*)")


def words_of(options: Mapping[str, Any]) -> Iterator[str]:
    """True is a flag alone, and a list repeats its flag."""
    for name, value in options.items():
        flag = "--" + {"plugins": "plugin"}.get(name, name).replace("_", "-")
        if value is None or value is False:
            continue
        if value is True:
            yield flag
        elif name == "set":
            yield from (f"{flag}={change}" for change in changes(value))
        else:
            for item in listed(value) if isinstance(value, (list, tuple)) else [value]:
                yield f"{flag}={os.fspath(item) if isinstance(item, os.PathLike) else item}"


@contextlib.contextmanager
def _file_of(source: Source, spare_folder: Path) -> Iterator[str]:
    """A text is put in the current folder if it can be, since its side files are sought there."""
    if source.path is not None:
        yield source.path
        return
    folder = os.getcwd() if os.access(".", os.W_OK) else spare_folder
    with tempfile.NamedTemporaryFile(dir=folder, prefix=".throng-", suffix=".yaml") as file:
        file.write(os.fsencode(source.text or ""))
        file.flush()
        yield file.name


def _end(child: "subprocess.Popen[bytes]") -> None:
    child.terminate()
    try:
        child.wait(_GRACE_SECONDS)
    finally:
        child.kill()


def _clean_up(child: "subprocess.Popen[bytes]", folder: Path, owner: int) -> None:
    if os.getpid() == owner:
        _end(child)
        shutil.rmtree(folder, ignore_errors=True)


class Process:
    """Returns once the bus listens at `address`. Raises the run's message if it ends first."""

    def __init__(self, source: Source, options: Mapping[str, Any]):
        folder = Path(tempfile.mkdtemp(prefix="throng-"))
        self._source, self._said, self._heard = source, folder / "said", 0
        self._complaints: list[str] = []
        self._summary_file = Path(options.get("summary") or folder / "summary.json").absolute()
        address_file = folder / "address"
        own = {"quiet": True, "summary": self._summary_file, "bus_address_file": address_file}
        with _file_of(source, folder) as self._file, self._said.open("wb") as said:
            self._child = subprocess.Popen(
                [program.program(), "run", *words_of({**options, **own}), "--", self._file],
                env=program.environment(),
                stdin=subprocess.DEVNULL,
                stdout=said,
                stderr=said,
            )
            self.clean_up = weakref.finalize(self, _clean_up, self._child, folder, os.getpid())
            try:
                self.address = self._await_address(address_file)
            except BaseException:
                self.clean_up()
                raise

    def _await_address(self, file: Path) -> str:
        while not file.exists():
            if self.has_exited(_POLL_SECONDS) and not file.exists():
                self.wait()
                raise error_of(1, "the run has ended without opening a bus")
        return file.read_text().strip()

    def ask_to_stop(self) -> None:
        self._child.terminate()

    def has_exited(self, within: float = 0) -> bool:
        deadline = time.monotonic() + within
        while self._child.poll() is None and time.monotonic() < deadline:
            time.sleep(_POLL_SECONDS)
        return self._child.poll() is not None

    def pass_on_words(self) -> None:
        """Warnings become Python's, errors are kept for `wait`, and all else is printed."""
        news = self._said.read_bytes()[self._heard :].rpartition(b"\n")
        self._heard += len(news[0] + news[1])
        for line in self._source.explain(news[0].decode(errors="replace"), self._file).splitlines():
            if found := _WARNING.fullmatch(line):
                warn(found[1])
            elif line.startswith("throng: "):
                self._complaints.append(line.removeprefix("throng: "))
            else:
                print(line, file=sys.stderr)

    def wait(self) -> dict[str, Any]:
        """The summary, or the run's error."""
        status = self._child.wait()
        self.pass_on_words()
        if status:
            cause = f"signal {-status}" if status < 0 else f"status {status}"
            raise error_of(status, "\n".join(self._complaints) or f"the run ended with {cause}")
        return dict(json.loads(self._summary_file.read_text()))
