"""A sampler, and the bias of adiabatic templates, through the public interface alone."""

import time

import emcee
import matplotlib.pyplot as plt
import numpy as np
from scipy.optimize import least_squares

import kerrnit
from kerrnit import lisa
from tests.figures import holds, panels

T, DT = 1.0, 5.0
VIEW = {"x0": 1, "dist": 1, "qS": 0.8, "phiS": 2.1, "qK": 0.6, "phiK": 0.4}
PHASES = {"Phi_phi0": 0.3, "Phi_theta0": 0, "Phi_r0": 1.1}
LABELS = {"m1": "$m_1$", "m2": "$m_2$", "a": "$a$", "p0": "$p_0$", "e0": "$e_0$"}
LABELS |= {"chi2": r"$\chi_2$", "dist": "distance", "qS": r"$\theta_S$", "phiS": r"$\phi_S$"}

# The sampler and the fits have flat priors.
FLAT = dict.fromkeys(["a", "e0", "qS", "phiS", "qK", "phiK", "Phi_phi0", "Phi_r0", "chi2"])


def plunging_source(m2):
    """It plunges a day before the data end."""
    start = kerrnit.inspiral(
        a=0.9, e0=0.4, chi2=0.2, mass=1e6, mass_ratio=m2 / 1e6, duration="364d"
    )
    return {
        "m1": 1e6,
        "m2": m2,
        "a": 0.9,
        "p0": start.p[0],
        "e0": 0.4,
        **VIEW,
        **PHASES,
        "chi2": 0.2,
    }


def moved(source, fisher, x):
    """The source at x along the axes of a Fisher matrix, in which the posterior is a unit ball."""
    return source | dict(zip(fisher.parameters, fisher.values + fisher.axes @ x, strict=True))


def draw_corner(samples, fisher, best, names):
    """In each parameter's own sigma from the injection. The ellipses hold 39% and 86%."""
    places = [fisher.parameters.index(name) for name in names]
    sigmas = fisher.errors[places]
    points, centre = ((one @ fisher.axes.T)[..., places] / sigmas for one in (samples, best))
    correlation = fisher.covariance[np.ix_(places, places)] / np.outer(sigmas, sigmas)
    grid = plt.subplots(len(names), len(names), figsize=(9, 7), sharex="col", layout="constrained")[
        1
    ]
    turn, x = np.linspace(0, 2 * np.pi, 200), np.linspace(-4, 4, 200)
    for (i, j), axes in np.ndenumerate(grid):
        if j > i:
            axes.axis("off")
        elif j == i:
            axes.hist(points[:, i], 40, density=True, color="C0", alpha=0.6, label="emcee")
            axes.plot(centre[i] + x, np.exp(-x * x / 2) / np.sqrt(2 * np.pi), "C1", label="Fisher")
            axes.axvline(0, color="k", linewidth=1, label="injected")
            axes.set_yticks([])
        else:
            axes.hist2d(points[:, j], points[:, i], 60, [(-5, 5)] * 2, cmap="Blues")
            circle = np.linalg.cholesky(correlation[np.ix_([j, i], [j, i])]) @ [
                np.cos(turn),
                np.sin(turn),
            ]
            for size in (1, 2):
                axes.plot(*(centre[[j, i], None] + size * circle), "C1", linewidth=1)
            axes.plot(0, 0, "k+")
            axes.set(yticks=[-3, 0, 3], ylim=(-5, 5))
    for i, name in enumerate(names):
        grid[-1, i].set_xlabel(f"{LABELS[name]}\n[{sigmas[i]:.1e}]")
        grid[-1, i].set(xticks=[-3, 0, 3], xlim=(-5, 5))
        grid[i, 0].set_ylabel(LABELS[name] if i else "")
    title = "offsets from the injection,\nin units of the bracketed error"
    plt.figlegend(*grid[0, 0].get_legend_handles_labels(), title=title, loc="upper right")


def climb(likelihood, source, fisher):
    """Newton's steps to the peak, with the Fisher matrix for the curvature."""
    x, unit = np.zeros(len(fisher.values)), np.eye(len(fisher.values))
    for _ in range(8):
        sides = [
            [likelihood(*moved(source, fisher, x + step * one).values()) for one in unit]
            for step in (0.2, -0.2)
        ]
        x += np.subtract(*sides) / 0.4
    return x


def posterior():
    """emcee recovers all 13 parameters of a source in noise, loud enough to show both spins."""
    source, tdi = plunging_source(100), lisa.TDI(T, DT)
    fisher = lisa.fisher(*source.values(), T=T, priors=FLAT)
    data = tdi(*source.values()) + tdi.noise(seed=3)
    near = lisa.Likelihood(data, DT, outside="-inf").near(*source.values())
    size, walkers, steps = len(fisher.values), 40, 5000
    sampler = emcee.EnsembleSampler(
        walkers,
        size,
        lambda x: near(*moved(source, fisher, x).values()),
        moves=emcee.moves.DEMove(),
    )
    sampler.random_state = np.random.RandomState(1).get_state()
    started = time.process_time()
    sampler.run_mcmc(np.random.default_rng(1).uniform(-2, 2, (walkers, size)), steps)
    seconds, memory = time.process_time() - started, sampler.get_autocorr_time(discard=1000).max()
    samples = sampler.get_chain(discard=1000, flat=True)
    print(f"SNR {lisa.snr(*source.values(), T=T):.0f}; {walkers * steps} calls in {seconds:.0f} s")
    print(f"{len(samples) / memory:.0f} independent samples; the Fisher matrix gives\n{fisher}")
    best = climb(near, source, fisher)
    draw_corner(samples, fisher, best, ["m1", "m2", "a", "chi2", "dist", "qS"])
    ratios = (samples @ fisher.axes.T).std(axis=0) / fisher.errors
    widths = np.sqrt(np.linalg.eigvalsh(np.cov(samples.T)))
    return all(
        [
            holds("the least error over Fisher's", ratios.min(), least=0.9),
            holds("the largest", ratios.max(), most=1.1),
            holds("the same along the narrowest direction", widths.min(), least=0.85),
            holds("and along the widest", widths.max(), most=1.15),
            holds(
                "the mean's chi-square from the injection", (samples.mean(0) ** 2).sum(), most=28
            ),
        ]
    )


def phases_of(source, times, **options):
    """FastEMRIWaveforms' adiabatic model has the total mass and the symmetric mass ratio."""
    m1, m2 = source["m1"], source["m2"]
    mass, ratio = (m1 + m2, m1 * m2 / (m1 + m2) ** 2) if "method" in options else (m1, m2 / m1)
    start = {name: source[name] for name in ("a", "p0", "e0", "Phi_phi0", "Phi_r0")}
    orbit = kerrnit.inspiral(**start, mass_ratio=ratio, **options)
    at = orbit.at(np.minimum(times * kerrnit.time_in_m("1s", mass), orbit.t[-1]))
    return np.r_[at.Phi_phi, at.Phi_r]


def best_adiabatic(source, likelihood):
    """A fit of the phases finds the peak, which is far narrower than the bias."""
    found = {name: one for name, one in source.items() if name != "chi2"}
    names = ["m1", "m2", "a", "p0", "e0", "Phi_phi0", "Phi_r0"]
    fisher = lisa.fisher(*found.values(), T=T, priors=FLAT, method="adiabatic", parameters=names)
    times = np.linspace(0, 350 * 86400, 200)
    wanted = phases_of(source, times, chi2=source["chi2"])
    fit = least_squares(
        lambda x: phases_of(moved(found, fisher, 1e4 * x), times, method="adiabatic") - wanted,
        np.zeros(len(names)),
        diff_step=1e-6,
    )
    found = moved(found, fisher, 1e4 * fit.x)
    for _ in range(3):
        fisher = lisa.fisher(*found.values(), T=T, priors=FLAT, method="adiabatic")
        found = moved(found, fisher, climb(likelihood, found, fisher))
    return found, fisher


def bias():
    """The adiabatic template that best fits a post-adiabatic signal, at an SNR of 100."""
    axes, met = panels(height=3.6), []
    names = ["m1", "m2", "a", "p0", "e0", "dist", "qS", "phiS"]
    for i, m2 in enumerate((10, 30, 100)):
        source = plunging_source(m2)
        source["dist"] *= lisa.snr(*source.values(), T=T) / 100
        likelihood = lisa.Likelihood(lisa.TDI(T, DT)(*source.values()), DT, method="adiabatic")
        found, fisher = best_adiabatic(source, likelihood)
        errors = dict(zip(fisher.parameters, fisher.errors, strict=True))
        sigmas = np.array([(found[name] - source[name]) / errors[name] for name in names])
        print(
            f"m2 = {m2}:",
            *(
                f"{name} {found[name] / source[name] - 1:+.1e} ({one:+.1f} sigma)"
                for name, one in zip(names, sigmas, strict=True)
            ),
        )
        print(f"  it loses {likelihood.d_d / 2 - likelihood(*found.values()):.2f} of lnL")
        left = np.linalg.norm(
            climb(
                likelihood,
                found,
                lisa.fisher(*found.values(), T=T, priors=FLAT, method="adiabatic"),
            )
        )
        met.append(holds("sigmas from the peak", left, most=0.1))
        axes.bar(
            np.arange(len(names)) + (i - 1) / 4, abs(sigmas), 0.25, label=f"$m_2$ = {m2} $M_\\odot$"
        )
    axes.axhline(1, color="k", linewidth=1)
    axes.set_xticks(range(len(names)), [LABELS[name] for name in names])
    axes.set(yscale="log", ylabel=r"|bias| / $\sigma$", ylim=(1e-2, None))
    axes.legend()
    return all(met)
