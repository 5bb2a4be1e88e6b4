import gc
import multiprocessing
import pickle
import subprocess
import sys
import weakref

import numpy as np
import pytest

import kerrnit
from tests import programs

START = {"p0": 7.1, "e0": 0.48, "mass_ratio": 1e-5}


def test_it_gives_the_programs_numbers(tables):
    orbit = tables.inspiral(**START, mass=1e6, dt="30d")
    printed = programs.kerrnit("inspiral", tables=tables.path, **START, mass=1e6, dt="30d")
    assert orbit.stop == printed.keys["stop"] == "separatrix"
    for name, column in printed.columns.items():
        np.testing.assert_allclose(getattr(orbit, name), column, rtol=1e-12)
    path = programs.kerrnit("inspiral", tables=tables.path, **START, dt=1e6, worldline=True)
    np.testing.assert_allclose(orbit.worldline(path.t[:-1]).r, path.r[:-1], rtol=1e-9)

    short = START | {"t_end": 500, "dt": 5, "theta": 1, "mass": 1e6, "distance": 2}
    wave = programs.kerrnit("waveform", tables=tables.path, **short)
    np.testing.assert_allclose(tables.waveform(**short).h_cross, wave.h_cross, rtol=1e-9)
    for found, printed in [
        (
            kerrnit.geodesic(0.9, 8, 0.3, 0.6),
            programs.kerrnit("geodesic", a=0.9, p=8, e=0.3, x=0.6),
        ),
        (
            tables.coefficients(8, 0.3),
            programs.kerrnit("coefficients", tables=tables.path, p=8, e=0.3),
        ),
    ]:
        assert found._asdict() == pytest.approx(printed.last, rel=1e-12)


PROGRAMS_OPTIONS = [
    ("gsf", {"qr0": 1.0, "phi0": 2.0, "initial": "osculating"}),
    ("gsf", {"p0": None, "duration": "30d", "mass": 1e6, "t_end": None}),
    ("gsf", {"conservative_scale": 3.0}),
    ("gsf", {"tolerance": 1e-4, "t_end": None, "dt": 1e6}),
    ("gsf", {"p_end": 7.09999, "method": "adiabatic"}),
    ("gsf", {"breakdown": 0.01, "mass_ratio": 1e-3, "t_end": None}),
    ("analytic", {"x0": 0.6, "qz0": 1.0}),
    ("analytic", {"x0": -1, "p0": 12}),
    ("analytic", {"formulation": "null-tetrad", "tolerance": 1e-5}),
    ("lorenz", {"flat_time": True, "p0": 11, "e0": 0.1, "mass_ratio": 1e-3}),
]


@pytest.mark.filterwarnings("ignore::kerrnit.KerrnitWarning")
@pytest.mark.parametrize(("spec", "options"), PROGRAMS_OPTIONS, ids=str)
def test_each_option_acts_as_in_the_program(spec, options, tables, request):
    """The first option is the one under test, so the run must differ without it."""
    if spec == "gsf":
        source, words = tables, {"tables": tables.path}
    else:
        words = {"force": spec, "a": 0.9}
        if spec == "lorenz":
            words = {"force": request.getfixturevalue("lorenz"), "a": 0}
        source = kerrnit.Force(*words.values())
    plain = START | {"t_end": 500, "dt": 2e5}
    run = {name: value for name, value in (plain | options).items() if value is not None}
    orbit, printed = source.inspiral(**run), programs.kerrnit("inspiral", **words, **run)
    assert orbit.stop == printed.keys["stop"]
    for name, column in printed.columns.items():
        np.testing.assert_allclose(getattr(orbit, name), column, rtol=1e-12)
    first = next(name for name, value in options.items() if value is not None)
    without = source.inspiral(**run | {first: None, "p0": run.get("p0", 7.1)})
    assert without.Phi_phi[-1] != pytest.approx(orbit.Phi_phi[-1], rel=1e-11)


def test_defaults_are_the_programs(tables):
    wave = programs.kerrnit("waveform", tables=tables.path, **START, t_end=5)
    np.testing.assert_allclose(tables.waveform(**START, t_end=5).h_plus, wave.h_plus, rtol=1e-12)
    force = programs.kerrnit("force", force="gsf", a=0.9, p=8, e=0.3)
    np.testing.assert_allclose(kerrnit.Force("gsf", 0.9).sample(8, 0.3).a_r, force.a_r, rtol=1e-12)
    assert (tables.y_min, tables.y_max, tables.e_max) == (0.2, 0.998, 0.5)


def test_arrays_broadcast_and_keep_their_shape(tables):
    p, e = np.array([[8], [9]]), [0, 0.1, 0.2]
    assert kerrnit.geodesic(0, p, e).p_sep == pytest.approx(np.array([[6, 6.2, 6.4]] * 2))
    assert tables.coefficients(p, e).F1_p.shape == (2, 3)
    points = kerrnit.geodesic_points(0.9, 8, 0.6, 0.6, q_r=[0, np.pi], q_z=np.pi)
    np.testing.assert_allclose([points.r, points.z], [[5, 20], [-0.8, -0.8]])
    r = kerrnit.geodesic_points(0, [[[10]], [[20]]], [0.25, 0.5], q_r=[[0], [np.pi]]).r
    np.testing.assert_allclose(r, np.multiply.outer([10, 20], [[0.8, 2 / 3], [4 / 3, 2]]))
    many = np.linspace(0, 50, 40000)[::-1]
    assert kerrnit.geodesic_points(0, 10, 0.5, q_r=many).r[-2] == pytest.approx(
        kerrnit.geodesic_points(0, 10, 0.5, q_r=many[-2]).r, rel=1e-14
    )
    force = kerrnit.Force("gsf", 0.9)
    grid, one = force.sample(p, e, samples=5), force.sample(9, 0.1, samples=5)
    np.testing.assert_array_equal(np.array(grid)[:, 1, 1], one)
    assert force.sample([8, 9], 0.1, one.q_r[2:4]).a_r[1] == pytest.approx(one.a_r[3], rel=1e-14)
    assert kerrnit.geodesic(0, [], 0).E.shape == tables.batch([], 0.1, 1e-5).t.shape == (0,)


def test_dense_evaluation_in_any_order(tables):
    orbit = tables.inspiral(**START)
    times = np.array([[4e6, 0], [1.5, 3e5]])
    stopped = [tables.inspiral(**START, t_end=t).Phi_phi[-1] for t in times.flat]
    np.testing.assert_allclose(orbit.at(times).Phi_phi.ravel(), stopped, atol=1e-4)
    assert orbit.at(orbit.t[-1]).p == orbit.p[-1]
    with pytest.raises(ValueError, match="past the run's end"):
        orbit.at(1e8)


def test_a_batch_marks_its_bad_rows(tables):
    ends = tables.batch([[7.1, 2], [9, 10]], 0.48, 1e-5, t_end=[np.inf, 100], threads=0)
    assert ends.stop.tolist() == [["separatrix", "error"], ["separatrix", "t_end"]]
    assert ends.Phi_r[0, 0] == tables.inspiral(**START).Phi_r[-1]
    assert np.isnan(ends.Phi_r[0, 1]) and "inside the separatrix" in ends.errors[0, 1]


def test_a_batch_of_several_blocks_keeps_its_order(tables):
    t_end = np.arange(20000.0).reshape(2, -1).T
    ends = tables.batch([7.1, 8], 0.3, 1e-5, t_end=t_end, threads=2)
    np.testing.assert_allclose(ends.t, t_end, rtol=1e-12)
    np.testing.assert_allclose(ends.p[-1], [7.1, 8], rtol=1e-3)
    t_end[9999, 1] = np.nan
    assert list(tables.batch(7.1, 0.3, 1e-5, t_end=t_end).errors) == [(9999, 1)]


def test_errors_and_warnings_carry_the_librarys_message(tables):
    with pytest.raises(kerrnit.BadInputError, match=r"need 0 <= e <= 0\.5"):
        tables.inspiral(**START | {"e0": 0.7})
    with pytest.raises(TypeError, match="did you mean t_end"):
        tables.inspiral(**START, tend=5)
    with pytest.raises(ValueError, match="limit"):
        tables.inspiral(**START, dt=1e-12)
    with pytest.raises(ValueError, match=r"only for a = 0\.9, 0, -0\.9"):
        kerrnit.Tables.build(force="gsf", a=0.5)
    with pytest.warns(kerrnit.KerrnitWarning, match="edge of the table") as caught:
        assert tables.inspiral(**START, t_end=-1e9).stop == "domain"
    assert caught[0].filename == __file__
    with pytest.warns(kerrnit.KerrnitWarning, match="alias"):
        tables.waveform(p0=5, e0=0.3, mass_ratio=1e-4, mass=1e5, t_end="3h", dt="10s")
    with pytest.warns(kerrnit.KerrnitWarning, match="coarse"):
        kerrnit.Tables.build("analytic", 0.9, n_y=16, n_e=8)


def final_phase(source):
    return source.inspiral(**START, t_end=1000).Phi_phi[-1]


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_objects_cross_to_other_processes(tables, method):
    sources = [tables, kerrnit.Force("gsf", 0.9)]
    with multiprocessing.get_context(method).Pool(2) as pool:
        assert pool.map(final_phase, sources) == [final_phase(source) for source in sources]
    orbit = tables.inspiral(**START)
    before = orbit.at(1e5).p
    assert pickle.loads(pickle.dumps(orbit)).at(1e5).p == before


def test_the_garbage_collector_closes_a_run_before_its_tables(tables):
    own, closed = kerrnit.Tables(tables.path), []
    orbit = own.inspiral(**START)
    orbit.at(0)
    for name, handle in [("tables", own._handle), ("run", orbit._dense[0])]:
        weakref.finalize(handle, closed.append, name)
    orbit.cycle = orbit
    del own, orbit, handle
    gc.collect()
    gc.collect()
    assert closed == ["run", "tables"]


def test_mismatch(tables):
    wave = tables.waveform(**START, t_end=2e4, dt=2, mass=1e6)
    turned = tables.waveform(**START, t_end=2e4, dt=2, mass=1e6, psi=0.1)
    assert kerrnit.mismatch(wave, turned, "lisa").mismatch_unshifted == pytest.approx(
        1 - np.cos(0.2)
    )


def test_arrays_in_seconds_need_no_mass(tables):
    run = START | {"t_end": "1d", "dt": "10s", "mass": 3e5, "seconds": True}
    waves = [tables.waveform(**run, amplitudes=kind) for kind in ("relativistic", "quadrupole")]
    arrays = [(wave.t, wave.h_plus, wave.h_cross) for wave in waves]
    expected = pytest.approx(kerrnit.mismatch(*waves, "lisa"), rel=1e-6)
    assert kerrnit.mismatch(*arrays, "lisa", seconds=True) == expected
    assert kerrnit.mismatch(arrays[0], waves[1], "lisa", seconds=True) == expected
    with pytest.raises(kerrnit.BadInputError, match="seconds=True"):
        kerrnit.mismatch(*arrays, "lisa")


def test_two_masses_are_compared_in_seconds(tables, tmp_path):
    runs = [START | {"t_end": "3h", "dt": "10s", "mass": mass} for mass in (1e6, 1.01e6)]
    for index, run in enumerate(runs):
        programs.kerrnit("waveform", tables=tables.path, **run, output=tmp_path / f"{index}.h5")
    waves = [tables.waveform(**run) for run in runs]
    for noise in ("flat", "lisa"):
        printed = programs.kerrnit("mismatch", tmp_path / "0.h5", tmp_path / "1.h5", noise=noise)
        assert kerrnit.mismatch(*waves, noise)._asdict() == pytest.approx(printed.last, rel=1e-8)
    with pytest.raises(kerrnit.BadInputError, match=r"a waveform has a mass of 1\.01e"):
        kerrnit.mismatch(*waves, mass=1e6)
    with pytest.raises(kerrnit.BadInputError, match=r"\(2,2\) mode"):
        kerrnit.mismatch(waves[0], tables.waveform(**runs[0], mode22=True))


@pytest.mark.parametrize("modules", ["h5py, kerrnit", "kerrnit, h5py"])
def test_it_shares_a_process_with_h5py(tables, modules):
    script = f"""import sys, {modules}
with h5py.File(sys.argv[1]) as file:
    print(kerrnit.Tables(sys.argv[1]).inspiral(**{START}).stop, file["spin"][0])"""
    output = subprocess.check_output([sys.executable, "-c", script, tables.path], text=True)
    assert output == "separatrix 0.9\n"


def test_the_examples(tables, tmp_path):
    def run(name):
        line = [sys.executable, programs.ROOT / "examples" / name]
        return subprocess.check_output(line, text=True, cwd=tmp_path)

    phase = tables.inspiral(**START).Phi_phi[-1]
    assert f"{phase:.0f} rad" in run("first_inspiral.py")
    assert (tmp_path / "first_inspiral.png").stat().st_size > 10000
    source = programs.parse(run("population.py")).last
    start = {name: source[name] for name in ("a", "p0", "e0")}
    end = kerrnit.inspiral(**start, mass_ratio=10 / source["mass"]).t[-1]
    assert end == pytest.approx(kerrnit.time_in_m("2yr", source["mass"]), rel=1e-6)
    scan = programs.parse(run("scan.py")).added_phase
    assert len(scan) == 20 and np.isfinite(scan).all()
    in_c = programs.succeed(programs.BUILD / "tests" / "first_inspiral", tables.path)
    assert in_c.Phi_phi[0] == pytest.approx(phase, rel=1e-12)
    assert run("first_waveform.py").split(" days")[0] in (programs.ROOT / "README.md").read_text()
    assert (tmp_path / "first_waveform.png").stat().st_size > 10000
    rows = [line.split()[1:] for line in run("posterior.py").splitlines()[1:]]
    injected, mean, error, fisher = np.array(rows, float).T
    assert len(rows) == 8 and (abs(mean - injected) < 4 * fisher).all()
    assert error == pytest.approx(fisher, rel=0.35)
