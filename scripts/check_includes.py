"""Fails on an #include that runs against the code's layers. Usage: check_includes.py [ROOT]"""

import graphlib
import itertools
import re
import sys
from collections.abc import Iterator
from pathlib import Path

PUBLIC = "common/include"
MAY_USE = {"common": (), "offline": ("common",), "online": ("common",), "python": ()}

# A subfolder may include those before it, where "." is the top folder's own files. One that is not
# listed takes its place from its includes, which must not close a loop.
LAYERS = {
    "common": "include . math geodesic grid voices text io force osculating averaging tables model "
    "formats sources cli",
    "offline": ". precision spin teukolsky walk fluxes strain selfforce redshift model survey "
    "invariant nit library driver/parallel driver",
    "online": "ode tables plan motion inspiral amplitudes voices waveform source "
    "detector mismatch products inference cli",
}

# What only the programs may include.
PROGRAMS = ("common/cli", "offline/driver", "online/cli")

INCLUDE = re.compile(r'\s*#\s*include\s*["<](.+?)[">]')


def includes(root: Path) -> Iterator[tuple[str, Path, Path]]:
    """Each include of one of our files: where it stands, its folder, and the included folder."""
    for source in sorted(path for top in MAY_USE for path in (root / top).rglob("*.[ch]")):
        for number, line in enumerate(source.read_text().splitlines(), 1):
            if not (match := INCLUDE.match(line)):
                continue
            places = (folder / match[1] for folder in (source.parent, root, root / PUBLIC))
            header = next((place.resolve() for place in places if place.is_file()), None)
            if header and header.parent != source.parent:
                name = source.relative_to(root)
                where = f"{name}:{number}: {line.strip()}"
                yield where, name.parent, header.parent.relative_to(root)


def objection(user: Path, used: Path, orders: dict[str, list[Path]]) -> str | None:
    top = user.parts[0]
    if used.is_relative_to(PUBLIC):
        return None
    if top == "python" and used.parts[:1] != (top,):
        return "python may use only the public header"
    if not any(used.is_relative_to(allowed) for allowed in (top, *MAY_USE[top])):
        return f"{top} may not use {used}"
    if any(map(used.is_relative_to, PROGRAMS)) and not any(map(user.is_relative_to, PROGRAMS)):
        return f"only the programs may use {used}"
    order = orders.get(top, [])
    if user in order and used in order and order.index(used) > order.index(user):
        return f"{used} is a layer above {user}"
    return None


def faults(root: Path) -> Iterator[str]:
    orders = {top: [Path(top, name) for name in names.split()] for top, names in LAYERS.items()}
    graph: graphlib.TopologicalSorter[Path] = graphlib.TopologicalSorter()
    for order in orders.values():
        for lower, upper in itertools.pairwise(order):
            graph.add(upper, lower)
    places = {}
    for where, user, used in includes(root):
        if reason := objection(user, used, orders):
            yield f"{where}: {reason}"
        else:
            graph.add(user, used)
            places[used, user] = where
    try:
        graph.prepare()
    except graphlib.CycleError as error:
        loop = error.args[1]
        for step in itertools.pairwise(loop):
            if step in places:
                yield f"{places[step]}: in the loop {' < '.join(map(str, loop))}"


if __name__ == "__main__":
    root = Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent.parent
    sys.exit("\n".join(faults(root.resolve())) or None)
