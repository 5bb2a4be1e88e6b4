import shutil

import h5py
import numpy as np
import pytest

from tests.programs import DATA, OFFLINE, ONLINE, ROOT, kerrnit, offline, read, refusal, settings

REFERENCE = read(DATA / "coefficients.csv").rows()
SMALL = {"grid_n_y": 64, "grid_n_e": 48}


def assert_matches(found, row, tolerance):
    for name in list(row)[3:]:
        assert found[name] == pytest.approx(row[name], rel=tolerance, abs=1e-12), name


@pytest.mark.parametrize("row", REFERENCE)
def test_direct_and_tabulated_against_the_reference(row, table):
    orbit = {"p": row["p"], "e": row["e"]}
    assert_matches(offline("coefficients", force="analytic", a=row["a"], **orbit).last, row, 1e-9)
    assert_matches(kerrnit("coefficients", tables=table(force_a=row["a"]), **orbit).last, row, 1e-7)


@pytest.mark.parametrize(
    ("part", "zero", "kept"),
    [
        ("dissipative", ["F2_p", "F2_e", "f1_r", "s1_t", "s1_phi"], ["F1_p", "F1_e"]),
        ("conservative", ["F1_p", "F1_e", "F2_p", "F2_e"], ["f1_r", "s1_t", "s1_phi"]),
    ],
)
@pytest.mark.parametrize("force", ["analytic", "lorenz"])
def test_each_part_of_a_force_gives_only_its_own_terms(force, part, zero, kept, request):
    spec, a = (request.getfixturevalue("lorenz"), 0) if force == "lorenz" else (force, 0.9)
    orbit = {"force": spec, "a": a, "p": 7.1, "e": 0.18}
    full = offline("coefficients", **orbit).last
    found = offline("coefficients", part=part, **orbit).last
    for name in zero:
        assert abs(found[name]) <= 1e-11 * max(abs(full[name]), 1), name
    for name in kept:
        assert found[name] == pytest.approx(full[name], rel=1e-11, abs=1e-12), name


def test_the_file_describes_itself(table):
    with h5py.File(table(force_a=0.9)) as file:
        assert (file.attrs["format_version"], file.attrs["force"]) == (1, b"analytic")
        assert {"units", "conventions", "commit", "compiler", "libraries"} <= set(file.attrs)
        assert file["terms"].shape == (1, 320, 500, 11)
        assert file["terms"].fletcher32
        names = file["terms"].attrs["values"].decode().split(",")
        y, e, node = file["y"][100], file["e"][200], file["terms"][0, 100, 200]
    p = kerrnit("geodesic", a=0.9, p=20, e=e).last["p_sep"] / y**2
    direct = offline("coefficients", force="analytic", a=0.9, p=p, e=e).last
    assert node[names.index("F2_p")] == pytest.approx(direct["F2_p"], rel=1e-11)
    assert "not the self-force" in kerrnit("info", table(force_a=0.9)).keys["force_description"]


def rewrite_terms(source, path, choose):
    """A copy of a table, with the terms that `choose` gives as (name, old name) pairs."""
    shutil.copy(source, path)
    with h5py.File(path, "r+") as file:
        names, old = file["terms"].attrs["values"].decode().split(","), file["terms"][()]
        chosen = choose(names)
        del file["terms"]
        file["terms"] = old[..., [names.index(name) for _, name in chosen]]
        file["terms"].attrs["values"] = ",".join(name for name, _ in chosen)
    return path


def test_terms_are_read_by_name(table, tmp_path):
    orbit, path = {"p": 7.1, "e": 0.3}, tmp_path / "table.h5"
    whole = kerrnit("coefficients", tables=table(**SMALL), **orbit).last
    rewrite_terms(table(**SMALL), path, lambda names: [(n, n) for n in names[::-1] if n != "s1_t"])
    assert kerrnit("coefficients", tables=path, **orbit).last == whole | {"s1_t": 0}
    for choose, words in [
        (lambda names: [(n, n) for n in names if n != "F1_p"], "lacks the value F1_p"),
        (lambda names: [(n, n) for n in [*names, "F2_p"]], "names F2_p twice"),
        (lambda names: [(n.replace("F2", "F3"), n) for n in names], "'F3_p'"),
    ]:
        rewrite_terms(table(**SMALL), path, choose)
        assert words in refusal(ONLINE, "coefficients", tables=path, **orbit)


def test_coefficients_do_not_replace_their_force(tmp_path):
    model = shutil.copy(ROOT / "data" / "gsf-prograde.h5", tmp_path)
    orbit = {"a": 0.9, "p": 7.1, "e": 0.3}
    assert "also an input" in refusal(OFFLINE, "coefficients", force=model, **orbit, output=model)


def test_a_users_second_order_force_adds_to_f2(table, tmp_path):
    path = tmp_path / "second order.csv"
    nodes = [(y, e) for e in np.linspace(0, 0.5, 5) for y in np.linspace(0.2, 1, 6)]
    path.write_text(
        "e,y,F2_p,F2_e_over_e\n" + "".join(f"{e},{y},{y**3 + e},{y * e**2}\n" for y, e in nodes)
    )
    plain = kerrnit("coefficients", tables=table(**SMALL), p=7.1, e=0.3).last
    added = kerrnit("coefficients", tables=table(force_second_order=path, **SMALL), p=7.1, e=0.3)
    y = np.sqrt(kerrnit("geodesic", a=0.9, p=7.1, e=0.3).last["p_sep"] / 7.1)
    assert added.F2_p[0] - plain["F2_p"] == pytest.approx(y**3 + 0.3, rel=1e-7)
    assert added.F2_e[0] - plain["F2_e"] == pytest.approx(y * 0.3**3, rel=1e-7)
    assert added.F1_p[0] == plain["F1_p"]
    rows = path.read_text().splitlines(keepends=True)
    job = "tables", ROOT / "configs" / "tables-analytic.ini", *settings(force_second_order=path)
    for broken in (rows[:-1], [*rows[:-1], rows[1]], rows + rows[1:]):
        path.write_text("".join(broken))
        assert "not a grid" in refusal(OFFLINE, *job, output=tmp_path / "t.h5")


@pytest.mark.parametrize(("r", "rho"), [(7, 0.5650), (8, 0.4066), (10, 0.2376)])
def test_the_lorenz_fit_gives_the_published_periapsis_advance(r, rho, table, lorenz):
    """Barack, Damour and Sago, arXiv:1008.0935."""
    found = kerrnit("periapsis", tables=table("lorenz", force_model=lorenz), r=r).last["rho"]
    assert found == pytest.approx(rho, abs=1e-4)
