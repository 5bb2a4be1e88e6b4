"""What tables and forces can both do: drive inspirals, and give their waves."""

from collections.abc import Sequence
from typing import Unpack

from numpy.typing import ArrayLike

from kerrnit._arguments import Time
from kerrnit._batch import run_batch
from kerrnit._errors import WrongTypeError
from kerrnit._run import Equations, RunOptions, checked_options
from kerrnit._sampling import Buffers, WaveOptions, follow_voices, sample_waveform
from kerrnit.inspirals import Batch, Inspiral
from kerrnit.waveforms import Voices, Waveform


class Dynamics(Equations):
    """Threads may share one."""

    def inspiral(
        self, *, dt: Time | None = None, dlambda: float | None = None, **options: Unpack[RunOptions]
    ) -> Inspiral:
        """A whole run. Its rows are the solver's steps, unless `dt` or `dlambda` spaces them."""
        return Inspiral(self, checked_options(options, ("dt", "dlambda")), dt, dlambda)

    def waveform(self, *, out: Buffers | None = None, **options: Unpack[WaveOptions]) -> Waveform:
        """The gravitational waves of a run, by default every 1 M."""
        return sample_waveform(self, options, out)

    def voices(
        self,
        *,
        voices: int | Sequence[tuple[int, int]] | None = None,
        **options: Unpack[WaveOptions],
    ) -> Voices:
        """The voices of a waveform with Teukolsky amplitudes, by default at 256 even times."""
        return follow_voices(self, options, voices)

    def batch(
        self,
        p0: ArrayLike | None = None,
        e0: ArrayLike | None = None,
        mass_ratio: ArrayLike | None = None,
        *,
        qr0: ArrayLike | None = None,
        phi0: ArrayLike | None = None,
        t_end: Time | ArrayLike | None = None,
        mass: ArrayLike | None = None,
        threads: int = 1,
        **options: object,
    ) -> Batch:
        """The ends of many runs.

        The named arguments broadcast, and so do a, chi2, duration, e_final, Phi_r0 and Phi_phi0.

        Args:
            p0, e0: The first semi-latus rectum, in M, and eccentricity.
            mass_ratio: mu / M, from 0 to 0.1.
            qr0, phi0: The first radial phase and azimuth, in radians.
            t_end: When to stop, in M or with a unit.
            **options: Any other of RunOptions.
        """
        if mass_ratio is None:
            raise WrongTypeError("batch needs mass_ratio")
        if (p0 is None or e0 is None) and options.get("duration") is None:
            raise WrongTypeError("batch needs p0 and e0, or else duration with e0 or e_final")
        given = dict(
            p0=p0, e0=e0, mass_ratio=mass_ratio, qr0=qr0, phi0=phi0, t_end=t_end, mass=mass
        )
        return run_batch(self, given, options, threads)
