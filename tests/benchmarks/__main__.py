"""Each path's speed and memory beside its peer, in one run. A missed bar fails the program."""

from tests.benchmarks import gravity, inspirals, tables
from tests.figures import run_by_name

run_by_name(
    "scripts/benchmark",
    [
        tables.tables,
        inspirals.batch,
        inspirals.process,
        inspirals.osculating,
        inspirals.python,
        inspirals.waveform,
        inspirals.accuracy,
        inspirals.roofline,
        gravity.fluxes,
        gravity.self_force,
        tables.large_table,
        gravity.model,
    ],
)
