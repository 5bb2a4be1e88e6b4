"""What the studies and the benchmarks share: choosing them by name, their bars and figures."""

import argparse
import math
import warnings
from pathlib import Path

import matplotlib.pyplot as plt
from PIL import Image

import kerrnit
from tests.peers import MissingPeerError


def panels(rows=1, columns=1, height=3.0, **options):
    return plt.subplots(rows, columns, figsize=(9, height * rows), layout="constrained", **options)[
        1
    ]


def save_figure(path):
    """With a palette, which makes the file a third of the size."""
    plt.savefig(path, dpi=100)
    plt.close()
    Image.open(path).convert("RGB").quantize(128, dither=Image.Dither.NONE).save(
        path, optimize=True
    )


def holds(label, value, least=-math.inf, most=math.inf):
    met = bool(least <= value <= most)
    limits = {"at least": least, "at most": most}
    bar = " and ".join(
        f"{side} {limit:g}" for side, limit in limits.items() if abs(limit) < math.inf
    )
    print(f"  {label}: {value:.4g} ({bar}){'' if met else '  MISSED'}", flush=True)
    return met


def run_by_name(program, functions):
    """Runs those that the command line names, or all.

    One that returns False fails the program, and so does one that lacks its peer.
    """
    named = {function.__name__.replace("_", "-"): function for function in functions}
    parser = argparse.ArgumentParser(program, epilog="The names: " + ", ".join(named))
    parser.add_argument("names", nargs="*", metavar="NAME")
    parser.add_argument("--into", type=Path, default=Path("output"), help="the figures' folder")
    options = parser.parse_args()
    if unknown := set(options.names) - set(named):
        parser.error(f"{unknown.pop()} is not one of {', '.join(named)}")
    options.into.mkdir(parents=True, exist_ok=True)
    warnings.simplefilter("ignore", kerrnit.KerrnitWarning)
    failed, skipped = [], []
    for name in options.names or named:
        print(f"\n== {name}: {named[name].__doc__}", flush=True)
        try:
            if named[name]() is False:
                failed.append(name)
        except MissingPeerError as error:
            print(f"skipped: {error}")
            skipped.append(f"{name} ({error})")
        if plt.get_fignums():
            save_figure(options.into / f"{name}.png")
            print(f"drew {options.into / name}.png", flush=True)
    print(f"\nFailed: {', '.join(failed) or 'nothing'}")
    print(f"Skipped: {'; '.join(skipped) or 'nothing'}")
    parser.exit(1 if failed or skipped else 0)
