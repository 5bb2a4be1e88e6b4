"""Starts, stops and rows of every method."""

import numpy as np
import pytest

from tests.programs import ONLINE, ROOT, execute, kerrnit, parse, refusal

START = {"p0": 7.1, "e0": 0.48}
FORCE = {"force": "analytic", "a": 0.9}
PHASES = ("Phi_r", "Phi_phi")


@pytest.fixture
def tables(table):
    return {"tables": table(force_a=0.9)}


@pytest.fixture(params=["nit", "adiabatic", "osculating"])
def method(request, tables):
    return {"method": request.param} | (FORCE if request.param == "osculating" else tables)


def y_of(row, a=0.9):
    return np.sqrt(kerrnit("geodesic", a=a, p=20, e=row["e"]).last["p_sep"] / row["p"])


def test_stops_are_exact(method):
    run = method | START | {"mass_ratio": 1e-4}
    timed = kerrnit("inspiral", **run, t_end=12345, dt=1000)
    assert timed.keys["stop"] == "t_end"
    np.testing.assert_array_equal(timed.t, [*range(0, 13000, 1000), 12345])
    assert (timed.p[0], timed.e[0], timed.Phi_r[0]) == (7.1, 0.48, 0)
    placed = kerrnit("inspiral", **run, p_end=6.9, dt=1e9)
    assert (placed.keys["stop"], placed.p[-1]) == ("p_end", 6.9)
    assert kerrnit("inspiral", **run, t_end=placed.t[-1], dt=1e9).p[-1] == pytest.approx(6.9, 1e-9)
    whole = kerrnit("inspiral", **run | {"p0": 3.2, "mass_ratio": 1e-5}, dt=1e9)
    assert (whole.keys["stop"], whole.stderr) == ("separatrix", "")
    assert y_of(whole.last) == pytest.approx(0.998, abs=1e-12)


def test_early_stops_warn(tables):
    outwards = kerrnit("inspiral", **tables, **START, mass_ratio=1e-5, t_end=-1e9)
    assert (outwards.keys["stop"], outwards.e[-1]) == ("domain", pytest.approx(0.5, abs=1e-12))
    heavy = kerrnit("inspiral", **tables, **START, mass_ratio=0.05, breakdown=0.3)
    assert heavy.keys["stop"] == "breakdown"
    assert "warning" in outwards.stderr and "warning" in heavy.stderr

    end = heavy.last
    terms = kerrnit("coefficients", **tables, p=end["p"], e=end["e"]).last
    first, second = (
        y_of({"p": end["p"] + 1e-8 * terms[f"{F}_p"], "e": end["e"] + 1e-8 * terms[f"{F}_e"]})
        - y_of(end)
        for F in ("F1", "F2")
    )
    assert abs(0.05 * second / first) == pytest.approx(0.3, rel=1e-4)


@pytest.mark.parametrize("breakdown", [0.5, "off"])
@pytest.mark.parametrize("mass_ratio", [3e-4, 1e-3, 1e-2])
def test_averaging_breaks_down_while_omega_r_is_positive(mass_ratio, breakdown, table):
    start = {"p0": 3.2, "e0": 0.49, "mass_ratio": mass_ratio}
    run = kerrnit("inspiral", tables=table("prograde"), **start, breakdown=breakdown)
    assert run.omega_r.min() > 0
    assert (run.keys["stop"] == "breakdown") == ("breaks down" in run.stderr)
    assert run.keys["stop"] == "breakdown" or mass_ratio < 1e-3


def test_a_backward_run_leaves_the_breakdown_behind(table):
    run = {"tables": table("prograde"), "mass_ratio": 1e-3}
    back = kerrnit("inspiral", **run, p0=2.41473, e0=0.1, t_end=-1e4)
    assert (back.keys["stop"], back.t[-1]) == ("t_end", -1e4)
    assert "starts where averaging has broken down" in back.stderr
    again = kerrnit("inspiral", **run, p0=back.p[-1], e0=back.e[-1], t_end=1e4, breakdown="off")
    assert (again.p[-1], again.e[-1]) == pytest.approx((2.41473, 0.1), abs=1e-6)

    end = kerrnit("inspiral", **run, p0=4, e0=0.2).last
    rounded = {"p0": np.floor(end["p"] * 1e5) / 1e5, "e0": end["e"]}
    back = kerrnit("inspiral", **run, **rounded, t_end=-end["t"])
    assert (back.p[-1], back.stderr) == (pytest.approx(4, abs=1e-4), "")


def test_a_backward_osculating_run_may_start_past_the_usual_stop():
    p0 = kerrnit("geodesic", a=0.9, p=20, e=0.1).last["p_sep"] / 0.999**2
    back = kerrnit("inspiral", **FORCE, p0=p0, e0=0.1, mass_ratio=1e-5, t_end=-3000)
    assert back.keys["stop"] == "t_end" and y_of(back.last) < 0.998


def test_a_run_whose_e_rises_stops_at_the_tables_edge(table):
    start = {"p0": 6 + 2 * 0.4999 + 0.12, "e0": 0.4999, "mass_ratio": 1e-5}
    run = kerrnit("inspiral", tables=table("schwarzschild"), **start)
    assert (run.keys["stop"], run.e[-1]) == ("domain", pytest.approx(0.5, abs=1e-12))
    assert "largest e" in run.stderr and len(run.t) < 20


@pytest.mark.parametrize("e0", [1e-30, 1e-158, 1e-300, 5e-324])
def test_a_tiny_eccentricity_gives_the_circular_run(e0, method):
    mass_ratio, end = (1e-4, {"t_end": 1e3}) if "force" in method else (1e-9, {})
    run = method | end | {"p0": 7, "mass_ratio": mass_ratio, "dt": 1e20}
    circular, tiny = (kerrnit("inspiral", **run, e0=e).last for e in (0, e0))
    for name in ("t", "p", "Phi_phi"):
        assert tiny[name] == pytest.approx(circular[name], rel=1e-10)


def test_the_shipped_force_covers_a_mirrored_orbit():
    run = {"force": "gsf", "p0": 11, "e0": 0.3, "mass_ratio": 1e-3, "t_end": 1e3, "dt": 1e9}
    retrograde = kerrnit("inspiral", **run, a=0.9, x0=-1).last
    mirrored = kerrnit("inspiral", **run, a=-0.9).last
    assert (retrograde["p"], retrograde["Phi_phi"]) == (mirrored["p"], -mirrored["Phi_phi"])
    own = run | {"force": ROOT / "data" / "gsf-prograde.h5", "a": 0.9, "x0": -1}
    assert "opposite spin" in refusal(ONLINE, "inspiral", **own)


def test_without_a_force_the_phases_are_the_geodesics(method):
    orbit = kerrnit("geodesic", a=0.9, p=7.1, e=0.48).last
    run = kerrnit("inspiral", **method, **START, mass_ratio=0, t_end=5e3, dt=333, qr0=1, phi0=2)
    for phase, omega in zip(PHASES, ("omega_r", "omega_phi"), strict=True):
        column = run.columns[phase]
        np.testing.assert_allclose(column - column[0], orbit[omega] * run.t, atol=1e-7)
    np.testing.assert_allclose(run.qr_drift, 0, atol=1e-11)


def test_nit_follows_the_osculating_run_at_equal_mino_time(tables):
    run = START | {"mass_ratio": 1e-4, "t_end": 3e5, "dlambda": 100, "qr0": 2, "phi0": 1}
    for initial in ("averaged", "osculating"):
        for extra, names in [({}, ["Phi_r", "qr_drift"]), ({"worldline": True}, ["phi", "q_r"])]:
            nit = kerrnit("inspiral", **tables, **run, **extra, initial=initial)
            full = kerrnit("inspiral", **FORCE, **run, **extra, initial=initial)
            assert nit.keys["initial"] == full.keys["initial"] == initial
            assert float(nit.keys["omega_r0"]) == pytest.approx(float(full.keys["omega_r0"]), 1e-6)
            for name in names[1:] if not extra else names:
                np.testing.assert_allclose(
                    nit.columns[name][:-1], full.columns[name][:-1], atol=5e-3
                )
        np.testing.assert_allclose(nit.t[:-1], full.t[:-1], atol=0.2)


def test_the_conservative_scale_means_the_same_to_both_methods(tables):
    run = START | {"mass_ratio": 1e-4, "t_end": 2e5, "dt": 1e9, "initial": "osculating", "qr0": 1}
    plain = kerrnit("inspiral", **tables, **run).Phi_phi[-1]
    nit = kerrnit("inspiral", **tables, **run, conservative_scale=0.5).Phi_phi[-1]
    full = kerrnit("inspiral", **FORCE, **run, conservative_scale=0.5).Phi_phi[-1]
    assert abs(nit - full) < 5e-3 < 0.1 < abs(nit - plain)


def test_adiabatic_terms_can_come_from_another_table(table, tables):
    run = START | {"mass_ratio": 1e-5, "t_end": 1e6}
    conservative = table(force_part="conservative")
    mixed = kerrnit("inspiral", tables=conservative, adiabatic_tables=tables["tables"], **run)
    assert mixed.p[-1] == pytest.approx(kerrnit("inspiral", **tables, **run).p[-1], abs=2e-5)
    assert kerrnit("inspiral", tables=conservative, **run).p[-1] == pytest.approx(7.1, abs=1e-9)


def test_flat_time_rescales_the_lorenz_gauges(table, lorenz):
    """alpha = 0.103946928101 at (11, 0.18), from the code of S. Akcay."""
    run = {"p0": 11, "e0": 0.18, "mass_ratio": 1e-5, "t_end": 10, "initial": "averaged"}
    for source in ({"tables": table("lorenz", force_model=lorenz)}, {"force": lorenz, "a": 0}):
        own = float(kerrnit("inspiral", **source, **run).keys["omega_phi0"])
        flat = float(kerrnit("inspiral", **source, **run, flat_time=True).keys["omega_phi0"])
        assert (own / flat - 1) / 1e-5 == pytest.approx(0.103946928101, abs=1e-9)


def test_duration(method):
    run = kerrnit("inspiral", **method, e0=0.3, mass_ratio=1e-4, mass=1e6, duration="2d", dt=1e9)
    slack = 300 if method["method"] == "osculating" else 1e-6
    assert run.t[-1] == pytest.approx(2 * 86400 / 4.9254909491978065, abs=slack)
    assert (run.keys["stop"], float(run.keys["p0"])) == ("separatrix", run.p[0])


@pytest.mark.parametrize(("p0", "e0"), [(7.1, 0.48), (5, 0.01), (40, 0.3)])
def test_frequencies_lead_back_to_their_start(method, p0, e0):
    run = method | {"mass_ratio": 1e-5, "t_end": 10}
    keys = kerrnit("inspiral", **run, p0=p0, e0=e0).keys
    found = kerrnit("inspiral", **run, omega_r0=keys["omega_r0"], omega_phi0=keys["omega_phi0"])
    assert (found.p[0], found.e[0]) == (pytest.approx(p0, abs=1e-8), pytest.approx(e0, abs=1e-8))


def test_frequencies_are_matched_at_a_large_mass_ratio(table):
    wanted = {"omega_r0": 0.02562472026257639, "omega_phi0": 0.03704686174115084}
    found = kerrnit("inspiral", tables=table("prograde"), **wanted, mass_ratio=1e-2, t_end=1)
    assert (found.p[0], found.e[0], found.stderr) == (pytest.approx(7.1), pytest.approx(0.48), "")


def test_of_twin_orbits_the_outer_is_taken(table):
    """The pair of Warburton, Barack and Sago, arXiv:1301.3918, figure 1."""
    run = {"tables": table(force_a=0), "method": "adiabatic", "mass_ratio": 1e-5, "t_end": 1}
    inner = kerrnit("geodesic", a=0, p=6.718788076, e=0.3522488173).last
    tight = table(force_a=0, grid_y_max=0.9995)
    found = kerrnit(
        "inspiral",
        **run | {"tables": tight},
        omega_r0=inner["omega_r"],
        omega_phi0=inner["omega_phi"],
    )
    assert (found.p[0], found.e[0]) == (
        pytest.approx(6.255, abs=1e-5),
        pytest.approx(0.05, abs=1e-5),
    )
    assert "two orbits" in found.stderr


@pytest.mark.parametrize(
    ("a", "p0", "e0", "x0"),
    [
        (0.9, 8, 0.3, 0.6),
        (0.9, 11, 0.3, -0.7),
        (0.9, 9, 0.3, 1e-4),
        (0.9, 9, 0.2, 0),
        (0.9, 8, 0, 0.5),
        (0, 10, 0.3, 0.5),
        (0.9, 7, 0.3, 1),
    ],
)
def test_the_two_formulations_agree(a, p0, e0, x0):
    run = {"force": "analytic", "a": a, "p0": p0, "e0": e0, "x0": x0, "qr0": 1, "qz0": 2}
    run |= {"mass_ratio": 1e-3, "t_end": 1e4, "dt": 997}
    for extra in ({"worldline": True}, {}):
        first = kerrnit("inspiral", **run, **extra, formulation="action-angle")
        second = kerrnit("inspiral", **run, **extra, formulation="null-tetrad")
        for name, column in first.columns.items():
            difference = column - second.columns[name]
            if x0 == 0 and name in ("phi", "Phi_phi"):  # over a pole, either way round will do
                difference = np.sin(difference / 2)
            if e0 == 0 and name in ("Phi_r", "qr_drift"):  # the phase of a vector of length eps
                difference *= first.e
            assert abs(difference).max() < 1e-8, name


@pytest.mark.parametrize("sign", [1, -1])
def test_a_nearly_equatorial_orbit_and_a_mirror_image(sign):
    run = {"force": "analytic", "p0": 11, "e0": 0.3, "mass_ratio": 1e-3, "t_end": 1e4, "dt": 1e3}
    flat = kerrnit("inspiral", **run, a=0.9, x0=sign, worldline=True)
    tilted = kerrnit("inspiral", **run, a=0.9, x0=sign * (1 - 1e-12), worldline=True)
    mirrored = kerrnit("inspiral", **run, a=-0.9, x0=-sign, worldline=True)
    for name in ("r", "phi", "p", "e"):
        np.testing.assert_allclose(tilted.columns[name], flat.columns[name], atol=1e-7)
    np.testing.assert_allclose(mirrored.phi, -flat.phi, atol=1e-12)


def test_an_inclined_geodesic_has_uniform_phases():
    orbit = kerrnit("geodesic", a=0.9, p=8, e=0.5, x=0.3).last
    run = kerrnit("inspiral", **FORCE, p0=8, e0=0.5, x0=0.3, mass_ratio=0, t_end=3e3, dt=77)
    for name in ("r", "z", "phi"):
        np.testing.assert_allclose(
            run.columns[f"Phi_{name}"], orbit[f"omega_{name}"] * run.t, atol=1e-7
        )


def test_a_batch_goes_on_past_a_bad_row(tables, tmp_path):
    path = tmp_path / "starts.csv"
    path.write_text("p0,e0,mass_ratio,t_end\n7.1,0.48,1e-5,\n2,0.1,1e-5,\n9,x,0,1\n9,0,1e-4,-500\n")
    done = execute(ONLINE, "inspiral", **tables, batch=path, threads=2)
    rows = parse(done.stdout)
    assert done.returncode == 2
    assert list(rows.stop) == ["separatrix", "error", "error", "t_end"]
    assert [line.split(": ")[1][-6:] for line in done.stderr.splitlines()] == ["line 3", "line 4"]
    alone = kerrnit("inspiral", **tables, **START, mass_ratio=1e-5)
    assert (rows.t[0], rows.Phi_phi[0], rows.t[3]) == (alone.t[-1], alone.Phi_phi[-1], -500)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"p0": 2.5}, "inside the separatrix"),
        ({"p0": 500}, "outside the table: need"),
        ({"e0": 0.6}, "0 <= e <= 0.5"),
        ({"p0": "nan"}, "not a finite number"),
        ({"mass_ratio": 0.2}, "[0, 0.1]"),
        ({"mass_ratio": 0}, "give t_end"),
        ({"x0": 0.5}, "osculating"),
        ({"t_end": "1yr"}, "--mass"),
        ({"dt": 1e-12}, "limit"),
        ({"p_end": 9}, "behind the start"),
        ({"tolerence": 1e-9}, "did you mean --tolerance?"),
        ({"method": "adiabtic"}, "did you mean adiabatic?"),
        ({"tables": "missing.h5"}, "No such file"),
        ({"output": "/no/such/folder.csv"}, "cannot write"),
    ],
)
def test_bad_input(options, words, tables):
    assert words in refusal(ONLINE, "inspiral", **tables | START | {"mass_ratio": 1e-5} | options)


def test_an_endless_osculating_run_is_refused():
    assert "limit" in refusal(ONLINE, "inspiral", **FORCE, **START, mass_ratio=1e-12)
    assert "limit" in refusal(ONLINE, "inspiral", **FORCE, **START, mass_ratio=1e-3, dt=1e-12)
