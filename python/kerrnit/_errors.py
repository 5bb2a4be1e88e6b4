"""The package's exceptions and warnings."""

import sys
import warnings
from types import FrameType


class KerrnitError(RuntimeError):
    """The input was valid, but the work could not be done."""


class BadInputError(KerrnitError, ValueError):
    """The message names the value, the cause and the valid range."""


class WrongTypeError(BadInputError, TypeError):
    """An argument is not the kind of thing that was needed."""


class OutOfMemoryError(KerrnitError, MemoryError):
    """The library could not get the memory that it needed."""


class KerrnitWarning(UserWarning):
    """A run stopped early, or a result needs care."""


def warn(message: str) -> None:
    """As from the first line outside the package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and str(frame.f_globals.get("__package__")).partition(".")[0] == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, KerrnitWarning, stacklevel=level)
