"""The program on the shipped gauge-invariant tables."""

import shutil

import pytest

from tests.programs import ONLINE, ROOT, kerrnit, refusal

SHIPPED = ROOT / "data" / "invariant.h5"
START = {"p0": 8, "e0": 0.6, "mass_ratio": 1e-5, "t_end": 1e3}
COMMANDS = {
    "inspiral": START,
    "waveform": START,
    "coefficients": {"p": 8, "e": 0.6},
    "periapsis": {"r": 8},
}


@pytest.mark.parametrize("name", COMMANDS)
def test_a_spin_alone_takes_the_shipped_tables(name):
    options = COMMANDS[name] | {"a": 0.7, "chi2": 0.5, "pn_order": 3.5}
    options |= {"amplitudes": "quadrupole"} if name == "waveform" else {}
    found = kerrnit(name, **options)
    assert [found.keys[key] for key in ("model", "a", "chi2", "pn_order")] == [
        "invariant",
        "0.7",
        "0.5",
        "3.5",
    ]
    assert found.rows() == kerrnit(name, **options, tables=SHIPPED).rows() and not found.stderr
    assert found.rows() != kerrnit(name, **options | {"chi2": 0}).rows()


@pytest.mark.parametrize("name", COMMANDS)
@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "give the spin --a, from -0.99 to 0.99"),
        ({"a": 0.995}, "need -0.99 <= a <= 0.99"),
        ({"a": -1.5}, "need -0.99 <= a <= 0.99"),
        ({"a": -0.9}, "separatrix"),
        ({"a": 0.7, "chi2": 2}, "[-1, 1]"),
        ({"a": 0.7, "pn_order": 3.2}, "2.5, 3, 3.5 or 4"),
    ],
)
def test_a_choice_outside_the_tables(name, options, words):
    assert words in refusal(ONLINE, name, **COMMANDS[name], **options)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"e0": 0.995}, "need 0 <= e <= 0.99"),
        ({"p0": 1e4}, "<= p <="),
        ({"initial": "osculating"}, "invariant tables"),
        ({"conservative_scale": 1}, "no --conservative-scale"),
        ({"part": "full"}, "no --part"),
        ({"method": "adiabatic", "chi2": 0.1}, "adiabatic run"),
        ({"method": "adiabatic", "pn_order": 4}, "adiabatic run"),
        ({"method": "osculating"}, "needs --force"),
        ({"x0": 0.5}, "inclined"),
    ],
)
def test_a_run_that_is_refused(options, words):
    assert words in refusal(ONLINE, "inspiral", a=0.7, **START | options)


def test_continued_terms_are_announced(tmp_path):
    assert "continued" in kerrnit("inspiral", a=0.7, **START | {"e0": 0.9}).stderr
    assert "continued" in kerrnit("coefficients", a=0.7, p=8, e=0.9).stderr
    (tmp_path / "starts.csv").write_text("p0,e0,mass_ratio\n12,0.9,1e-5\n12,0.5,1e-5\n")
    assert "1 of 2 runs go" in kerrnit("inspiral", a=0.7, batch=tmp_path / "starts.csv").stderr


def test_rows_set_both_spins(tmp_path):
    starts = tmp_path / "starts.csv"
    starts.write_text("chi2,p0,e0,mass_ratio,spin\n0.3,12,0.5,1e-5,-0.2\n,12,0.5,1e-5,\n")
    found = kerrnit("inspiral", batch=starts, a=0.9, chi2=-1)
    assert list(found.columns)[-3:] == ["stop", "a", "chi2"] and "chi2" not in found.keys
    for row, spins in zip(
        found.rows(), [{"a": -0.2, "chi2": 0.3}, {"a": 0.9, "chi2": -1}], strict=True
    ):
        alone = kerrnit("inspiral", **spins, p0=12, e0=0.5, mass_ratio=1e-5)
        assert row.items() >= (spins | {"Phi_phi": alone.Phi_phi[-1]}).items()
    assert "line 3: give the spin" in refusal(ONLINE, "inspiral", batch=starts)
    assert "cannot set chi2" in refusal(ONLINE, "inspiral", batch=starts, method="adiabatic")
    starts.write_text("p0,e0,mass_ratio\n12,0.5,1e-5\n12,0.5,1e-5\n")
    assert "the column a" in refusal(ONLINE, "inspiral", batch=starts)
    assert "pn_order" in refusal(ONLINE, "inspiral", batch=starts, a=0, pn_order=3.2)


def test_no_output_replaces_the_shipped_tables(tmp_path, monkeypatch):
    copy = shutil.copy(SHIPPED, tmp_path)
    monkeypatch.setenv("KERRNIT_DATA_DIR", str(tmp_path))
    for name, options in COMMANDS.items():
        assert "input" in refusal(ONLINE, name, a=0.7, **options, output=copy)
