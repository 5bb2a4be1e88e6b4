"""Where built tables are kept, and under which names."""

import hashlib
import os
from pathlib import Path
from typing import Any

from kerrnit import _native
from kerrnit._errors import BadInputError, KerrnitError
from kerrnit._native import ffi
from kerrnit.forces import Force


def cache_folder() -> Path:
    """Where Tables.build keeps its files. They are safe to delete."""
    if folder := os.environ.get("KERRNIT_CACHE_DIR"):
        return Path(folder)
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "kerrnit"


def cache_path(force: Force, parameters: Any) -> Path:
    """Named by the force's values across its domain, so that a changed model gets a new table."""
    grid = [getattr(parameters, name) for name in ("y_min", "y_max", "e_max", "n_y", "n_e")]
    names = (ffi.string(_native.version()), str(force.spec), force.a + 0.0, force.part, grid)
    key = hashlib.sha256(repr(names).encode() + force._fingerprint().tobytes())
    if parameters.second_order:
        second_order = ffi.string(parameters.second_order)
        try:
            key.update(b"second order:" + Path(os.fsdecode(second_order)).read_bytes())
        except OSError as error:
            raise BadInputError(f"cannot read {error.filename}: {error.strerror}") from None
    folder = cache_folder()
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise KerrnitError(
            f"cannot make the cache {folder}: {error.strerror}; set KERRNIT_CACHE_DIR, or give path"
        ) from None
    return folder / f"tables-{key.hexdigest()[:24]}.h5"
