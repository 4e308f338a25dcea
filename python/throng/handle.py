"""One throng_simulation_t: its life, and calls to it with their errors and warnings."""

import ctypes
import os
import sys
import threading
import warnings
import weakref
from collections.abc import Mapping
from typing import Any

from . import native
from .commands import Refused
from .errors import BadInput, Error, ScenarioWarning, error_of
from .options import encoded, settings_of
from .scenario import TEXT_NAME, Source

_CLOSED = "the simulation is closed; make a new one"
_ENDINGS = (None, "finished", "limit", "stopped", "failed")


def warn(text: str) -> None:
    """As from the line of the user's program that has called the package."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    warnings.warn(text, ScenarioWarning, stacklevel=level)


def _close_forgotten(pointer: int, owner: int, communicator: Any, _: native.Listener) -> None:
    if os.getpid() != owner:  # a forked child must leave the parent's files alone
        return
    if communicator is not None and sys.modules["mpi4py.MPI"].Is_finalized():
        return
    fault = native.Fault()
    if native.engine().throng_close(pointer, ctypes.byref(fault)):
        warn(fault.text.decode(errors="replace"))


class Handle:
    def __init__(self, source: Source, options: Mapping[str, Any]):
        self.engine = native.engine()
        self._source, self._text_file = source, os.path.join(_current_folder(), TEXT_NAME)
        self._lock = threading.RLock()
        self._fault = native.Fault()
        self._fault_address = ctypes.addressof(self._fault)
        self._grow(1024)
        settings = settings_of(options)
        self._listener = native.Listener(settings)
        if settings.plugins:
            native.admit_plugins()
        opener = self.engine.throng_open if source.text is None else self.engine.throng_open_text
        scenario = encoded(source.text or source.path or "", "the scenario")
        self.pointer: int | None = opener(scenario, ctypes.byref(settings), self._fault_address)
        if self.pointer:
            kept = (self.pointer, os.getpid(), options.get("communicator"), self._listener)
            self._finalizer = weakref.finalize(self, _close_forgotten, *kept)
        self._prepare_quick_calls()
        self._report(self._fault.status)

    def _prepare_quick_calls(self) -> None:
        names = ("step", "steps", "set_velocity", "affected")
        self._step, self._steps, self._steer, self._affected = map(native.unchecked, names)
        self._self, self._fault_pointer = ctypes.c_void_p(self.pointer), ctypes.byref(self._fault)
        self._number, self._size = ctypes.c_int64(), ctypes.c_size_t()

    def _explained(self, text: bytes) -> str:
        return self._source.explain(text.decode(errors="replace"), self._text_file)

    def _report(self, status: int) -> None:
        text, listener = self._fault.text, self._listener
        interruptions, listener.interruptions[:] = listener.interruptions[:], []
        while listener.warnings:
            warn(self._explained(listener.warnings.pop(0)))
        if interruptions:
            raise interruptions[0]
        if status:
            raise error_of(status, self._explained(text))

    def call(self, function: Any, *arguments: Any) -> None:
        """Any function that takes the simulation first and an error last."""
        with self._lock:
            if not self.pointer:
                raise Error(_CLOSED)
            status = function(self.pointer, *arguments, self._fault_address)
            if status or self._listener.warnings or self._listener.interruptions:
                self._report(status)

    # A learner makes these two calls in every step, and with few people Python's share of a step is
    # as large as the engine's. So they are spelt out, with arguments that need no conversion.

    def step(self, count: int) -> int:
        """Returns how many steps have been made in all."""
        with self._lock:
            if not self.pointer:
                raise Error(_CLOSED)
            self._number.value = count
            status = self._step(self._self, self._number, self._fault_pointer)
            if status or self._listener.warnings or self._listener.interruptions:
                self._report(status)
            steps: int = self._steps(self._self)
            return steps

    def set_velocity(self, ids: bytes, vx: bytes, vy: bytes) -> int | None:
        """Returns how many were there, or None if it was not done."""
        with self._lock:
            self._size.value = len(ids) // 8
            if not self.pointer:
                return None
            status = self._steer(self._self, self._size, ids, vx, vy, self._fault_pointer)
            if status == native.BAD_INPUT:
                return None
            if status:
                self._report(status)
            count: int = self._affected(self._self)
            return count

    def ask(self, function: Any) -> Any:
        """Any function that takes nothing else, and cannot fail."""
        with self._lock:
            if not self.pointer:
                raise Error(_CLOSED)
            return function(self.pointer)

    def json(self, function: Any, *arguments: Any) -> bytes:
        text = ctypes.c_char_p()
        with self._lock:
            self.call(function, *arguments, ctypes.byref(text))
            return text.value or b""

    def ending(self) -> str | None:
        ending: int = self.ask(self.engine.throng_ending)
        return _ENDINGS[ending]

    def refusal(self, error: BadInput) -> Exception:
        """What to raise for a command that has failed."""
        return error if self.ending() == "failed" else Refused(str(error))

    def _grow(self, size: int) -> None:
        buffer = ctypes.create_string_buffer(size)
        self._view, self._address = memoryview(buffer).cast("B"), ctypes.addressof(buffer)

    def filled(self, function: Any, *arguments: Any, columns: int, count: int) -> bytes:
        """What a function writes to a buffer, with `count` values of 8 bytes in each column."""
        size = 8 * columns * count
        with self._lock:
            if size > len(self._view):
                self._grow(size + size // 4)
            self.call(function, *arguments, self._address, count)
            return self._view[:size].tobytes()

    def close(self) -> None:
        with self._lock:
            pointer, self.pointer = self.pointer, None
            if pointer and self._finalizer.detach():
                self._report(self.engine.throng_close(pointer, self._fault_address))


def _current_folder() -> str:
    """As the engine spells it, which is through symbolic links if the shell came that way."""
    named = os.environ.get("PWD", "")
    return named if os.path.isdir(named) and os.path.samefile(named, ".") else os.getcwd()
