"""The manual's drawings: its frames, and where each model holds."""

import itertools
import warnings

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch

import kerrnit
from tests.figures import panels

X, Y, Z = np.eye(3)
SCREEN = np.array([[-0.5, 0.87, 0], [-0.3, -0.17, 0.94]])


def toward(theta, phi):
    return np.sin(theta) * (np.cos(phi) * X + np.sin(phi) * Y) + np.cos(theta) * Z


def line(axes, points, **style):
    axes.plot(*SCREEN @ np.transpose(points), **{"lw": 1, **style})


def arrow(axes, tip, label, color, tail=0 * X):
    tip, tail = SCREEN @ (tail + tip), SCREEN @ tail
    axes.annotate("", tip, tail, arrowprops={"arrowstyle": "-|>", "color": color, "shrinkA": 0})
    beyond = tip + 0.1 * (tip - tail) / np.hypot(*(tip - tail))
    axes.text(*beyond, label, color=color, ha="center", va="center")


def direction(axes, theta, phi, labels, color, radius):
    """An arrow, with the arcs of its colatitude and longitude."""
    name, theta_name, phi_name = labels
    tip, parts = toward(theta, phi), np.linspace(0, 1, 30)
    arrow(axes, tip, name, color)
    line(axes, [0 * X, tip * (X + Y), tip], color=color, ls=":")
    arcs = {theta_name: [toward(part * theta, phi) for part in parts]}
    arcs[phi_name] = [toward(np.pi / 2, part * phi) for part in parts]
    for label, arc in arcs.items():
        line(axes, radius * np.array(arc), color=color)
        axes.text(*SCREEN @ arc[17] * (radius + 0.12), label, color=color, ha="center", va="center")


def frames():
    """The angles of a waveform, and those of a source on the sky."""
    own, sky = panels(1, 2, 3.9)
    titles = "The source's frame: waveform", "The ecliptic frame: EMRIWaveform and lisa"
    for axes, title, pole in zip((own, sky), titles, ("z, the spin", "the pole"), strict=True):
        axes.set(title=title, xlim=(-1.2, 1.4), ylim=(-0.6, 1.2), aspect="equal")
        axes.axis("off")
        for axis, name in zip((1.3 * X, 1.2 * Y, 1.1 * Z), ("x", "y", pole), strict=True):
            arrow(axes, axis, name, "0.3")
    turn = np.linspace(0, 2 * np.pi, 200)
    line(own, [toward(np.pi / 2, at) * 0.8 / (1 + 0.2 * np.cos(at)) for at in turn], color="0.6")
    own.plot(*SCREEN @ X * 0.8 / 1.2, "ko", ms=4)
    own.text(-0.3, -0.6, "By default the body starts at\nperiapsis, and turns towards y.")
    theta, phi = 0.85, 1.25
    direction(own, theta, phi, ("", "theta", "phi"), "C0", 0.4)
    observer = toward(theta, phi)
    own.text(*SCREEN @ observer + (-0.1, 0.17), "the observer", color="C0", ha="center")
    arrow(own, 0.3 * toward(theta + np.pi / 2, phi), r"$e_\theta$", "C2", observer)
    arrow(own, 0.4 * toward(np.pi / 2, phi + np.pi / 2), r"$e_\phi$", "C2", observer)
    line(sky, [toward(np.pi / 2, at) for at in turn], color="0.6")
    direction(sky, 0.95, 1.3, ("the source", "qS", "phiS"), "C0", 0.45)
    direction(sky, 0.75, 5.4, ("its spin", "qK", "phiK"), "C3", 0.25)


def outcome(function, **arguments):
    """0 for a refusal, 1 for a warning and 2 for neither."""
    with warnings.catch_warnings(record=True) as given:
        warnings.simplefilter("always")
        try:
            function(**arguments)
        except kerrnit.BadInputError:
            return 0
    return 1 if given else 2


def coverage():
    """Where each model holds, found by asking the library at each orbit."""
    distances, eccentricities = np.geomspace(2e-3, 700, 70), np.linspace(0.005, 0.995, 100)
    at_rest = {"mass_ratio": 1e-9, "t_end": 1e-3}
    models = {
        "The default inspiral, a = 0.9": (kerrnit.inspiral, {"a": 0.9}),
        "Its tabulated amplitudes": (kerrnit.waveform, {"a": 0.9, "method": "adiabatic"}),
        "The paper's force": (kerrnit.Force("gsf", 0.9).inspiral, {}),
    }
    colors = {"refused": "0.92", "with a warning": "#f2c36b", "covered": "#4c8dbf"}
    row = panels(1, 3, 3.3, sharey=True)
    for axes, (title, (function, more)) in zip(row, models.items(), strict=True):
        found = [
            outcome(function, p0=kerrnit.separatrix(0.9, e) * (1 + d), e0=e, **at_rest, **more)
            for e, d in itertools.product(eccentricities, distances)
        ]
        found, shades = np.reshape(found, (-1, len(distances))), ListedColormap([*colors.values()])
        axes.pcolormesh(distances, eccentricities, found, cmap=shades, vmin=0, vmax=2)
        axes.set(title=title, xscale="log", xlabel=r"$p / p_\mathrm{sep} - 1$", xlim=(2e-3, 700))
    row[0].set_ylabel("e")
    row[2].legend(handles=[Patch(color=color, label=name) for name, color in colors.items()])
