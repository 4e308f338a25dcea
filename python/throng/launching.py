"""A run in processes of its own, on any number of ranks, with a client attached."""

import contextlib
import math
from collections.abc import Iterator
from typing import Any

from .client import Client
from .commands import Refused
from .errors import BadInput
from .link import BusError
from .messages import Geometry, Message, Reply, Status, Turn
from .process import Process
from .scenario import Scenario, Source

_NAME = "python"
_PATIENCE = 3600  # seconds; in a notebook, the next cell may be long in coming
_DYING_SECONDS = 5


def launch(
    scenario: Scenario, ranks: int = 1, *, planner: bool | str = False, **options: Any
) -> "Launched":
    """Starts `throng run`, which waits at time 0 until this client asks for messages or waits.

    `scenario` is as for `Simulation`, and a bad one raises `BadInput`. With `planner`, the run
    keeps in lock step with `turns()`. `options` are any flags of `throng run`, with _ for -.
    """
    if options.get("repeat") or options.get("sweep"):
        raise BadInput("a client follows one run; launch each run of a series by itself")
    name = planner if isinstance(planner, str) else _NAME
    plans = bool(planner or options.get("planner_every"))
    given = {key: value for key, value in options.items() if value is not None}
    flags = {"ranks": ranks, "planner_timeout": _PATIENCE, **given}
    if flags.get("bus", True) is True and "bus_join" not in flags:
        flags["bus"] = 0
    role = "planner" if plans else "bus_wait"
    flags[role] = [name, *([flags[role]] if role in flags else [])]
    key = flags.pop("key", None)
    return Launched(Process(Source.of(scenario), flags), name, plans, key)


class Launched(Client):
    """What `launch` returns: a `Client` that owns its run. Closing it stops the run."""

    def __init__(self, process: Process, name: str, plans: bool, key: Any):
        self._process, self._plans = process, plans
        self._is_attached = self._is_over = self._is_closed = False
        self._last_turn: Turn | None = None
        self._summary: dict[str, Any] | None = None
        self.address = process.address
        try:
            process.pass_on_words()
            super().__init__(process.address, name=name, key=key)
        except BaseException:
            process.clean_up()
            raise

    def __enter__(self) -> "Launched":
        return self

    def __exit__(self, *exception: object) -> None:
        if exception[0]:
            self._let_go()
        else:
            self.close()

    def subscribe(self, *topics: str, **how: Any) -> None:
        self._is_attached = True
        if not self._is_over:
            super().subscribe(*topics, **how)

    def turns(self, *topics: Any, **how: Any) -> Iterator[Turn]:
        if not self._plans:
            raise BusError("this run gives no turns; launch it with planner=True")
        return super().turns(*topics, **how)

    def receive(self, timeout: float = math.inf) -> Message | None:
        if self._is_over:
            return None
        with self._own_error():
            message = super().receive(timeout)
        if isinstance(message, Turn):
            self._last_turn = message
        elif isinstance(message, Geometry):
            self._process.pass_on_words()
        elif isinstance(message, Status) and message.phase == "ended":
            self._hang_up()  # the bus would wait for a lossless client that stays
        return message

    def command(self, **action: Any) -> Reply:
        if self._is_over:
            raise Refused("the run has ended")
        if "step" in action and self._plans:
            raise Refused("a planner's run moves from turn to turn; use turns()")
        if "step" in action and not self._is_attached:
            self.pause()
            self.subscribe("geometry")
        with self._own_error():
            return super().command(**action)

    def wait(self) -> dict[str, Any]:
        """Lets the run go on to its end, without a pause or turns, and returns its summary."""
        if self._summary is None:
            if self._is_closed:
                raise BusError("this run has been closed; launch another")
            with contextlib.suppress(BusError, Refused):  # the process says more
                self._see_out()
            self._summary = self._process.wait()
        return self._summary

    def close(self) -> None:
        """Stops the run if it is still going, and waits until its files are complete."""
        try:
            if not self._is_closed and not self._process.has_exited() and not self._is_over:
                with contextlib.suppress(BusError, Refused):
                    self.stop()
            if not self._is_closed:
                self.wait()
        finally:
            self._let_go()

    def _see_out(self) -> None:
        if self._is_over:
            return
        self.subscribe("geometry")
        with contextlib.suppress(Refused):  # by a run that is ending
            self.resume()
        if self._last_turn:
            self.done(self._last_turn)
        for message in self.messages():
            if isinstance(message, Turn):
                self.done(message)

    def _let_go(self) -> None:
        if not self._is_closed:
            self._is_closed = True
            self._process.ask_to_stop()
            self._hang_up()
            self._process.clean_up()

    def _hang_up(self) -> None:
        if not self._is_over:
            self._is_over = True
            super().close()

    @contextlib.contextmanager
    def _own_error(self) -> Iterator[None]:
        """Where the bus has gone with a run that failed, the run's message says more."""
        try:
            yield
        except BusError:
            if self._process.has_exited(_DYING_SECONDS):
                self._process.wait()
            raise
