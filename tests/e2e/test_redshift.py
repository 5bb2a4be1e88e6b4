import pytest

from tests.programs import DATA, OFFLINE, offline, read, refusal

ORBIT = {"a": 0, "p": 10, "e": 0.3}


@pytest.mark.parametrize(
    "row",
    [row for row in read(DATA / "selfforce-invariants.csv").rows() if row["p"] > 4],
    ids="{0[a]},{0[p]},{0[e]}".format,
)
@pytest.mark.parametrize("tolerance", [1e-3, 1e-6])
def test_against_another_program(row, tolerance):
    found = offline("redshift", **{name: row[name] for name in "ape"}, tolerance=tolerance).last
    assert abs(found["U1"] - row["U1"]) < found["error"] <= tolerance * abs(row["U1"])


@pytest.mark.parametrize(
    ("a", "p", "e", "U1", "error"),
    [
        (0, 10, 0, -0.1291222744, 1.8e-9),
        (0.999, 1.3817646130335848, 0, 4.6714, 4.5e-3),
        (0.99, 6.639068657913204, 0.25, -0.16312818, 4.8e-7),
    ],
)
def test_published_values(a, p, e, U1, error):
    """WaSABI (doi:10.5281/zenodo.16358046) for the first, and Nasipak, arXiv:2507.07746."""
    found = offline("redshift", a=a, p=p, e=e, tolerance=error / abs(U1))
    assert found.U1[0] == pytest.approx(U1, abs=3 * error)


def test_the_newtonian_limit():
    """Akcay, Le Tiec, Barack, Sago and Warburton, arXiv:1503.01374. It is off by O(1 / p)."""
    found = offline("redshift", a=0, p=5000, e=0.4, tolerance=1e-5)
    assert found.U1[0] == pytest.approx(-(1 - 0.4**2) / 5000, rel=1e-3)


def test_any_number_of_ranks_gives_the_same_bits():
    alone, shared = (offline("redshift", **ORBIT, tolerance=1e-4, ranks=n) for n in (None, 3))
    assert shared.last == alone.last


@pytest.mark.parametrize(
    ("options", "words"),
    [({"p": 6.5}, "separatrix"), ({"e": 0.93}, "0.9"), ({"a": -0.9995}, "0.999")],
)
def test_bad_input(options, words):
    assert words in refusal(OFFLINE, "redshift", **ORBIT | options)


def test_a_sum_that_has_not_converged_fails():
    assert "not converged" in refusal(
        OFFLINE, "redshift", a=0.999, p=1.19, e=0, tolerance=1e-8, status=1
    )
