"""Starts from the plunge, changed fluxes, and batches whose rows set more than a start."""

import numpy as np
import pytest

from tests.programs import ONLINE, execute, kerrnit, parse, refusal

START = {"p0": 9, "e0": 0.3, "mass_ratio": 1e-5}
YEAR = 365.256363004 * 86400 / 4.925490949e-6  # in the time of a solar mass
ENDS = ["p0", "e0", "mass_ratio", "t", "p", "e", "Phi_r", "Phi_phi", "stop"]


@pytest.fixture
def tables(table):
    return table(force_a=0.9)


@pytest.fixture
def batch(tables, tmp_path):
    def options(text, **more):
        (tmp_path / "starts.csv").write_text(text)
        return {"tables": tables, "batch": tmp_path / "starts.csv", **more}

    return options


def test_a_start_from_the_plunge(tables):
    run = {"tables": tables, "mass_ratio": 1e-5}
    found = kerrnit("inspiral", **run, e_final=0.05, duration="1yr", mass=1e6)
    again = kerrnit("inspiral", **run, p0=found.keys["p0"], e0=found.keys["e0"]).last
    assert (again["t"], again["e"]) == pytest.approx((YEAR / 1e6, 0.05), rel=1e-8)


def test_first_phases_only_shift_the_phases(tables):
    plain = kerrnit("inspiral", tables=tables, **START, dt=1e6)
    shifted = kerrnit("inspiral", tables=tables, **START, dt=1e6, Phi_r0=2.5, Phi_phi0=-1)
    assert shifted.Phi_r - plain.Phi_r == pytest.approx(2.5, abs=1e-8)
    assert shifted.Phi_phi - plain.Phi_phi == pytest.approx(-1, abs=1e-8)


def test_a_constant_flux_factor_shortens_the_run_by_itself(tables):
    plain = kerrnit("inspiral", tables=tables, **START)
    faster = kerrnit("inspiral", tables=tables, **START, flux_factor="0.25,0")
    assert 1.25 * faster.t[-1] == pytest.approx(plain.t[-1], rel=1e-9)
    assert (faster.keys["flux_amplitude"], faster.keys["flux_power"]) == ("0.25", "0")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"flux_factor": "0.1"}, "A,N"),
        ({"flux_factor": "0,1,8"}, "A,N"),
        ({"flux_factor": "1,1e3"}, "out of range"),
        ({"Phi_r0": 1, "qr0": 0}, "not both"),
        ({"Phi_phi0": 1, "phi0": 2}, "not both"),
        ({"e_final": 0}, "in one way"),
        ({"chi2": 0.1}, "chi2 needs"),
        ({"pn_order": 4}, "pn_order needs"),
    ],
)
@pytest.mark.parametrize("name", ["inspiral", "waveform"])
def test_no_option_is_ignored(name, options, words, tables):
    assert words in refusal(ONLINE, name, tables=tables, **START, **options)


@pytest.mark.parametrize("option", [{"chi2": 0.1}, {"pn_order": 3}, {"flux_factor": "1,1"}])
def test_a_force_refuses_the_options_of_tables(option):
    assert "nit" in refusal(ONLINE, "inspiral", force="analytic", a=0.9, **START, **option)


def test_rows_that_start_from_their_plunge(batch):
    text = "e_final,duration [yr],name,mass,mass_ratio,a\n0.05,1,x,1e6,1e-5,0.9\n0,2,y,3e6,1e-5,\n"
    found = kerrnit("inspiral", **batch(text))
    assert list(found.columns) == [*ENDS, "a", "mass", "duration", "e_final"]
    assert found.stderr == "warning: the batch does not read the columns 'name'\n"
    assert found.t == pytest.approx([YEAR / 1e6, 2 * YEAR / 3e6], rel=1e-8)
    assert found.duration == pytest.approx(found.t, rel=1e-8)
    assert found.e == pytest.approx([0.05, 0], rel=1e-8)


@pytest.mark.parametrize("name", ["ends.csv", "ends.h5"])
def test_each_kind_of_row_and_then_the_output_as_input(name, batch, tables, tmp_path):
    text = "p0,e0,mass_ratio,duration,e_final\n9,0.3,1e-5,,\n,0.3,1e-5,1e6,\n,,1e-5,2e6,0.1\n"
    found = kerrnit("inspiral", **batch(text))
    assert found.t[1:] == pytest.approx([1e6, 2e6], rel=1e-8) and not found.stderr
    kerrnit("inspiral", **batch(text), output=tmp_path / name)
    again = kerrnit("inspiral", tables=tables, batch=tmp_path / name)
    assert list(again.Phi_phi) == list(found.Phi_phi)
    assert "duration or e_final is unused (2 in all)" in again.stderr


def test_the_command_lines_times_are_in_each_rows_mass(batch):
    text = "mass_ratio,mass\n1e-5,1e6\n1e-5,\n"
    found = kerrnit("inspiral", **batch(text, e_final=0.05, duration="1yr", mass=2e6))
    assert found.t == pytest.approx([YEAR / 1e6, YEAR / 2e6], rel=1e-8)
    found = kerrnit("inspiral", **batch("p0,e0,mass_ratio,mass\n9,0.3,1e-5,4e6", t_end="1yr"))
    assert found.t == pytest.approx([YEAR / 4e6])


def test_a_rows_first_phases(batch):
    text = "p0,e0,mass_ratio,Phi_r0,Phi_phi0,t_end\n9,0.3,1e-5,2,3,0\n"
    assert list(kerrnit("inspiral", **batch(text)).last.values())[6:8] == [2, 3]


def test_a_rows_spin_serves_a_force(tmp_path):
    (tmp_path / "starts.csv").write_text("p0,e0,mass_ratio,a\n9,0.3,1e-3,0\n")
    run = {"force": "gsf", "t_end": 1e3}
    found = kerrnit("inspiral", **run, a=0.9, batch=tmp_path / "starts.csv")
    assert found.p[0] == kerrnit("inspiral", **run, a=0, p0=9, e0=0.3, mass_ratio=1e-3).p[-1]


def test_a_catalogues_other_columns_stay_free(batch):
    head = "p0,e0,mass_ratio,M,m2,mass2,duration_error,chi_eff,id"
    assert list(kerrnit("inspiral", **batch(f"{head}\n9,0.3,1e-5,1,2,3,4,5,6")).columns) == ENDS


@pytest.mark.parametrize(
    ("text", "more", "words"),
    [
        ("e0,mass_ratio\n0.3,1e-5", {}, "lacks the column p0, or else duration"),
        ("duration,mass_ratio\n1e6,1e-5", {}, "lacks the column e0, or else e_final"),
        ("e0,mass_ratio,duration\n0.3,1e-5,", {}, "p0: the value is missing"),
        ("e0,mass_ratio,duration,e_final\n0.3,1e-5,1e6,0.1", {}, "in one way"),
        ("e0,mass_ratio,duration [Gyr]\n0.3,1e-5,1", {}, "duration takes M, s"),
        ("e0,mass_ratio,duration\n0.3,1e-5,1yr", {}, "the column mass"),
        ("p0,e0,mass_ratio,mass [kg]\n9,0.3,1e-5,1e36", {}, "mass takes Msun"),
        ("p0,e0,mass_ratio,mass\n9,0.3,1e-5,-1", {}, "mass = -1"),
        ("p0,e0,mass_ratio,m\n9,0.3,1e-5,10", {"mass": 1e6}, "the column mass"),
        ("p0,e0,mass_ratio\n9,0.3,1e-5\n9,0.3,1e-5", {"t_end": "1yr"}, "needs --mass"),
        ("p0 e0 mass_ratio duration\n0.3 1e-5 1e6", {}, "spaces do not show"),
    ],
    ids=range(11),
)
def test_rows_that_are_refused(text, more, words, batch):
    assert words in refusal(ONLINE, "inspiral", **batch(text, **more))


def test_a_row_without_a_start_loses_no_other(batch):
    done = execute(
        ONLINE, "inspiral", **batch("e_final,duration,mass_ratio\n.4,1e9,1e-5\n.1,1e6,1e-5")
    )
    found = parse(done.stdout)
    assert done.returncode == 2 and "line 2: duration" in done.stderr
    assert list(found.stop) == ["error", "separatrix"] and np.isnan(found.p0[0])


def test_a_duration_under_one_orbit_needs_its_unit(batch):
    start = {"a": 0.9, "e0": 0.1, "mass_ratio": 1e-5, "mass": 1e6}
    assert "2yr" in refusal(ONLINE, "inspiral", **start, duration=2)
    assert kerrnit("inspiral", **start, duration="2M").t[-1] == pytest.approx(2, rel=1e-3)
    rows = "e0,mass_ratio,duration%s\n0.1,1e-5,2"
    assert "2yr" in refusal(ONLINE, "inspiral", **batch(rows % ""))
    assert kerrnit("inspiral", **batch(rows % " [M]")).t[0] == pytest.approx(2, rel=1e-3)
