"""Writes the C source of the module kerrnit._library, which is all of kerrnit.h through cffi.

write_binding.py COMPILER INCLUDE_FOLDER OUTPUT
"""

import re
import subprocess
import sys

from cffi import FFI

INCLUDE = "#include <kerrnit.h>\n"


def declarations(compiler: str, folder: str) -> str:
    """The preprocessed header, without the system's headers, and with its numeric macros."""
    line = [compiler, "-E", "-dD", "-D__attribute__(x)=", "-I", folder, "-xc", "-"]
    _, *parts = re.split(
        r'^# \d+ "(.*)".*', subprocess.check_output(line, input=INCLUDE, text=True), flags=re.M
    )
    files = zip(parts[::2], parts[1::2], strict=True)
    ours = "".join(text for path, text in files if path.startswith(folder))
    ours = re.sub(r"^#define (\w+) \d+$", r"static const long \1;", ours, flags=re.M)
    ours = re.sub(r"^#define (\w+) [-(\d].*", r"static const double \1;", ours, flags=re.M)
    return re.sub(r"^#.*", "", ours, flags=re.M)


def main(compiler: str, folder: str, output: str) -> None:
    ffi = FFI()
    ffi.cdef(declarations(compiler, folder))
    ffi.set_source("kerrnit._library", INCLUDE, compiler_verbose=False)
    ffi.emit_c_code(output)


if __name__ == "__main__":
    main(*sys.argv[1:])
