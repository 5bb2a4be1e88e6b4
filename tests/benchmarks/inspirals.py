"""Inspirals and waveforms, beside Fast_Self-Forced_Inspirals (FSI)."""

import subprocess

import numpy as np

import kerrnit
from tests.benchmarks.measure import (
    SCRATCH,
    STARTS,
    least_seconds,
    least_usage,
    least_usages,
    table,
)
from tests.figures import holds, panels
from tests.peers import Fsi, lorenz_fit
from tests.programs import BUILD, ONLINE, command

LORENZ, PAPER = STARTS.values()
BATCH_ROWS = 50000
LOOSE = 1e-6  # a tolerance that is still more accurate than FSI


def peers_inspiral(method, mass_ratio, runs):
    """Its columns, and the least seconds of its integration and of its process."""
    found = [Fsi().inspiral(method, **LORENZ, mass_ratio=mass_ratio) for _ in range(runs)]
    return found[0][0], min(one[1] for one in found), min(one[2].wall for one in found)


def batch_job(name, mass_ratio, threads=1, **options):
    """The whole program, which also reads and prints each row."""
    path, (p0, e0) = SCRATCH / f"{name}-{mass_ratio}.csv", STARTS[name].values()
    starts = (f"{p0 - 1e-7 * row:.7f},{e0},{mass_ratio}\n" for row in range(BATCH_ROWS))
    path.write_text("p0,e0,mass_ratio\n" + "".join(starts))
    return command(ONLINE, "inspiral", tables=table(name), batch=path, threads=threads, **options)


def batch():
    """A NIT inspiral at a mass ratio of 1e-5, within a batch on one core."""
    theirs = peers_inspiral("NIT", 1e-5, 9)[1]
    usages = least_usages(
        7,
        batch_job("lorenz", 1e-5),
        batch_job("prograde", 1e-5),
        batch_job("lorenz", 1e-7),
        batch_job("prograde", 1e-5, threads=0),
        batch_job("lorenz", 1e-5, tolerance=LOOSE),
    )
    lorenz, kerr, lighter, shared, loose = (used.wall / BATCH_ROWS for used in usages)
    print(f"FSI {1e3 * theirs:.2f} ms; Lorenz {1e6 * lorenz:.1f} us; Kerr {1e6 * kerr:.1f} us")
    print(f"Lorenz at 1e-7 {1e6 * lighter:.1f} us; Kerr on every core {1e6 * shared:.1f} us")
    print(f"Lorenz at a tolerance of {LOOSE:g} {1e6 * loose:.1f} us", end=", ")
    print(f"{theirs / loose:.0f} times faster")
    return all(
        [
            holds("times faster", theirs / lorenz, least=30),
            holds("Kerr over Lorenz", kerr / lorenz, most=2),
            holds("1e-7 over 1e-5, give or take noise", lighter / lorenz, most=1.05),
        ]
    )


def process():
    """That inspiral as a process."""
    theirs = peers_inspiral("NIT", 1e-5, 20)[2]
    lorenz, kerr = (
        least_usage(20, command(ONLINE, "inspiral", tables=table(name), **start, mass_ratio=1e-5))
        for name, start in STARTS.items()
    )
    print(f"FSI {1e3 * theirs:.1f} ms; Lorenz {1e3 * lorenz.wall:.2f} ms")
    print(f"Kerr {1e3 * kerr.wall:.2f} ms")
    return all(
        [
            holds("times faster", theirs / lorenz.wall, least=4),
            holds("Kerr over Lorenz", kerr.wall / lorenz.wall, most=2),
            holds("MB", max(lorenz.megabytes, kerr.megabytes), most=80),
        ]
    )


def any_spin():
    """The shipped tables: a batch with another spin in every row, and one run as a process."""
    uniform, (p0, e0) = np.random.default_rng(1).uniform, PAPER.values()

    def job(name, **columns):
        rows = np.column_stack(np.broadcast_arrays(*columns.values()))
        path = SCRATCH / f"{name}.csv"
        np.savetxt(path, rows, "%.8g", ",", header=",".join(columns), comments="")
        return command(ONLINE, "inspiral", batch=path)

    spins = {"a": uniform(0.5, 0.98, BATCH_ROWS), "mass_ratio": 1e-5}
    usages = least_usages(
        3,
        batch_job("prograde", 1e-5),
        job("spins", **spins, p0=p0, e0=e0),
        job("both-spins", **spins, p0=p0, e0=e0, chi2=uniform(-1, 1, BATCH_ROWS)),
        job("plunges", **spins, e_final=uniform(0, 0.1, BATCH_ROWS), duration=6e6),
    )
    one, each, both, plunges = (1e6 * used.core / BATCH_ROWS for used in usages)
    print(f"a row: {one:.1f} us on the a = 0.9 table; {each:.1f} us with its own spin", end="; ")
    print(f"{both:.1f} us with chi2 too; {plunges:.1f} us from its plunge")
    run = PAPER | {"mass_ratio": 1e-5}
    kerr, shipped = least_usages(
        20,
        command(ONLINE, "inspiral", tables=table("prograde"), **run),
        command(ONLINE, "inspiral", a=0.9, **run),
    )
    print(
        f"a process: {1e3 * kerr.wall:.2f} ms on that table; {1e3 * shipped.wall:.2f} ms with --a"
    )
    return all(
        [
            holds("a row, any spin over one", each / one, most=2.5),
            holds("a process, any spin over one", shipped.wall / kerr.wall, most=2),
            holds("MB of a process", shipped.megabytes, most=100),
            holds("MB of a batch", max(used.megabytes for used in usages), most=100),
        ]
    )


def osculating():
    """An osculating inspiral at a mass ratio of 1e-3, as a process."""
    columns, _, theirs = peers_inspiral("Full", 1e-3, 3)
    run, force, t = {"mass_ratio": 1e-3}, kerrnit.Force(lorenz_fit(), 0), columns["t"][-1]
    exact = force.inspiral(**LORENZ, **run, tolerance=1e-13).worldline(t).phi
    errors = (
        abs(columns["phi"][-1] - exact),
        abs(force.inspiral(**LORENZ, **run).worldline(t).phi - exact),
    )
    lorenz, kerr = (
        least_usage(9, command(ONLINE, "inspiral", force=spec, a=a, **start, **run, dt=1e3)).wall
        for spec, a, start in [(lorenz_fit(), 0, LORENZ), ("gsf", 0.9, PAPER)]
    )
    print(f"FSI {theirs:.2f} s, off by {errors[0]:.0e} rad")
    print(f"Lorenz {1e3 * lorenz:.1f} ms, off by {errors[1]:.0e} rad; Kerr {1e3 * kerr:.1f} ms")
    return all(
        [
            holds("times faster", theirs / lorenz, least=50),
            holds("error over FSI's", errors[1] / errors[0], most=1),
            holds("Kerr over Lorenz", kerr / lorenz, most=2),
        ]
    )


def waveform():
    """A year at 5 s, to HDF5."""
    theirs, year = Fsi().waveform_seconds_per_sample(**LORENZ, mass_ratio=1e-5), 31558149 // 5
    path, view = SCRATCH / "wave.h5", {"mass_ratio": 1e-5, "mass": 1e6, "dt": "5s", "theta": 1}

    def used(name, t_end):
        run = STARTS[name] | view | {"tables": table(name), "t_end": t_end}
        run["amplitudes"] = "quadrupole"  # as the peer's
        return least_usage(5, command(ONLINE, "waveform", **run, output=path))

    month, kerr, lorenz = used("lorenz", "30d"), used("prograde", "0.9yr"), used("lorenz", "1yr")
    copy = least_usage(
        3, ["dd", f"if={path}", f"of={path}.copy", "bs=1M", "conv=fsync", "status=none"]
    )
    print(f"FSI {1e9 * theirs:.0f} ns a sample; Lorenz {1e9 * lorenz.wall / year:.1f} ns")
    print(f"Kerr {1e9 * kerr.wall / (0.9 * year):.1f} ns")
    print(f"a plain copy of the file {1e9 * copy.wall / year:.1f} ns")
    return all(
        [
            holds("times faster", theirs * year / lorenz.wall, least=10),
            holds("MB more than for a month", lorenz.megabytes - month.megabytes, most=3),
        ]
    )


def accuracy():
    """The NIT inspiral's error against its time, as the tolerance falls."""
    axes, tolerances = panels(height=4), np.logspace(-4, -12, 9)
    for name, start in STARTS.items():
        tables = kerrnit.Tables(table(name))
        exact = tables.batch(**start, mass_ratio=1e-5, tolerance=1e-13).Phi_phi
        seconds, errors = [], []
        for tolerance in tolerances:
            run = {"e0": start["e0"], "mass_ratio": 1e-5, "tolerance": tolerance}
            p0 = np.full(3000, start["p0"])
            seconds.append(
                least_seconds(lambda t=tables, p0=p0, run=run: t.batch(p0, **run)) / len(p0)
            )
            errors.append(abs(tables.batch(start["p0"], **run).Phi_phi - exact))
        axes.loglog(seconds, errors, "o-", label=f"kerrnit, {name}")
        label = "the default tolerance" if name == "prograde" else None
        axes.loglog(seconds[6], errors[6], "ko", ms=12, fillstyle="none", label=label)
        print(f"{name}: {errors[6]:.1e} rad in {1e6 * seconds[6]:.1f} us by default")
        print(f"{name}: {errors[2]:.1e} rad at a tolerance of {tolerances[2]:g}")
    columns, theirs, _ = peers_inspiral("NIT", 1e-5, 5)
    orbit = kerrnit.Tables(table("lorenz")).inspiral(
        **LORENZ, mass_ratio=1e-5, initial="osculating"
    )
    inside = columns["t"] < orbit.t[-1]
    error = abs(orbit.at(columns["t"][inside]).Phi_phi - columns["phi"][inside]).max()
    print(f"FSI: {error:.1e} rad in {1e3 * theirs:.2f} ms")
    axes.loglog(theirs, error, "ks", label="FSI, with its table's error")
    axes.set(xlabel="seconds an inspiral", ylabel=r"error of the final $\Phi_\phi$")
    axes.legend(loc="lower right")


def roofline():
    """Each kernel beside the core's arithmetic limit."""
    subprocess.run([BUILD / "tests" / "roofline", table("prograde")], check=True)
