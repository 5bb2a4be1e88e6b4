"""Other people's programs and data, where the user has a copy."""

import functools
import os
import shutil
import subprocess
import sys
import time
from importlib import import_module
from pathlib import Path

import numpy as np

from tests.programs import BUILD, Usage, usage

YEAR = 31558149.763545595


class MissingPeerError(Exception):
    pass


def lorenz_fit():
    """The force's spec."""
    for variable, name in [
        ("KERRNIT_FSI_DIR", "GSF_model_data"),
        ("KERRNIT_REFERENCE_DIR", "lorenz-fit"),
    ]:
        if variable in os.environ:
            return f"lorenz:{Path(os.environ[variable]).resolve() / name}"
    raise MissingPeerError("it needs the Lorenz-gauge fit: set KERRNIT_FSI_DIR")


@functools.cache
def pybhpt(module):
    """Tried in another process first: some of its wheels need AVX-512, and crash without it."""
    name = f"pybhpt.{module}"
    if subprocess.run([sys.executable, "-c", f"import {name}"], check=False).returncode:
        raise MissingPeerError(
            f"{name} does not load on this processor. Reinstall it with {sys.executable} "
            "-m pip install --force-reinstall --no-deps --no-binary pybhpt pybhpt"
        )
    return import_module(name)


def pybhpt_fluxes(geodesic, ell, m, n, k=0):
    """One mode's Edot at infinity and on the horizon, and then its Ldot."""
    mode = pybhpt("teuk").TeukolskyMode(-2, ell, m, k, n, geodesic)
    mode.solve(geodesic, nsamples=geodesic.nsamples)
    flux = pybhpt("flux").FluxMode(geodesic, mode)
    return np.array([flux.Edot["I"], flux.Edot["H"], flux.Ldot["I"], flux.Ldot["H"]])


class Fsi:
    """A built copy of Fast_Self-Forced_Inspirals. It runs in a folder of ours."""

    GRID_POINTS = 100 * 100

    def __init__(self):
        if "KERRNIT_FSI_DIR" not in os.environ:
            raise MissingPeerError("set KERRNIT_FSI_DIR to a built Fast_Self-Forced_Inspirals")
        copy, self.folder = Path(os.environ["KERRNIT_FSI_DIR"]).resolve(), BUILD / "cache" / "fsi"
        self.program = copy / "NIT_inspiral"
        for name in ("GSF_model_data", "config"):
            shutil.copytree(copy / name, self.folder / name, dirs_exist_ok=True)
        for name in ("data", "output"):
            (self.folder / name).mkdir(exist_ok=True)

    def run(self, *words):
        return usage([self.program, *map(str, words)], cwd=self.folder)

    def make_table(self):
        (self.folder / "table-is-whole").unlink(missing_ok=True)
        stages = self.run("-d"), self.run("-c")
        (self.folder / "table-is-whole").touch()
        return Usage(*np.sum(stages, axis=0))

    def inspiral(self, method, p0, e0, mass_ratio):
        """Its columns, the seconds of its integration, and what its process used."""
        if method == "NIT" and not (self.folder / "table-is-whole").exists():
            self.make_table()
        process = self.run("-n" if method == "NIT" else "-f", p0, e0, mass_ratio)
        path = self.folder / "output" / f"Inspiral_{method}_p{p0:g}_e{e0:g}_q{mass_ratio:g}.dat"
        names = ("chi", "p", "e", "Phi_r" if method == "NIT" else "chi0", "t", "phi")
        columns = dict(zip(names, np.loadtxt(path).T, strict=True))
        return columns, float(path.read_text().split()[-2]), process

    def waveform_seconds_per_sample(self, p0, e0, mass_ratio):
        self.inspiral("NIT", p0, e0, mass_ratio)
        seconds = self.run("-w", p0, e0, mass_ratio, "-n").wall
        path = self.folder / "output" / f"Waveform_NIT_p{p0:g}_e{e0:g}_q{mass_ratio:g}.dat"
        samples = path.read_bytes().count(b"\n")
        path.unlink()
        return seconds / samples


def lisa_package(name):
    try:
        return import_module(name)
    except ImportError as error:
        raise MissingPeerError(
            f"{error}: run {sys.executable} -m pip install -r tests/requirements-lisa.txt"
        ) from None


def fastlisaresponse(strain, qS, phiS, dt, generation=2, channels="AE", orbits="EqualArmlength"):
    """Its channels of h_plus - i h_cross, and the CPU seconds of its response alone.

    It zeroes 1e4 s, or 1000 samples, at each end. `orbits` names one of lisaanalysistools' classes.
    """
    wrapper = lisa_package("fastlisaresponse").ResponseWrapper(
        lambda *_, **__: strain,
        len(strain) * dt / YEAR,
        dt,
        index_lambda=1,
        index_beta=0,
        is_ecliptic_latitude=False,
        flip_hx=True,
        remove_garbage="zero",
        n_overide=len(strain),
        t0=max(1e4, 1000 * dt),
        order=25,
        tdi=("1st generation", "2nd generation")[generation - 1],
        tdi_chan=channels,
        force_backend="cpu",
        orbits=lisatools_orbits(orbits),
    )
    start = time.process_time()
    found = wrapper(qS, phiS)
    return np.array(found), time.process_time() - start


@functools.cache
def lisatools_orbits(name):
    return getattr(lisa_package("lisatools.detector"), f"{name}Orbits")(force_backend="cpu")
