"""Fluxes beside pybhpt, and the self-force beside the paper."""

import itertools
import time
import timeit
from importlib.metadata import version

import numpy as np

import kerrnit
from tests.benchmarks.measure import SCRATCH, least_usage, least_usages, stopwatch
from tests.figures import holds
from tests.gravity import FLUXES, components, difference, reference_force
from tests.peers import MissingPeerError, pybhpt, pybhpt_fluxes
from tests.programs import OFFLINE, ROOT, command, offline, read, settings

ORBIT, TOLERANCE = {"a": 0.9, "p": 7.1, "e": 0.48}, 1e-10
INCLINED = {"a": 0.85, "p": 7.3, "e": 0.45, "x": 0.55}
SAMPLES = [16, 32, 64, 128, 256, 512]


def peers_mode(geodesic, ell, m, n):
    """Its four fluxes, with those of its mirror image."""
    return 2 * pybhpt_fluxes(geodesic, ell, m, n)


def peers_spectrum(geodesic, total):
    """Every mode that could matter, relative to the total."""
    shares = {}
    for ell in itertools.count(2):
        for m in range(ell, -1, -1):
            row = {
                n: peers_mode(geodesic, ell, m, n) / total
                for n in range(-15 if m else 1, 25 + 4 * ell)
            }
            shares |= {(ell, m, n): share for n, share in row.items()}
            if max(abs(share).max() for share in row.values()) < 1e-5 * TOLERANCE:
                if m == ell:
                    return shares
                break


def cheapest_plan(geodesics, total):
    """The fewest modes, each on its fewest samples. The peer gets this knowledge for nothing."""
    shares = peers_spectrum(geodesics[-1], total)
    modes = sorted(shares, key=lambda mode: abs(shares[mode]).max())
    omitted = abs(np.cumsum([shares[mode] for mode in modes], axis=0)).max(axis=1)
    modes = modes[np.argmax(omitted > 0.8 * TOLERANCE) :]

    def suffices(geodesic, mode):
        return abs(peers_mode(geodesic, *mode) / total - shares[mode]).max() < TOLERANCE / 500

    return [(next(one for one in geodesics if suffices(one, mode)), *mode) for mode in modes]


def fluxes():
    """All the fluxes of (0.9, 7.1, 0.48) to 1e-10, on one core and without start-up."""
    if version("pybhpt").startswith("0."):
        raise MissingPeerError("pybhpt 1.0 needs a newer Python: name one in PYTHON")
    total, found = (
        np.array([offline("fluxes", **ORBIT, tolerance=tolerance).last[name] for name in FLUXES])
        for tolerance in (1e-12, TOLERANCE)
    )
    plan = cheapest_plan(
        [pybhpt("geo").KerrGeodesic(*ORBIT.values(), 1, n) for n in SAMPLES], total
    )
    theirs, ours = [], np.inf
    for _ in range(7):  # in turns, so that drift cancels
        started = time.process_time()
        their_sum = sum(peers_mode(*entry) for entry in plan)
        theirs.append(time.process_time() - started)
        ours = min(ours, stopwatch("fluxes", *ORBIT.values(), TOLERANCE))
    used = least_usage(1, command(OFFLINE, "fluxes", **ORBIT, tolerance=TOLERANCE))
    print(f"pybhpt {version('pybhpt')}: {min(theirs):.2f} s for {len(plan)} modes", end=", ")
    print(f"off by {abs(their_sum / total - 1).max():.0e}; ours {1e3 * ours:.1f} ms")
    return all(
        [
            holds("times faster", min(theirs) / ours, least=130),
            holds("our error", abs(found / total - 1).max(), most=TOLERANCE),
            holds("MB", used.megabytes, most=100),
        ]
    )


def core_seconds(function, *orbit, rounds=5, **options):
    return min(
        timeit.repeat(
            lambda: function(*orbit, **options), timer=time.process_time, number=1, repeat=rounds
        )
    )


def inclined_fluxes():
    """The fluxes of (0.85, 7.3, 0.45, 0.55) to 1e-9, beside those at x = 1, and a hard orbit's."""
    inclined, level = np.min(
        [
            [core_seconds(kerrnit.fluxes, **INCLINED | {"x": x}) for x in (0.55, 1)]
            for _ in range(4)
        ],
        axis=0,
    )
    hard = {"a": 0.99, "p": 1.004 * kerrnit.separatrix(0.99, 0.8, 0.85), "e": 0.8, "x": 0.85}
    path = SCRATCH / "fluxes.csv"
    used = least_usage(1, command(OFFLINE, "fluxes", **hard, tolerance=1e-6, output=path))
    print(f"{1e3 * inclined:.1f} ms, and {1e3 * level:.1f} ms at x = 1")
    print(f"the hard one takes {used.core:.1f} core-seconds")
    return all(
        [
            holds("in equatorial sums", inclined / level, most=14),
            holds("MB", used.megabytes, most=200),
        ]
    )


def inclined_beside_pybhpt():
    """The same orbit to 1e-7. The peer's time is its mean for a mode, times the fewest modes."""
    tolerance, orbit = 1e-7, kerrnit.geodesic(**INCLINED)
    modes = kerrnit.amplitudes(**INCLINED, tolerance=1e-6)
    omega = modes.m * orbit.omega_phi + modes.k * orbit.omega_z + modes.n * orbit.omega_r
    power = abs(omega * modes.A) ** 2
    order = np.argsort(power)
    needed = order[np.cumsum(power[order]) > tolerance * power.sum()]
    geodesics = [pybhpt("geo").KerrGeodesic(*INCLINED.values(), n) for n in SAMPLES]

    def seconds(index):
        """On the fewest samples that give the mode its share of the tolerance."""
        mode = [int(column[index]) for column in (modes.l, modes.m, modes.n, modes.k)]
        exact = pybhpt_fluxes(geodesics[-1], *mode)[0]
        allowed = tolerance * power.sum() / (16 * np.pi * np.sqrt(len(needed)))
        enough = next(g for g in geodesics if abs(pybhpt_fluxes(g, *mode)[0] - exact) <= allowed)
        return core_seconds(pybhpt_fluxes, enough, *mode, rounds=2)

    theirs = len(needed) * np.mean([*map(seconds, np.random.default_rng(0).choice(needed, 30))])
    ours = core_seconds(kerrnit.fluxes, **INCLINED, tolerance=tolerance)
    print(f"pybhpt {version('pybhpt')}: {theirs:.1f} s for {len(needed)} modes", end="; ")
    print(f"ours {1e3 * ours:.1f} ms")
    return holds("times faster", theirs / ours, least=300)


def redshift():
    """U1 at (0.9, 7.7, 0.7) to 1e-6, beside the self-force to 1e-3, which also gives it."""
    orbit = {"a": 0.9, "p": 7.7, "e": 0.7}
    force, alone = least_usages(
        2,
        command(OFFLINE, "selfforce", **orbit, invariants=True, output=SCRATCH / "force.csv"),
        command(OFFLINE, "redshift", **orbit, output=SCRATCH / "redshift.csv"),
    )
    print(f"the self-force takes {force.core:.1f} s, and the redshift {alone.core:.2f} s")
    found, exact = read(SCRATCH / "redshift.csv"), kerrnit.redshift(**orbit, tolerance=3e-8)
    return all(
        [
            holds("times faster", force.core / alone.core, least=5),
            holds("error", abs(found.U1[0] / exact.U1 - 1), most=1e-6),
            holds("MB", alone.megabytes, most=200),
        ]
    )


def spin_fluxes():
    """The fluxes linear in the secondary's spin, beside plain ones, at default tolerances."""
    ratios = []
    for orbit in [(0.9, 7.1, 0.48), (0.9, 3.375, 0.5), (-0.99, 16, 0.8)]:
        plain, spin = (
            core_seconds(solve, *orbit) for solve in (kerrnit.fluxes, kerrnit.spin_fluxes)
        )
        print(f"{orbit}: {1e3 * plain:.1f} ms plain, and {1e3 * spin:.1f} ms for the spin")
        ratios.append(spin / plain)
    return holds("in plain sums", max(ratios), most=3)


def hardest_orbit():
    """The fluxes at the corner of the solver's range, for their memory. 1e-9 is out of reach."""
    orbit = {"a": 0.999, "p": 1.004 * kerrnit.separatrix(0.999, 0.96), "e": 0.96}
    path = SCRATCH / "fluxes.csv"
    used = least_usage(1, command(OFFLINE, "fluxes", **orbit, tolerance=1e-8, output=path))
    print(f"{used.core:.1f} core-seconds")
    return holds("MB", used.megabytes, most=200)


def self_force():
    """The self-force at (0.9, 3.375, 0.5) to 1e-4, beside the paper's 90 CPU-hours."""
    orbit, path = {"a": 0.9, "p": 3.375, "e": 0.5}, SCRATCH / "force.csv"
    used = least_usage(2, command(OFFLINE, "selfforce", **orbit, tolerance=1e-4, output=path))
    print(f"{used.core:.1f} core-seconds")
    error = difference(components(read(path)), reference_force(**orbit)[0])
    return all(
        [
            holds("times faster", 90 * 3600 / used.core, least=5000),
            holds("error", error, most=1e-4),
            holds("MB", used.megabytes, most=2000),
        ]
    )


def model():
    """A Schwarzschild model of 15 x 7 orbits, on 1 rank and on 2."""
    size = settings(
        orbits_n_y=15, orbits_n_e=7, orbits_tolerance=1e-4, fluxes_n_y=30, fluxes_n_e=16
    )
    words = ["model", ROOT / "configs" / "model-schwarzschild.ini", *size, "--quiet"]
    jobs = [command(OFFLINE, *words, output=SCRATCH / "model.h5", ranks=ranks) for ranks in (1, 2)]
    one, two = least_usages(3, *jobs)
    print(f"{one.wall:.1f} s on 1 rank and {two.wall:.1f} s on 2, in {two.megabytes:.0f} MB a rank")
    return holds("parallel efficiency", one.wall / (2 * two.wall), least=0.9)
