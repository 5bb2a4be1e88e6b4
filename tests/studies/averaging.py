"""Averaged inspirals against those that follow every orbit: section 6.2 of the paper."""

import tempfile
import timeit
from pathlib import Path

import h5py
import matplotlib.pyplot as plt
import numpy as np

import kerrnit
from tests import programs
from tests.figures import holds, panels
from tests.peers import Fsi, lorenz_fit
from tests.studies.setting import (
    E_LABEL,
    HOUR,
    LORENZ_START,
    MASS,
    P_LABEL,
    PAPER,
    SYMBOLS,
    TIME_LABEL,
    YEAR,
    frequencies_of,
    lorenz_tables,
    shipped_tables,
)

OSCULATING = {"initial": "osculating"}


def columns(**options):
    """Through the program, which streams where Python would keep a million steps."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "run.h5"
        programs.kerrnit("inspiral", **options, **OSCULATING, output=path)
        with h5py.File(path) as file:
            return {name: file[name][:-1] for name in file}


def at_equal_mino_time(**run):
    """The osculating worldline, the NIT's worldline, and the NIT's own variables."""
    tables = shipped_tables().path
    runs = [
        columns(force="gsf", a=0.9, tolerance=1e-12, worldline=True, **run),
        columns(tables=tables, tolerance=1e-13, worldline=True, **run),
        columns(tables=tables, tolerance=1e-13, **run),
    ]
    rows = min(len(one["t"]) for one in runs)
    return [{name: column[:rows] for name, column in one.items()} for one in runs]


def trajectory():
    """NIT against osculating, on the paper's inspiral."""
    full, nit, averaged = at_equal_mino_time(**PAPER, dlambda=0.1)
    (track, errors), close_ups = panels(2, 2)
    track.plot(averaged["p"][::50], averaged["e"][::50], label="the inspiral")
    e = np.linspace(0, 0.5)
    track.plot(kerrnit.separatrix(0.9, e), e, "k--", label="separatrix")
    track.set(xlabel=P_LABEL, ylabel=E_LABEL)
    track.legend()
    for axes, rows, title in zip(
        close_ups, (slice(100), slice(-1500, -1380)), ("the start", "near the end"), strict=True
    ):
        since = full["lambda"][rows] - full["lambda"][rows][0]
        axes.plot(since, full["p"][rows], label="osculating")
        axes.plot(since, nit["p"][rows], "--", label="NIT, transformed back")
        axes.plot(since, averaged["p"][rows], label="NIT, averaged")
        axes.set(xlabel=r"Mino time elapsed, $M\lambda$", ylabel=SYMBOLS["p"], title=title)
        axes.ticklabel_format(useOffset=False)
    close_ups[0].legend(fontsize=9)

    print(f"it lasts {full['t'][-1] / YEAR:.3f} yr, and {full['phi'][-1]:.0f} rad")
    early = full["t"] < 0.99 * full["t"][-1]
    met = [holds("years", full["t"][-1] / YEAR, least=0.9, most=1.1)]
    for name, ours, bar in [("t", nit, 5e-3), ("phi", nit, 3e-5), ("q_r", averaged, 1e-3)]:
        miss = abs(full[name] - ours[name])
        met.append(holds(f"{name}, over the first 99%", miss[early].max(), most=bar))
        met.append(holds(f"{name}, in all", miss.max(), most=0.3))
        blocks = len(miss) // 1000 * 1000
        errors.semilogy(
            full["t"][-blocks::1000] / YEAR,
            miss[-blocks:].reshape(-1, 1000).max(1),
            label=SYMBOLS[name],
        )
    errors.set(xlabel=TIME_LABEL, ylabel="|NIT $-$ osculating|")
    errors.legend()
    return all(met)


def first_samples(wave, count):
    return wave.t[:count], wave.h_plus[:count], wave.h_cross[:count]


def waveform():
    """The (2,2) mode of that inspiral, and its mismatch over time."""
    tables, view = shipped_tables(), {"amplitudes": "quadrupole", "mode22": True, "dt": 1}
    full = kerrnit.Force("gsf", 0.9).waveform(**PAPER, **view)
    matched = frequencies_of(tables.inspiral(**PAPER, **OSCULATING))
    others = {
        "NIT": PAPER | OSCULATING,
        "adiabatic, same elements": PAPER | {"method": "adiabatic"},
        "adiabatic, same frequencies": matched | {"mass_ratio": 1e-5, "method": "adiabatic"},
    }
    axes = plt.figure(figsize=(9, 6), layout="constrained").subplot_mosaic("ab;cc")
    met = []
    for label, run in others.items():
        wave = tables.waveform(**run, **view)
        shared = min(len(wave.t), len(full.t))
        counts = np.geomspace(3e3, shared, 12).astype(int)
        found = [kerrnit.mismatch(first_samples(wave, n), first_samples(full, n)) for n in counts]
        print(f"{label}: at most {np.max(found, 0)[0]:.2g}, or {np.max(found):.2g} unshifted")
        axes["c"].loglog(counts / YEAR, [x.mismatch for x in found], ".-", label=label)
        if label != "NIT":
            met.append(holds("mismatch at the end", found[-1].mismatch, least=0.03))
            continue
        early = kerrnit.mismatch(*(first_samples(x, shared - int(HOUR)) for x in (wave, full)))
        met.append(holds("mismatch without the last hour", early.mismatch, most=5e-8))
        for name, first, title in [
            ("a", 0, "the first hour"),
            ("b", shared - int(HOUR), "the last hour"),
        ]:
            rows = slice(first, first + int(HOUR))
            minutes = (full.t[rows] - first) * 60 / HOUR
            axes[name].plot(minutes, full.h_plus[rows], label="osculating")
            axes[name].plot(minutes, wave.h_plus[rows], "--", linewidth=1, label="NIT")
            axes[name].set(xlabel="time [min]", ylabel=r"Re $h_{22}\,D/\mu$", title=title)
    axes["a"].set_ylim(bottom=-1.8)
    axes["a"].legend(loc="lower center", ncols=2)
    axes["c"].set(xlabel="length of the waveforms [yr]", ylabel="mismatch with osculating")
    axes["c"].legend()
    return all(met)


def scaling():
    """NIT less osculating against the mass ratio, from p = 4 to 3."""
    ratios, found = np.logspace(-1, -5, 9), {name: [] for name in ("p", "e", "q_r", "t", "phi")}
    for eps in ratios:
        run = {"p0": 4, "e0": 0.2, "p_end": 3, "mass_ratio": eps, "breakdown": "off"}
        full, nit, averaged = at_equal_mino_time(**run, dlambda=min(0.3, 1e-3 / eps))
        for name, misses in found.items():
            misses.append(abs(full[name] - (nit if name in ("t", "phi") else averaged)[name]).max())
    axes, met = panels(height=4), []
    for name, misses in found.items():
        slope = np.polyfit(np.log(ratios[4:]), np.log(misses[4:]), 1)[0]
        print(f"{name}: {misses[-1] / ratios[-1]:.3g} eps at 1e-5")
        met.append(holds("slope below 1e-3", slope, least=0.95, most=1.05))
        axes.loglog(ratios, misses, "o-", label=SYMBOLS[name])
    axes.loglog(ratios, ratios, "k", label=r"$\epsilon$")
    axes.set(xlabel=r"mass ratio $\epsilon$", ylabel="largest |NIT $-$ osculating|")
    axes.legend()
    return all(met)


def overlap():
    """Year-long NIT and osculating waveforms, over the mass ratio and e0."""
    tables, force, axes = shipped_tables(), kerrnit.Force("gsf", 0.9), panels(height=4)
    starts, met = np.linspace(0.05, 0.45, 9), []
    for eps in (1e-3, 3e-3, 5e-3, 7e-3, 9e-3):
        overlaps = []
        for e0 in starts:
            run = {"e0": e0, "mass_ratio": eps} | OSCULATING
            run["p0"] = tables.inspiral(**run, duration="1yr", mass=MASS).p0
            view = {"amplitudes": "quadrupole", "mode22": True, "dt": 4}
            waves = [source.waveform(**run, **view) for source in (tables, force)]
            overlaps.append(1 - kerrnit.mismatch(*waves).mismatch)
        print(f"eps = {eps:g}: from {min(overlaps):.4f} to {max(overlaps):.4f}", flush=True)
        if eps <= 3e-3:
            met.append(holds("least overlap", np.min(overlaps), least=0.97))
        else:
            met.append(holds("greatest overlap", np.max(overlaps), most=0.97))
        axes.plot(starts, overlaps, "o-", label=rf"$\epsilon$ = {eps:g}")
    axes.axhline(0.97, color="k", linestyle="--", label="0.97")
    axes.set(xlabel="initial eccentricity $e_0$", ylabel="overlap of NIT and osculating")
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5))
    return all(met)


def run_time():
    """The paper's inspiral at four mass ratios, on one core."""
    ratios, axes, last = [1e-2, 1e-3, 1e-4, 1e-5], panels(height=3.5), {}
    for label, source, runs, paper in [
        ("osculating", kerrnit.Force("gsf", 0.9), 1, [44, 408, 3252, 22560]),
        ("NIT", shipped_tables(), 2000, [0.85, 0.78, 0.81, 0.76]),
    ]:
        seconds = []
        for eps in ratios:
            timer = timeit.Timer(lambda s=source, eps=eps, n=runs: s.batch([7.1] * n, 0.48, eps))
            seconds.append(min(timer.repeat(2, 1)) / runs)
        print(f"{label}:", ", ".join(f"{x:.2g} s" for x in seconds))
        last[label] = seconds[-1]
        (line,) = axes.loglog(ratios, seconds, "o-", label=label)
        axes.loglog(ratios, paper, "x:", color=line.get_color(), label=f"{label}, the paper")
    axes.set(xlabel=r"mass ratio $\epsilon$", ylabel="run time [s]")
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5))
    return holds("osculating over NIT, at 1e-5", last["osculating"] / last["NIT"], least=1e4)


def lorenz_peer():
    """Lorenz-gauge trajectories against Fast_Self-Forced_Inspirals."""
    fsi, (left, right) = Fsi(), panels(1, 2, height=3.5)
    run = LORENZ_START | {"mass_ratio": 1e-3}
    theirs = fsi.inspiral("Full", **run)[0]
    ours = kerrnit.Force(lorenz_fit(), 0).inspiral(**run, tolerance=1e-12).worldline(theirs["t"])
    osculating = compare(
        left, "osculating, mass ratio 1e-3", theirs, {"p": ours.p, "e": ours.e, "phi": ours.phi}
    )
    theirs = fsi.inspiral("NIT", **LORENZ_START)[0]
    orbit = lorenz_tables().inspiral(**LORENZ_START, **OSCULATING)
    theirs = {name: column[theirs["t"] < orbit.t[-1]] for name, column in theirs.items()}
    ours = orbit.at(theirs["t"])
    averaged = compare(
        right, "NIT, mass ratio 1e-5", theirs, {"p": ours.p, "e": ours.e, "phi": ours.Phi_phi}
    )
    full = columns(force=lorenz_fit(), a=0, **LORENZ_START, dt=orbit.t[-1] / 200.5)
    miss = abs(full["Phi_phi"] - orbit.at(full["t"]).Phi_phi)
    right.semilogy(full["t"], miss, "k:", label=r"$\phi$, our NIT $-$ our osculating")
    right.legend()
    return all(
        [
            holds("phi between the osculating runs", osculating, most=1e-6),
            holds("phi between the NIT runs", averaged, most=0.06),
            holds("phi between our NIT and our osculating run", miss.max(), most=0.01),
        ]
    )


def compare(axes, title, theirs, ours):
    """Draws the differences, and returns the largest in phi."""
    misses = {name: abs(column - theirs[name]) for name, column in ours.items()}
    print(f"{title}:", ", ".join(f"{name} {miss.max():.1e}" for name, miss in misses.items()))
    for name, miss in misses.items():
        axes.semilogy(theirs["t"][1:], miss[1:], linewidth=0.8, label=SYMBOLS[name])
    axes.set(xlabel="time $t/M$", ylabel="|ours $-$ theirs|", title=title)
    axes.ticklabel_format(axis="x", scilimits=(0, 0))
    axes.legend()
    return misses["phi"].max()
