"""The fast sum of tabulated amplitudes, against exact ones summed directly, across the domain."""

import numpy as np
import pytest

import kerrnit
from tests.inspiral_samples import lisa_error, mismatches, rms_error, seeded_run

pytestmark = pytest.mark.filterwarnings("ignore::kerrnit.KerrnitWarning")


def describe(run):
    names = ("a", "p0", "e0", "mass_ratio", "theta", "mass")
    return " ".join(f"{name}={run[name]:.3g}" for name in names)


def rings(run):
    """Where the hole rings after each periapsis: see docs/amplitudes.md."""
    a, p, e = run["a"], run["p0"], run["e0"]
    return a > 0.9 and e > 0.53 and p < 1.5 * kerrnit.separatrix(a, e)


@pytest.mark.parametrize("seed", range(56))
def test_the_default_against_exact_amplitudes_summed_directly(seed):
    run = seeded_run(seed, e_range=(0.0, 0.8) if seed < 50 else (0.8, 0.9))
    reference = kerrnit.waveform(**run, amplitudes="exact", accuracy="direct")
    found = mismatches(kerrnit.waveform(**run), reference)
    print(f"\n{describe(run)}: flat {found[0]:.1e}, LISA {found[1]:.1e}", end=" ")
    assert max(found) < (1e-4 if run["e0"] > 0.8 or rings(run) else 1e-5)


def test_the_nodes_and_blocks_on_many_more_runs():
    """Both sides take the table, which makes this quick."""
    bars = {"loose": 1e-2, "default": 1e-3, "tight": 1e-4}
    errors = {accuracy: [] for accuracy in bars}
    for seed in range(100, 400):
        run = seeded_run(seed, 8e3, (0.0, 0.8) if seed % 7 else (0.8, 0.9))
        reference = kerrnit.waveform(**run, accuracy="direct")
        for accuracy, found in errors.items():
            found.append(rms_error(kerrnit.waveform(**run, accuracy=accuracy), reference))
    for accuracy, found in errors.items():
        print(f"\n{accuracy}: median {np.median(found):.1e}, worst {max(found):.1e}", end=" ")
    assert all(max(errors[accuracy]) < bar for accuracy, bar in bars.items())


@pytest.mark.parametrize(
    "run",
    [
        {"a": 0.9, "p0": 7.1, "e0": 0.48, "mass_ratio": 1e-5},
        {"a": 0.9, "p0": 6.1, "e0": 0.75, "mass_ratio": 6.6e-6},
        {"a": -0.9, "p0": 11.9, "e0": 0.75, "mass_ratio": 7.1e-6},
        {"a": 0.97, "p0": 4.5, "e0": 0.3, "mass_ratio": 1e-6},
    ],
)
def test_millions_of_samples_at_some_of_them(run):
    run = run | {"mass": 1e6, "theta": 1.2, "t_end": "2yr"}
    wave = kerrnit.waveform(**run, dt="10s")
    last = len(wave.t) - 1
    # Evenly in time, and evenly in the logarithm of the time that is left.
    chosen = np.r_[np.linspace(0, last, 3000), last - np.geomspace(1, last, 3000)].astype(int)
    reference = kerrnit.waveform(**run, times=wave.t[chosen], amplitudes="exact", accuracy="direct")
    error = np.linalg.norm(wave.h[chosen] - reference.h) / np.linalg.norm(reference.h)
    print(f"\n{run}: mismatch {error**2 / 2:.1e}", end=" ")
    assert error**2 / 2 < 1e-5


def test_heavy_sources_in_lisas_noise():
    """Their waves lie at the foot of the band or far below it, where the sum changes its method."""
    errors = []
    for seed in range(500, 560):
        run = seeded_run(seed) | {"mass": 10 ** np.random.default_rng(seed).uniform(6.5, 8)}
        orbit = 2 * np.pi * (run["p0"] / (1 - run["e0"] ** 2)) ** 1.5
        dt = max(min(60 / (run["mass"] * 4.925e-6), run["dt"]), orbit / 5e3)
        run |= {"dt": dt, "t_end": 40 * orbit, "mass_ratio": 1e-5}
        errors.append(lisa_error(*(kerrnit.waveform(**run, accuracy=x) for x in (None, "direct"))))
    mismatch = np.square(errors) / 2
    print(f"\nmismatch: median {np.median(mismatch):.1e}, worst {max(mismatch):.1e}", end=" ")
    assert max(mismatch) < 1e-5


def test_osculating_runs_against_a_look_up_at_each_sample():
    """A run that is asked for one time takes the amplitudes of that very geodesic."""
    bars = {"loose": 1e-2, "default": 1e-3, "tight": 1e-4}
    errors = {accuracy: [] for accuracy in bars}
    for seed in range(600, 640):
        run = seeded_run(seed, 6e3, (0.0, 0.75))
        force = kerrnit.Force("analytic", run.pop("a"))
        waves = {accuracy: force.waveform(**run, accuracy=accuracy) for accuracy in bars}
        t, rms = waves["tight"].t, np.sqrt(np.mean(abs(waves["tight"].h) ** 2))
        chosen = np.r_[np.random.default_rng(seed).integers(len(t), size=10), len(t) - 1]
        alone = run | {"dt": None, "accuracy": "direct"}
        expected = [force.waveform(**alone, times=[t[i]]).h[0] for i in chosen]
        for accuracy, found in errors.items():
            found.append(np.sqrt(np.mean(abs(waves[accuracy].h[chosen] - expected) ** 2)) / rms)
    for accuracy, found in errors.items():
        print(f"\n{accuracy}: median {np.median(found):.1e}, worst {max(found):.1e}", end=" ")
    assert all(max(errors[accuracy]) < bar for accuracy, bar in bars.items())
