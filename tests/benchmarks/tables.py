"""Building NIT tables."""

from tests.benchmarks.measure import least_usages, table_job
from tests.figures import holds
from tests.peers import Fsi

POINTS = 320 * 500


def tables():
    """The default table on 2 ranks, with start-up and writing."""
    theirs = Fsi().make_table().core / Fsi.GRID_POINTS
    lorenz, kerr = least_usages(5, table_job("lorenz"), table_job("prograde"))
    print(f"FSI {1e3 * theirs:.2f} ms a point")
    for name, used in [("Lorenz", lorenz), ("Kerr", kerr)]:
        print(f"{name} {1e6 * used.core / POINTS:.2f} us a point, {used.wall:.2f} s in all")
    return all(
        [
            holds("times faster", theirs * POINTS / lorenz.core, least=300),
            holds("Kerr over Lorenz", kerr.core / lorenz.core, most=2),
            holds("MB a rank", max(lorenz.megabytes, kerr.megabytes), most=300),
        ]
    )


def large_table():
    """A Kerr table of ten times the points, on 1 rank and on 2."""
    large = {"grid_n_y": 1000, "grid_n_e": 1600}
    jobs = [table_job("prograde", ranks, **large) for ranks in (1, 2)]
    one, two, default = least_usages(7, *jobs, table_job("prograde"))
    print(f"{one.wall:.2f} s on 1 rank, {two.wall:.2f} s on 2, and {default.wall:.2f} s by default")
    return all(
        [
            holds("parallel efficiency", one.wall / (2 * two.wall), least=0.8),
            holds("time over the default table's", two.wall / default.wall, most=11),
            holds("MB a rank", max(one.megabytes, two.megabytes), most=300),
        ]
    )
