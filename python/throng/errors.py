"""What the engine's failures and warnings become."""

import importlib
from typing import Any


class Error(Exception):
    """The simulation has failed. The text is the engine's."""


class BadInput(Error, ValueError):
    """A scenario, an option or a file cannot be used. The text has the cause and a remedy."""


class ScenarioWarning(UserWarning):
    """The simulation goes on, but perhaps not as it was meant to."""


def error_of(status: int, text: str) -> Error:
    """From a throng_status_t, which is also the program's exit status."""
    return BadInput(text) if status == 2 else Error(text)


def need(module: str, extra: str) -> Any:
    """Imports a package that only an extra brings."""
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as missing:
        package = module.partition(".")[0]
        if missing.name != package:
            raise
        advice = f"this needs {package}; pip install it, or Throng with its extra [{extra}]"
        raise ModuleNotFoundError(advice, name=package) from None
