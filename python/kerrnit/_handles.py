"""Pointers that close what they point to, and in the right order."""

import ctypes
from collections.abc import Callable, Sequence

_Counter = ctypes.PYFUNCTYPE(None, ctypes.py_object)
_hold = _Counter(("Py_IncRef", ctypes.pythonapi))
_release = _Counter(("Py_DecRef", ctypes.pythonapi))


class Handle(ctypes.c_void_p):
    """It starts as NULL. The handles that it `needs` are closed only after it."""

    __slots__ = ("close", "needs")

    def __init__(self, close: Callable[["Handle"], None], needs: Sequence["Handle"] = ()) -> None:
        self.close, self.needs = close, needs
        # The garbage collector finalises in any order, but spares what it cannot account for.
        if needs:
            _hold(needs)

    def __del__(self, release: Callable[[object], None] = _release) -> None:
        self.close(self)
        if self.needs:
            release(self.needs)
