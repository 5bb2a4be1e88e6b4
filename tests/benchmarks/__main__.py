"""Each path's speed and memory beside its peer, in one run. A missed bar or peer fails it."""

from tests.benchmarks import gravity, inspirals, lisa, python, tables, waveforms
from tests.figures import run_by_name

run_by_name(
    "scripts/benchmark",
    [
        tables.tables,
        inspirals.batch,
        inspirals.process,
        inspirals.any_spin,
        inspirals.osculating,
        python.python,
        python.ctrl_c,
        inspirals.waveform,
        waveforms.relativistic,
        lisa.tdi,
        lisa.likelihood,
        inspirals.accuracy,
        inspirals.roofline,
        gravity.fluxes,
        gravity.inclined_fluxes,
        gravity.inclined_beside_pybhpt,
        gravity.redshift,
        gravity.spin_fluxes,
        gravity.hardest_orbit,
        gravity.self_force,
        tables.large_table,
        gravity.model,
    ],
)
