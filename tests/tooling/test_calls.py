"""No files call each other, directly or round a longer loop."""

import collections
import graphlib
import json
import subprocess
from pathlib import Path

from tests.programs import BUILD, ROOT


def objects():
    """The source of each object file of the library and the programs."""
    for step in json.loads((BUILD / "compile_commands.json").read_text()):
        source, words = Path(step["file"]), step["command"].split()
        if any(source.is_relative_to(ROOT / top) for top in ("common", "offline", "online")):
            yield str(Path(step["directory"], words[words.index("-o") + 1])), source


def test_calls_run_one_way():
    sources = dict(objects())
    listing = subprocess.check_output(["nm", "--extern-only", "-PA", *sources], text=True)
    owners, uses = {}, []
    for line in listing.splitlines():
        path, symbol = line.rsplit(": ", 1)
        name, kind = symbol.split()[:2]
        if kind == "U":
            uses.append((sources[path], name))
        elif kind == "T":
            owners[name] = sources[path]
    called = collections.defaultdict(set)
    for source, name in uses:
        if owners.get(name, source) != source:
            called[source].add(owners[name])
    assert len(called) > 100
    graphlib.TopologicalSorter(called).prepare()  # raises with the loop's files
