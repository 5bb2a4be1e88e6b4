"""EMRIWaveform's arguments, units, frames, padding and buffers."""

import datetime
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from astropy import units as u

import kerrnit
from tests.programs import BUILD, ROOT, succeed

pytestmark = pytest.mark.filterwarnings("error::kerrnit.KerrnitWarning")

YEAR = 31558149.763545595
SOURCE = {"m1": 1e6, "m2": 30, "a": 0.7, "p0": 8, "e0": 0.3, "x0": 1, "dist": 2}
SOURCE |= {"qS": 0.5, "phiS": 1.2, "qK": 0.8, "phiK": 0.2}
SOURCE |= {"Phi_phi0": 0.3, "Phi_theta0": 0.7, "Phi_r0": 1.1}
SPAN = {"T": 1e-3, "dt": 20.0}
SAMPLES = 1578
PLUNGING = {"m2": 300, "p0": 4.0, "e0": 0.1, "T": 0.01, "dt": 10.0}


def strain(generate=None, **changes):
    return (generate or kerrnit.EMRIWaveform())(**SOURCE | SPAN | changes)


def error(found, expected):
    assert np.shape(found) == np.shape(expected)
    return np.linalg.norm(np.subtract(found, expected)) / np.linalg.norm(expected)


def direction(q, phi):
    return np.array([np.sin(q) * np.cos(phi), np.sin(q) * np.sin(phi), np.cos(q)])


def test_the_arguments_have_fews_order_and_defaults():
    generate = kerrnit.EMRIWaveform()
    np.testing.assert_array_equal(generate(*SOURCE.values(), **SPAN), strain())
    assert len(generate(*SOURCE.values(), T=1e-3)) == int(1e-3 * YEAR / 10) + 1
    with pytest.raises(kerrnit.BadInputError, match="need 3155815"):
        generate(*SOURCE.values(), out=np.empty(5, complex), pad_output=True)


@pytest.mark.parametrize(
    ("name", "func", "a"),
    [
        ("FastKerrEccentricEquatorialFlux", None, 0.7),
        ("FastKerrEccentricEquatorialFlux", "KerrEccEqFlux", 0.7),
        (type("FastKerrEccentricEquatorialFlux", (), {}), None, 0.7),
        (None, type("KerrEccEqFlux", (), {}), 0.7),
        ("FastSchwarzschildEccentricFlux", None, 0),
        ("FastSchwarzschildEccentricFluxBicubic", None, 0),
        ("SlowSchwarzschildEccentricFlux", "SchwarzEccFlux", 0),
    ],
)
def test_a_name_of_fews_gives_fews_model(name, func, a):
    heavy = {"a": a, "m2": 1e3}
    fews, ours = strain(**heavy, method="adiabatic"), strain(**heavy)
    assert error(fews, ours) > 1e-3
    named = kerrnit.EMRIWaveform(name, inspiral_kwargs={"func": func})
    np.testing.assert_array_equal(strain(pickle.loads(pickle.dumps(named)), **heavy), fews)
    np.testing.assert_array_equal(strain(named, **heavy, method="nit"), ours)
    named = kerrnit.EMRIWaveform(name, inspiral_kwargs={"func": func}, method="nit")
    np.testing.assert_array_equal(strain(named, **heavy), ours)


@pytest.mark.parametrize("amplitudes", ["relativistic", "exact", "quadrupole"])
@pytest.mark.parametrize("method", ["nit", "adiabatic"])
def test_it_is_the_waveform_of_the_same_run(method, amplitudes):
    m1, m2 = 1e6, 1e3
    run = {"mass": m1, "mass_ratio": m2 / m1, "method": method, "amplitudes": amplitudes}
    if method == "adiabatic":
        run |= {"mass": m1 + m2, "mass_ratio": m1 * m2 / (m1 + m2) ** 2}
    run |= {name: SOURCE[name] for name in ("a", "p0", "e0", "Phi_phi0", "Phi_r0")}
    theta = np.arccos(-direction(0.5, 1.2) @ direction(0.8, 0.2))
    wave = kerrnit.waveform(**run, theta=theta, phi=-np.pi / 2, dt="20s", t_end="0.001yr")
    generate = kerrnit.EMRIWaveform(frame="source", method=method, amplitudes=amplitudes)
    assert error(strain(generate, m2=m2), wave.h.conj()) < 1e-5


@pytest.mark.parametrize("x0", [1, -1])
def test_a_wide_circular_orbit_has_the_size_and_ellipse_of_its_geometry(x0):
    """The ellipse's short axis gives the orbit's inclination, and its sense the orbit's."""
    p0, mu = 400, 1e6 * 30 / (1e6 + 30)
    h = strain(p0=p0, e0=0, x0=x0, T=0.04, dt=2e3, modes=[(2, 2), (2, -2)])
    cosine = -x0 * direction(0.5, 1.2) @ direction(0.8, 0.2)
    size = 4 / p0 * mu * 1476.625 / (2 * 3.0856776e25)
    assert abs(h).max() == pytest.approx(size * (1 + cosine**2) / 2, rel=0.01)
    assert abs(h).min() == pytest.approx(size * abs(cosine), rel=0.01)
    assert np.sign(np.angle(h[1] / h[0])) == -np.sign(cosine)


@pytest.mark.parametrize(
    "changes",
    [
        {"T": 1e-3 * YEAR * u.s, "dt": u.min / 3},
        {"T": "0.001yr", "dt": datetime.timedelta(seconds=20)},
        {"m1": 1e6 * u.Msun, "dist": 2000 * u.Mpc, "qS": np.degrees(0.5) * u.deg},
    ],
)
def test_arguments_with_units(changes):
    assert error(strain(**changes), strain()) < 1e-5


def test_the_polar_phase_has_no_effect():
    np.testing.assert_array_equal(strain(Phi_theta0=2), strain())


def test_the_secondarys_spin_comes_in_three_ways():
    spinning = strain(chi2=0.8)
    assert 1e-5 < error(spinning, strain()) < 1e-2
    np.testing.assert_array_equal(kerrnit.EMRIWaveform()(*SOURCE.values(), 0.8, **SPAN), spinning)
    np.testing.assert_array_equal(strain(kerrnit.EMRIWaveform(chi2=0.8)), spinning)


@pytest.mark.parametrize("padding", [{"pad_output": True}, {"sum_kwargs": {"pad_output": True}}])
def test_a_plunge_ends_the_samples_unless_they_are_padded(padding):
    short, padded = strain(**PLUNGING), strain(kerrnit.EMRIWaveform(**padding), **PLUNGING)
    orbit = kerrnit.inspiral(a=0.7, p0=4.0, e0=0.1, mass_ratio=3e-4)
    assert len(short) == int(orbit.t[-1] / kerrnit.time_in_m("10s", 1e6)) + 1 < len(padded)
    assert len(padded) == int(0.01 * YEAR / 10) + 1
    np.testing.assert_array_equal(padded, np.pad(short, (0, len(padded) - len(short))))
    assert abs(short[-20:]).max() > abs(short).mean()  # it does not fade


def test_the_last_sample_is_kept_when_dt_divides_the_duration():
    for steps in range(95, 105):
        T = steps * 20 / YEAR
        assert len(strain(T=T, amplitudes="quadrupole")) == int(T * YEAR / 20) + 1


def test_an_odd_length():
    odd = strain(kerrnit.EMRIWaveform(sum_kwargs={"odd_len": True}))
    np.testing.assert_array_equal(odd, [*strain(), 0])
    assert len(odd) == SAMPLES + 1


def test_a_buffer_is_filled_as_far_as_the_result_goes():
    out = np.full(40000, 7 + 0j)
    h = strain(**PLUNGING, out=out, pad_output=True)
    assert np.shares_memory(h, out)
    np.testing.assert_array_equal(h, strain(**PLUNGING, pad_output=True))
    assert (out[len(h) :] == 7).all()

    rows = np.empty((2, SAMPLES))
    h_plus, _ = strain(out=rows, return_list=True)
    assert np.shares_memory(h_plus, rows)
    np.testing.assert_array_equal(rows[0] - 1j * rows[1], strain())


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"x0": 0.5}, "inclined orbit, and the model is equatorial"),
        ({"x0": 0}, "inclined"),
        ({"m1": 30, "m2": 1e6}, "too heavy"),
        ({"dist": 0}, "dist = 0"),
        ({"qS": np.nan}, "qS"),
        ({"qS": 29, "phiS": 69}, "degrees"),
        ({"a": 0.999}, "0.99"),
        ({"p0": 3}, "separatrix"),
        ({"e0": 0.93, "p0": 12}, "exact"),
        ({"T": -1}, "years"),
        ({"dt": 0}, "seconds"),
        ({"dt": "10M"}, "a unit other than M"),
        ({"T": 1 * u.m}, "T has the unit m"),
        ({"T": 1e4, "dt": 1, "pad_output": True}, "limit"),
        ({"chi2": 0.5, "method": "adiabatic"}, "chi2"),
        ({"out": np.empty(SAMPLES - 1, complex)}, f"need {SAMPLES}"),
        ({"out": np.empty(SAMPLES)}, "complex128"),
        ({"out": np.empty(2 * SAMPLES, complex)[::2]}, "contiguous"),
        ({"out": [np.empty(SAMPLES)] * 2, "return_list": True}, "two separate"),
        ({"force_backend": "cuda12x"}, "runs on CPUs"),
        ({"sum_kwargs": {"output_type": "fd"}}, "numpy.fft"),
        ({"inspiral_kwargs": {"func": "PN5"}}, "kerrnit's own"),
        ({"inspiral_kwargs": {"func": "SchwarzEccFlux"}}, "needs a = 0"),
        ({"waveform_class": "FastSchwarzschildEccentricFlux"}, "needs a = 0"),
        ({"waveform_class": "Pn5AAKWaveform"}, "not supported"),
        ({"waveform_class": "FastKerrEccentricEquatorialFlux", "chi2": 0.5}, "chi2.*nit"),
        ({"mode_selection": [(2, 2, 1, 0)]}, "only k = 0"),
        ({"amplitude": "exact"}, "amplitudes"),
    ],
)
def test_what_cannot_be_met_is_refused_with_the_cause(changes, words):
    with pytest.raises((kerrnit.BadInputError, TypeError), match=words):
        strain(**changes)


def test_fews_own_keywords_are_met():
    generate = kerrnit.EMRIWaveform(
        inspiral_kwargs={"func": "KerrEccEqFlux", "DENSE_STEPPING": 0, "buffer_length": 1000},
        mode_selector_kwargs={"mode_selection_threshold": 1e-9},
        force_backend="cpu",
    )
    np.testing.assert_array_equal(strain(generate), strain(method="adiabatic", accuracy="tight"))


def test_tables_of_ones_own_keep_the_amplitudes():
    generate = kerrnit.EMRIWaveform(tables=ROOT / "data" / "invariant.h5")
    np.testing.assert_array_equal(strain(generate), strain())


def test_a_distance_in_mpc_warns():
    with pytest.warns(kerrnit.KerrnitWarning, match="Gpc"):
        strain(dist=2000)


def test_too_coarse_a_dt_warns():
    with pytest.warns(kerrnit.KerrnitWarning, match="aliased.* dt = 200 s"):
        strain(dt=200.0)


def test_a_generator_pickles_and_serves_threads(tables):
    generate = kerrnit.EMRIWaveform(tables=tables, amplitudes="relativistic", modes=[(2, 2)])
    copy, starts = pickle.loads(pickle.dumps(generate)), [6, 6.5, 7, 7.5]
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda p0: strain(copy, a=0.9, p0=p0), starts))
    np.testing.assert_array_equal(found, [strain(generate, a=0.9, p0=p0) for p0 in starts])


def test_the_same_call_in_c():
    in_c = succeed(BUILD / "tests" / "source_waveform")
    h = kerrnit.EMRIWaveform()(1e6, 10, 0.9, 7.1, 0.48, 1, 1, 0.5, 1.2, 0.8, 0.2, 0, 0, 0, T=0.02)
    np.testing.assert_array_equal(in_c.t, 10 * np.arange(len(h)))
    np.testing.assert_array_equal(in_c.h_plus - 1j * in_c.h_cross, h)
