"""What the Python package adds to a call, and how soon Ctrl-C ends a long one."""

import signal
import subprocess
import time
from importlib.metadata import version

import numpy as np
from few.trajectory.inspiral import EMRIInspiral
from few.trajectory.ode import PN5

import kerrnit
from tests.benchmarks.measure import SCRATCH, least_seconds, table
from tests.figures import holds
from tests.programs import BUILD

PAPER = {"p0": 7.1, "e0": 0.48, "mass_ratio": 1e-5}


def python():
    """Each kind of call from Python and from C, and an inspiral beside FEW's PN5 trajectory."""
    tables, force = kerrnit.Tables(table("prograde")), kerrnit.Force("gsf", 0.9)
    orbit, q_r = tables.inspiral(**PAPER), np.arange(4.0)
    calls = {
        "inspiral": lambda: tables.inspiral(p0=7.1, e0=0.48, mass_ratio=1e-5),
        "at": lambda: orbit.at(1e5),
        "batch": lambda: tables.batch(7.1, 0.48, 1e-5),
        "waveform": lambda: tables.waveform(
            p0=7.1, e0=0.48, mass_ratio=1e-5, t_end=0.0, amplitudes="quadrupole"
        ),
        "coefficients": lambda: tables.coefficients(8.0, 0.3),
        "sample": lambda: force.sample(8.0, 0.3, q_r),
        "geodesic": lambda: kerrnit.geodesic(0.9, 8.0, 0.3),
        "geodesic_points": lambda: kerrnit.geodesic_points(0.9, 8.0, 0.3, q_r=q_r),
    }
    ours, in_c = {name: [] for name in calls}, {name: [] for name in calls}
    for _ in range(5):
        printed = subprocess.check_output([BUILD / "tests" / "call_times", tables.path], text=True)
        for name, seconds in map(str.split, printed.splitlines()):
            in_c[name].append(float(seconds))
            ours[name].append(least_seconds(calls[name], 10, 200))
    met = []
    for name in calls:
        here, there = 1e6 * min(ours[name]), 1e6 * min(in_c[name])
        print(f"{name}: Python {here:.1f} us; C {there:.1f} us")
        met.append(holds("us more than in C", here - there, most=20))
    peer = EMRIInspiral(func=PN5)
    theirs = least_seconds(lambda: peer(1e6, 10, 0.9, 7.1, 0.48, 1.0, T=2), 5)
    print(f"FEW {version('fastemriwaveforms')} {1e3 * theirs:.1f} ms")
    return all([*met, holds("times faster", theirs / min(ours["inspiral"]), least=50)])


def seconds_to_stop(call, delay):
    """From a signal that is handled as Ctrl-C is, to its exception. NaN if the call ended first."""
    handler = signal.signal(signal.SIGALRM, signal.default_int_handler)
    due = time.perf_counter() + delay
    try:
        signal.setitimer(signal.ITIMER_REAL, delay)
        call()
        return np.nan
    except KeyboardInterrupt:
        return time.perf_counter() - due
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, handler)


def ctrl_c():
    """The longest wait after Ctrl-C, at several moments of each long call."""
    tables, force = kerrnit.Tables(table("prograde")), kerrnit.Force("gsf", 0.9)
    own = kerrnit.Force(lambda *_: (None, 0.0, -1e-2), 0.9)
    orbit, many = tables.inspiral(**PAPER), np.linspace(7, 8, 10**7)
    times, wave = many * 5e5, tables.waveform(**PAPER)
    large = {"n_y": 1000, "n_e": 1600, "path": SCRATCH / "large.h5"}
    calls = {
        "Tables.build": lambda: kerrnit.Tables.build(force, **large),
        "Tables.build on threads": lambda: kerrnit.Tables.build(force, **large, threads=2),
        "Tables.build of a function": lambda: kerrnit.Tables.build(own),
        "osculating inspiral": lambda: force.inspiral(**PAPER, dt=1e5),
        "osculating batch on threads": lambda: force.batch([7, 8, 9], 0.3, 1e-5, threads=2),
        "osculating waveform": lambda: force.waveform(**PAPER, dt=10),
        "osculating start by duration": lambda: force.inspiral(
            duration=6e6, e0=0.3, mass_ratio=1e-5, dt=1e5
        ),
        "inspiral of many rows": lambda: tables.inspiral(**PAPER, dt=0.2),
        "batch": lambda: tables.batch(many, 0.3, 1e-5, threads=2),
        "waveform": lambda: tables.waveform(**PAPER, dt=0.05),
        "worldline": lambda: orbit.worldline(times),
        "mismatch of a year": lambda: kerrnit.mismatch(wave, wave),
        "fluxes": lambda: kerrnit.fluxes(0.99, 2.3, 0.8),
        "fluxes on threads": lambda: kerrnit.fluxes(0.99, 2.3, 0.8, threads=2),
        "spin_fluxes": lambda: kerrnit.spin_fluxes(0.99, 2.3, 0.8),
        "amplitudes": lambda: kerrnit.amplitudes(0.99, 2.3, 0.8),
        "redshift": lambda: kerrnit.redshift(0.9, 4, 0.7),
        "self_force": lambda: kerrnit.self_force(0.9, 4, 0.7),
        "self_force on threads": lambda: kerrnit.self_force(0.9, 4, 0.7, threads=2),
        "coefficients": lambda: force.coefficients(many, 0.3),
        "sample": lambda: force.sample(8, 0.3, many),
        "geodesic_points": lambda: kerrnit.geodesic_points(0.9, 8, 0.3, 0.5, q_r=many),
    }
    met = []
    for name, call in calls.items():
        waits = [seconds_to_stop(call, delay) for delay in (0.01, 0.06, 0.15, 0.3, 0.55)]
        met.append(holds(f"seconds, {name}", np.fmax.reduce(waits), most=0.2))
    return all(met)
