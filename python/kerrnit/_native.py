"""The library, as cffi reads it from kerrnit.h. Every call releases the GIL.

Each function and constant of the header is an attribute here, without its prefix. A function that
returns a status takes no last argument for the error, and raises an exception instead.
"""

import itertools
import weakref
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np

from kerrnit._callbacks import addresses, raise_kept_exception
from kerrnit._errors import BadInputError, KerrnitError, OutOfMemoryError, warn
from kerrnit._library import ffi as ffi
from kerrnit._library import lib

Pointer = Any  # one in a struct does not keep its target alive
new, NULL = ffi.new, ffi.NULL
CHECK_SIGNALS, CALL_FORCE, CALL_FLUX = (ffi.cast("void *", one) for one in addresses())


def text(string: Pointer) -> str:
    return str(ffi.string(string), errors="replace")


def _checked(function: Callable[..., int]) -> Callable[..., None]:
    def call(*arguments: Any) -> None:
        error = new("kerrnit_error *")
        try:
            status = function(*arguments, error)
        finally:
            raise_kept_exception()
        if status:
            message = text(error.message)
            failure = OutOfMemoryError if message.endswith("out of memory") else KerrnitError
            raise (BadInputError if status == lib.KERRNIT_BAD_INPUT else failure)(message)

    return call


def __getattr__(name: str) -> Any:
    found = getattr(lib, ("KERRNIT_" if name.isupper() else "kerrnit_") + name)
    if callable(found) and ffi.typeof(found).result is ffi.typeof("kerrnit_status"):
        found = _checked(found)
    globals()[name] = found
    return found


@cache
def _defaults(kind: str) -> tuple[Any, Any]:
    struct = getattr(lib, f"kerrnit_{kind}_defaults")()
    if hasattr(struct, "should_stop"):
        struct.should_stop = CHECK_SIGNALS
    return ffi.typeof(ffi.addressof(struct)), struct


def defaults(kind: str) -> Pointer:
    """A new struct from kerrnit_KIND_defaults, with which Ctrl-C interrupts the work."""
    return new(*_defaults(kind))


@cache
def names(kind: str) -> list[str]:
    """Those of an enum's values, from kerrnit_KIND_name."""
    found = map(getattr(lib, f"kerrnit_{kind}_name"), itertools.count())
    return [text(name) for name in itertools.takewhile(bool, found)]


@cache
def dtype(c_type: Any) -> np.dtype[Any]:
    """NumPy's type for a C type or its name, such as "kerrnit_state". A pointer is an integer."""
    if isinstance(c_type, str):
        return dtype(ffi.typeof(c_type))
    size = ffi.sizeof(c_type)
    if c_type.kind == "struct":
        return np.dtype([(name, dtype(field.type)) for name, field in c_type.fields], align=True)
    if c_type.kind == "array":
        is_text = c_type.item.cname == "char"
        return np.dtype(f"S{size}" if is_text else (dtype(c_type.item), c_type.length))
    kind = {"double": "f", "float": "f", "_Bool": "b"}.get(c_type.cname)
    is_signed = c_type.kind == "primitive" and int(ffi.cast(c_type, -1)) < 0
    return np.dtype(f"{kind or ('i' if is_signed else 'u')}{size}")


def records(first: Pointer, count: int = 1) -> Any:
    """A NumPy view of C's array, which is good only while that lives."""
    kind = dtype(ffi.typeof(first).item)
    return np.frombuffer(ffi.buffer(first, count * kind.itemsize), kind)


def context(function: Callable[..., Any]) -> Pointer:
    """What CALL_FORCE or CALL_FLUX needs to call a function, which must outlive it."""
    return ffi.cast("void *", id(function))


def opened(
    kind: str, call: Callable[..., None], *before: Any, after: Sequence[Any] = (), needs: Any = ()
) -> Pointer:
    """The kerrnit_KIND from call(*before, &handle, *after), which closes when it is dropped.

    What it `needs` lives until then, even if the garbage collector finds both in one cycle.
    """
    place, close = new(f"kerrnit_{kind} **"), __getattr__(f"{kind}_close")
    try:
        call(*before, place, *after)
    finally:
        handle = place[0]
        closing = weakref.finalize(handle, lambda _: close(place[0]), needs)
        closing.atexit = False  # type: ignore[misc]  # a daemon thread may still be using it
    return handle


def give_warnings(warning: Callable[[Pointer, int], Pointer], handle: Pointer) -> None:
    """All that a function such as force_warning has for the handle."""
    index = 0
    while message := warning(handle, index):
        warn(text(message))
        index += 1
