import multiprocessing
import pickle
import signal
import subprocess
import sys
import threading
import time

import numpy as np
import pytest

import kerrnit
from tests import programs

START = {"p0": 7.1, "e0": 0.48, "mass_ratio": 1e-5}
SMALL = {"n_y": 96, "n_e": 16, "y_min": 0.5, "y_max": 0.8}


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


def test_arrays_broadcast_and_keep_their_shape(tables):
    p, e = np.array([[8], [9]]), [0, 0.1, 0.2]
    assert kerrnit.geodesic(0, p, e).p_sep == pytest.approx(np.array([[6, 6.2, 6.4]] * 2))
    assert tables.coefficients(p, e).F1_p.shape == (2, 3)
    points = kerrnit.geodesic_points(0.9, 8, 0.6, 0.6, q_r=[0, np.pi], q_z=np.pi)
    np.testing.assert_allclose([points.r, points.z], [[5, 20], [-0.8, -0.8]])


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


def test_a_batch_releases_the_gil(tables):
    worker = threading.Thread(target=tables.batch, args=(np.full(16000, 7.1), 0.48, 1e-5))
    turns = 0
    worker.start()
    while worker.is_alive():
        time.sleep(1e-4)
        turns += 1
    assert turns > 30


def test_errors_and_warnings_carry_the_librarys_message(tables):
    with pytest.raises(kerrnit.BadInputError, match=r"need 0 <= e <= 0\.5"):
        tables.inspiral(**START | {"e0": 0.7})
    with pytest.raises(TypeError, match="did you mean t_end"):
        tables.inspiral(**START, tend=5)
    with pytest.raises(ValueError, match="limit"):
        tables.inspiral(**START, dt=1e-12)
    with pytest.raises(ValueError, match=r"only for a = 0\.9, 0, -0\.9"):
        kerrnit.Tables.build(force="gsf", a=0.5)
    with pytest.warns(kerrnit.KerrnitWarning, match="edge of the table"):
        assert tables.inspiral(**START, t_end=-1e9).stop == "domain"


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


def test_a_users_function_is_a_force():
    analytic = kerrnit.Force("analytic", 0.9)

    def doubled(a, p, e, q_r):
        return [2 * component for component in analytic.sample(p, e, q_r)[1:]]

    run = {"p0": 7.1, "e0": 0.3, "t_end": 2000}
    found = kerrnit.Force(doubled, 0.9).inspiral(**run, mass_ratio=1e-3).Phi_phi[-1]
    assert found == pytest.approx(analytic.inspiral(**run, mass_ratio=2e-3).Phi_phi[-1], abs=1e-7)
    terms = kerrnit.Tables.build(doubled, 0.9, **SMALL).coefficients(7.1, 0.3)
    assert terms.F2_p == pytest.approx(4 * analytic.coefficients(7.1, 0.3).F2_p, rel=1e-5)
    with pytest.raises(ZeroDivisionError):
        kerrnit.Force(lambda *_: 1 / 0, 0.9).inspiral(**run, mass_ratio=1e-3)


def test_built_tables_are_cached_and_a_damaged_one_is_replaced(tmp_path, monkeypatch):
    monkeypatch.setenv("KERRNIT_CACHE_DIR", str(tmp_path))
    path = kerrnit.Tables.build("analytic", 0.5, **SMALL).path
    made, size = path.stat().st_mtime_ns, path.stat().st_size
    assert kerrnit.Tables.build("analytic", 0.5, **SMALL).path.stat().st_mtime_ns == made
    assert kerrnit.Tables.build("analytic", 0.6, **SMALL).path != path
    path.write_bytes(b"damaged")
    assert kerrnit.Tables.build("analytic", 0.5, **SMALL).path.stat().st_size == size


def test_mismatch(tables):
    wave = tables.waveform(**START, t_end=2e4, dt=2, mass=1e6)
    turned = tables.waveform(**START, t_end=2e4, dt=2, mass=1e6, psi=0.1)
    assert kerrnit.mismatch(wave, turned, "lisa").mismatch_unshifted == pytest.approx(
        1 - np.cos(0.2)
    )


@pytest.mark.parametrize("modules", ["h5py, kerrnit", "kerrnit, h5py"])
def test_it_shares_a_process_with_h5py(tables, modules):
    script = f"""import sys, {modules}
with h5py.File(sys.argv[1]) as file:
    print(kerrnit.Tables(sys.argv[1]).inspiral(**{START}).stop, file["spin"][0])"""
    output = subprocess.check_output([sys.executable, "-c", script, tables.path], text=True)
    assert output == "separatrix 0.9\n"


def test_ctrl_c_ends_a_long_run():
    """A job in a shell's background inherits an ignored SIGINT, so the script sets its own."""
    script = """import kerrnit, signal
signal.signal(signal.SIGINT, signal.default_int_handler)
signal.alarm(60)
force = kerrnit.Force("analytic", 0.9)
print(flush=True)
force.inspiral(p0=7.1, e0=0.48, mass_ratio=1e-8, dt=1e12)"""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script], **pipes) as child:
        child.stdout.readline()
        time.sleep(0.3)
        child.send_signal(signal.SIGINT)
        assert b"KeyboardInterrupt" in child.communicate(timeout=30)[1]


def test_the_examples(tables, tmp_path):
    def run(name):
        line = [sys.executable, programs.ROOT / "examples" / name]
        return subprocess.check_output(line, text=True, cwd=tmp_path)

    phase = tables.inspiral(**START).Phi_phi[-1]
    assert f"{phase:.0f} rad" in run("first_inspiral.py")
    assert (tmp_path / "first_inspiral.png").stat().st_size > 10000
    scan = programs.parse(run("scan.py")).added_phase
    assert len(scan) == 20 and np.isfinite(scan).all()
    in_c = programs.succeed(programs.BUILD / "tests" / "first_inspiral", tables.path)
    assert in_c.Phi_phi[0] == pytest.approx(phase, rel=1e-12)
