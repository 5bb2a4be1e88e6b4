"""What the conservative self-force does, and its gauge dependence: sections 6.3 and 6.4."""

import numpy as np
from scipy.optimize import brentq

import kerrnit
from tests.figures import holds, panels
from tests.studies.setting import (
    E_LABEL,
    LAG_LABEL,
    LORENZ_START,
    P_LABEL,
    PAPER,
    TIME_LABEL,
    YEAR,
    frequencies_of,
    lorenz_tables,
    shipped_tables,
)


def draw_tracks(axes, tables, title, p_max, e_max):
    """Returns the drift along the most eccentric track."""
    e = np.linspace(0.002, e_max, 40)
    p_sep = kerrnit.separatrix(tables.a, e)
    p = p_sep + np.linspace(0.01, 1, 80)[:, None] * (p_max - p_sep)
    ends = tables.batch(p, e, 1e-5)
    drift = np.where(ends.stop == "separatrix", ends.qr_drift, np.nan)
    contours = axes.contour(p, e + 0 * p, drift, 8, colors="C1", linestyles="--", linewidths=1)
    lines = [np.concatenate(pieces) for pieces in contours.allsegs if pieces]
    lines = [line[(line[:, 0] > p_sep[-1] + 0.3) & (line[:, 0] < 0.97 * p_max)] for line in lines]
    places = [line[np.argmin(abs(line[:, 1] - 0.87 * e_max))] for line in lines if len(line)]
    places = [place for place in places if 0.1 < place[1] / e_max < 0.9]  # clear of the frame
    axes.clabel(contours, fontsize=9, colors="k", manual=places)
    for e0 in np.linspace(0.2, 0.98, 5) * e_max:
        orbit = tables.inspiral(p0=p_max, e0=e0, mass_ratio=1e-5)
        path = orbit.at(orbit.t[-1] * (1 - np.linspace(0, 1, 200) ** 4))
        axes.plot(path.p, path.e, "C0", linewidth=1)
    print(f"{title}: from ({p_max}, {e0:.3g}), q_r0 drifts by {orbit.qr_drift[-1]:.1f} rad")
    axes.plot(p_sep, e, "k--")
    axes.set(xlabel=P_LABEL, ylabel=E_LABEL, title=title)
    return orbit.qr_drift[-1]


def tracks():
    """Tracks in (p, e), with contours of the drift in q_r0 up to the end."""
    axes = panels(2, 2, height=3.4).flat
    prograde = draw_tracks(axes[0], shipped_tables(0.9), "a = 0.9", 12, 0.49)
    retrograde = draw_tracks(axes[1], shipped_tables(-0.9), "a = -0.9", 16, 0.49)
    radiation = draw_tracks(axes[2], shipped_tables(0), "a = 0, radiation gauge", 11.2, 0.195)
    lorenz = draw_tracks(axes[3], lorenz_tables(), "a = 0, Lorenz gauge", 11.2, 0.195)
    styles = {
        "inspirals": "C0",
        "drift of $q_{r0}$ from here to the end [rad]": "C1--",
        "separatrix": "k--",
    }
    lines = [axes[0].plot([], [], style, label=label)[0] for label, style in styles.items()]
    axes[0].figure.legend(handles=lines, loc="outside lower center", ncols=3)
    return all(
        [
            holds("prograde drift", prograde, most=-1),
            holds("least of the other drifts", np.min([retrograde, radiation, lorenz]), least=1),
            holds("Lorenz over radiation gauge", lorenz / radiation, least=2),
        ]
    )


def dephasing(orbit, other):
    t = np.geomspace(1e3, min(orbit.t[-1], other.t[-1]), 300)
    return t, other.at(t).Phi_phi - orbit.at(t).Phi_phi


def matching():
    """Adiabatic against self-forced, with the same elements or the same frequencies."""
    tables, axes = shipped_tables(), panels(height=3.5)
    orbit = tables.inspiral(**PAPER, tolerance=1e-13)
    met = []
    for label, start, expected in [
        ("elements", PAPER, 1),
        ("frequencies", frequencies_of(orbit), 2),
    ]:
        run = start | {"mass_ratio": 1e-5, "method": "adiabatic", "tolerance": 1e-13}
        t, lag = dephasing(orbit, tables.inspiral(**run))
        power = np.polyfit(np.log(t[:100]), np.log(abs(lag[:100])), 1)[0]
        print(f"same {label}: {abs(lag[-1]):.1f} rad at the end")
        met.append(holds("power of t", power, least=expected - 0.02, most=expected + 0.02))
        axes.loglog(t / YEAR, abs(lag), label=f"adiabatic, from the same {label}")
    axes.set(xlabel=TIME_LABEL, ylabel=LAG_LABEL)
    axes.legend()
    return all(met)


def gauges():
    """The Lorenz gauge against the radiation gauge, with matched frequencies."""
    lorenz, radiation, axes = lorenz_tables(), shipped_tables(0), panels(height=4)
    view = {"amplitudes": "quadrupole", "theta": np.pi / 4, "dt": 4}
    flat = {"flat_time": True, "tolerance": 1e-13}
    orbit = lorenz.inspiral(**LORENZ_START, **flat)
    wave = lorenz.waveform(**LORENZ_START, **flat, **view)
    print(f"the Lorenz-gauge inspiral lasts {orbit.t[-1] / YEAR:.2f} yr")
    met = []
    # Each ends with the paper's mismatch. The first takes the second's: see docs/paper.md.
    for label, tables, options, papers in [
        ("radiation gauge", radiation, {}, 0.83),
        ("radiation gauge, Lorenz adiabatic terms", radiation, {"adiabatic_tables": lorenz}, 0.83),
        ("adiabatic", lorenz, {"method": "adiabatic"}, 0.86),
        ("Lorenz, conservative terms 10% up", lorenz, {"conservative_scale": 1.1}, 0.54),
    ]:
        run = frequencies_of(orbit) | flat | options | {"mass_ratio": 1e-5}
        t, lag = dephasing(orbit, tables.inspiral(**run))
        found = kerrnit.mismatch(wave, tables.waveform(**run, **view))
        print(f"{label}: {2 * lag[-1]:.1f} rad, and a mismatch of {found.mismatch:.2f}", end=" ")
        print(f"({found.mismatch_unshifted:.2f} unshifted)")
        met.append(holds("off the paper's by", abs(found.mismatch_unshifted - papers), most=0.03))
        axes.loglog(t / YEAR, abs(2 * lag), label=label)
    axes.set(xlabel=TIME_LABEL, xlim=(1e-2, 3), ylim=(1e-5, 1e3))
    axes.set_ylabel(r"dephasing from the Lorenz gauge, $2|\Delta\Phi_\phi|$ [rad]")
    axes.legend()
    return all(met)


def periapsis():
    """The correction rho to the periapsis advance of circular orbits."""
    axes, met, innermost = panels(height=3.5), [], []
    for a in (0.9, 0, -0.9):
        tables = shipped_tables(a)
        r = kerrnit.separatrix(a, 0) / np.linspace(0.998, 0.2, 300) ** 2
        rho = tables.periapsis(r)
        zeros = [brentq(tables.periapsis, r[i], r[i + 1]) for i in np.flatnonzero(np.diff(rho > 0))]
        print(
            f"a = {a:g}: from {rho[0]:.3f} to {rho[-1]:.5f}, with zeros at r = {np.round(zeros, 3)}"
        )
        changes = int(a > 0)  # as in the paper, it is negative only far out on prograde orbits
        met.append(holds("next to the separatrix", rho[0], least=0))
        met.append(holds("changes of sign", len(zeros), least=changes, most=changes))
        axes.semilogx(r, rho, label=f"a = {a:g}")
        innermost.append((r[0], rho[0]))
    axes.plot(*np.transpose(innermost), "k.", label="the last stable orbit")
    axes.axhline(0, color="k", linewidth=0.5)
    axes.set(xlabel="radius $r/M$", ylabel=r"periapsis correction $\rho$")
    axes.legend()
    return all(met)
