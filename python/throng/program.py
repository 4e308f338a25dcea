"""Where the engine's files are, and the `throng` command."""

import ctypes
import functools
import os
import signal
import sys
from pathlib import Path

from .errors import Error

_HERE = Path(__file__).resolve().parent
_ENGINE = _HERE / "engine"
SPARE_MPI = _ENGINE / "spare" / "libmpi.so.40"


def _existing(path: Path) -> Path:
    if not path.exists():
        raise Error(f"{path} is missing; run ./dev build in a checkout, or install Throng again")
    return path


def program() -> Path:
    """The package's own; in a checkout $THRONG, or else that in build/."""
    if _ENGINE.exists():
        return _existing(_ENGINE / "bin" / "throng")
    return _existing(Path(os.environ.get("THRONG") or _HERE.parents[1] / "build" / "throng"))


def library(name: str) -> str:
    folder = _ENGINE if _ENGINE.exists() else program().resolve().parent
    return str(_existing(folder / "lib" / f"lib{name}.so"))


@functools.cache
def lacks_mpi() -> bool:
    """A wheel uses the system's Open MPI, since only that fits the system's mpirun and mpi4py.
    Where there is none, its spare copy lets the engine load, for one process."""
    if not SPARE_MPI.exists():
        return False
    try:
        ctypes.CDLL(SPARE_MPI.name)
    except OSError:
        return True
    return False


def environment() -> dict[str, str]:
    """That in which the program must be started."""
    variables = dict(os.environ)
    if lacks_mpi():
        folders = filter(None, [variables.get("LD_LIBRARY_PATH"), str(SPARE_MPI.parent)])
        variables |= {"LD_LIBRARY_PATH": ":".join(folders), "THRONG_LACKS_MPI": "1"}
    return variables


def main() -> None:
    for ignored_by_python in (signal.SIGPIPE, signal.SIGXFSZ):
        signal.signal(ignored_by_python, signal.SIG_DFL)
    os.execve(program(), ["throng", *sys.argv[1:]], environment())
