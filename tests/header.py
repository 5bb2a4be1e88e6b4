"""Reads kerrnit.h and its parts, and asks the compiler for its layout."""

import re
import subprocess

from tests.programs import ROOT

TODAY = ROOT / "common" / "include" / "kerrnit.h"


def _text(header):
    parts = [header, *sorted(header.with_suffix("").glob("*.h"))]
    return re.sub(r"/\*.*?\*/", "", "".join(part.read_text() for part in parts), flags=re.DOTALL)


def _declared(declaration):
    """The name and type of each declarator. Every pointer has the type "*"."""
    if function := re.search(r"\(\*(\w+)\)", declaration):
        return [(function[1], "*")]
    kind, names = re.fullmatch(r"\s*(?:const )?(\w+)(.*)", declaration, re.DOTALL).groups()
    pointer = kind.endswith("_function")
    return [
        (re.search(r"\w+", name)[0], "*" if pointer or "*" in name else kind)
        for name in names.split(",")
    ]


def structs(header):
    """Each struct's fields, as pairs of a name and a type."""
    return {
        name: [field for line in body.split(";")[:-1] for field in _declared(line)]
        for body, name in re.findall(r"typedef struct \{(.*?)\} (\w+);", _text(header), re.DOTALL)
    }


def functions(header):
    """The type of each function's result, and then those of its arguments."""
    found = {}
    for start, arguments in re.findall(r"^KERRNIT_API ([^(]*)\(([^;]*)\);", _text(header), re.M):
        ((name, result),) = _declared(start)
        given = [] if arguments == "void" else arguments.split(",")
        found[name] = [result, *(_declared(argument)[0][1] for argument in given)]
    return found


def constants(header):
    names = set(re.findall(r"\bKERRNIT_\w+", _text(header)))
    guards = re.findall(r"#ifndef (\w+)", _text(header))
    return sorted(names - {*guards, "KERRNIT_API"})


def layout(header, folder):
    """The constants' values, the structs' sizes, and the offset and size of each `struct.field`."""
    values = {name: [name] for name in constants(header)}
    for struct, fields in structs(header).items():
        values[struct] = [f"sizeof({struct})"]
        for field, _ in fields:
            place = [f"offsetof({struct}, {field})", f"sizeof((({struct} *)0)->{field})"]
            values[f"{struct}.{field}"] = place
    lines = [f'printf("%.17g ", (double){one});' for group in values.values() for one in group]
    source = f'#include <stdio.h>\n#include "{header}"\nint main(void) {{ {" ".join(lines)} }}'
    line = ["cc", "-I", header.parent, "-xc", "-", "-o", folder / "layout"]
    subprocess.run(line, input=source, text=True, check=True)
    printed = iter(subprocess.check_output(folder / "layout").split())
    return {name: [float(next(printed)) for _ in group] for name, group in values.items()}
