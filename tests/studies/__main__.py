"""The studies of Lynch, van de Meent and Warburton, arXiv:2112.05651, and of the newer models.

Each holds its numbers against bars, and a missed bar fails the program.
"""

from tests.figures import run_by_name
from tests.studies import averaging, conservative, drawings, inference, invariant, models

run_by_name(
    "scripts/studies",
    [
        averaging.trajectory,
        averaging.waveform,
        averaging.scaling,
        averaging.overlap,
        averaging.run_time,
        averaging.lorenz_peer,
        models.model_error,
        models.model_cost,
        conservative.tracks,
        conservative.matching,
        conservative.gauges,
        conservative.periapsis,
        invariant.invariant,
        inference.posterior,
        inference.bias,
        drawings.frames,
        drawings.coverage,
    ],
)
