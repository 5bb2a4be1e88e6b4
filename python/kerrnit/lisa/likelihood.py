"""The likelihood of a source, given LISA's channels A and E."""

from collections.abc import Callable
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from kerrnit import _native
from kerrnit._arguments import array, choice, refuse, seconds
from kerrnit._arrays import Array, address, contiguous
from kerrnit._errors import BadInputError, KerrnitError
from kerrnit._model import ARGUMENTS, Model, give_warnings, source_arguments
from kerrnit._native import CHECK_SIGNALS, new
from kerrnit.lisa.detector import DETECTOR_NAMES, split_options
from kerrnit.lisa.near import NearLikelihood


class Evaluation(NamedTuple):
    """What a likelihood found for one source, whose signal is h.

    Attributes:
        log_likelihood: <d|h> - <h|h> / 2.
        d_h, h_h: Those two inner products, or NaN if `is_near`. The source's SNR is sqrt(h_h).
        is_near: Whether the quick way near a reference was taken.
        near_error: The estimate of that way's error in log_likelihood, which decided whether to
            take it. It is NaN without a reference.
    """

    log_likelihood: float
    d_h: float
    h_h: float
    is_near: bool
    near_error: float


def _channels(data: Any) -> list[Array]:
    if isinstance(data, str | dict) or not np.iterable(data):
        refuse("data", data, "is not the two channels (A, E)")
    if isinstance(data, np.ndarray) and data.shape[:-1] != (2,):
        raise BadInputError(f"the data have the shape {data.shape}: need two rows, A and E")
    if len(rows := tuple(data)) != 2:
        raise BadInputError(f"the data have {len(rows)} channels: need two, A and E")
    A, E = map(array, "AE", rows)
    if A.ndim != 1 or A.shape != E.shape:
        raise BadInputError(
            f"A has the shape {A.shape} and E {E.shape}: need two vectors of equal length"
        )
    return [contiguous(A), contiguous(E)]


class Likelihood:
    """The logarithm of a source's likelihood in Gaussian noise, <d|h> - <h|h> / 2.

    >>> likelihood = kerrnit.lisa.Likelihood((A, E), dt=5.0)
    >>> likelihood(*source)

    It keeps a whitened copy of the data. It pickles, and threads may share it. A loud source in
    loud data is summed more finely, so that the error of the logarithm stays under about 0.1.

    Args:
        data: The channels A and E in fractional frequency, as TDI gives them, without gaps.
        dt: The time between their samples, in seconds. The first is at t = 0.
        outside: What a source outside the model's range gives, such as one with e0 < 0: "raise"
            for a BadInputError, or "-inf" for minus infinity, so that a sampler goes on.
        **options: Any of DetectorOptions and ModelOptions.

    Attributes:
        dt, outside: As given.
        samples: The length of each channel.
        d_d: <d|d>. Less half of this, the likelihood is -<d - h|d - h> / 2.
        detector: The Detector.

    Raises:
        BadInputError: For data that are not finite or cannot be this detector's, channels of
            unequal length, or orbits that end before the data. Data whose noise is unlike the
            detector's get a warning, which names the likely cause.
    """

    def __init__(
        self,
        data: ArrayLike,
        dt: float,
        *,
        outside: Literal["raise", "-inf"] = "raise",
        **options: Any,
    ) -> None:
        choice("outside", outside, ["raise", "-inf"])
        self.dt, self.outside = seconds("dt", dt), outside
        self.detector, rest = split_options(options)
        self._model = Model(rest, ("dt", "outside", *DETECTOR_NAMES))
        A, E = _channels(data)
        self.samples = len(A)
        self._open(A=address(A), E=address(E))

    def _open(self, **arrays: Any) -> None:
        shared = {"samples": self.samples, "dt": self.dt, "should_stop": CHECK_SIGNALS}
        data, lisa = new("kerrnit_data *", shared | arrays), self.detector._handle
        self._handle = _native.opened("likelihood", _native.likelihood_open, lisa, data, needs=lisa)
        _native.give_warnings(_native.likelihood_warning, self._handle)
        self.d_d: float = _native.likelihood_whitened(self._handle).d_d

    def __call__(self, *source: float, chi2: float | None = None, **options: Any) -> float:
        """<d|h> - <h|h> / 2 for one source. Its part above the Nyquist frequency is left out.

        Args:
            *source: FastEMRIWaveforms' fourteen arguments, from m1 to Phi_r0, and perhaps chi2.
            **options: Any of ModelOptions, to replace it for this call.

        Raises:
            BadInputError: For a source outside the model's range, unless `outside` is "-inf".
                Always for a NaN.
        """
        return self.evaluate(*source, chi2=chi2, **options).log_likelihood

    def evaluate(self, *source: float, chi2: float | None = None, **options: Any) -> Evaluation:
        """The same as a call, with the two inner products.

        Args:
            *source: FastEMRIWaveforms' fourteen arguments, from m1 to Phi_r0, and perhaps chi2.
            **options: Any of ModelOptions, to replace it for this call.
        """
        source = source_arguments(source, options)
        model = self._model.replace(options)
        arguments = self._handle, model.source(source, chi2), model.parameters
        return self._evaluate(_native.likelihood_evaluate, *arguments)

    def _evaluate(self, function: Callable[..., None], *arguments: Any) -> Evaluation:
        value, outcome = new("kerrnit_likelihood_value *"), new("kerrnit_source_outcome *")
        try:
            function(*arguments, value, outcome)
        except BadInputError:
            if not (self.outside == "-inf" and value.is_outside):
                raise
        else:
            give_warnings(outcome)
        near = value.is_near, value.near_error
        return Evaluation(value.log_likelihood, value.d_h, value.h_h, *near)

    def near(self, *source: float, chi2: float | None = None, **options: Any) -> NearLikelihood:
        """The same likelihood, prepared to be quick for sources near this one.

        Args:
            *source: The reference, best at the peak that is to be sampled.
            **options: Any of ModelOptions, to replace it for every call on the result.

        Raises:
            BadInputError: For a reference outside the model's range, whatever `outside` is.
        """
        source = source_arguments(source, options)
        model = self._model.replace(options)
        checked = model.source(source, chi2)
        reference = tuple(getattr(checked, name) for name in (*ARGUMENTS, "chi2"))
        return NearLikelihood(self, model, reference)

    def __getstate__(self) -> dict[str, Any]:
        found = _native.likelihood_whitened(self._handle)
        kept = {name: one for name, one in vars(self).items() if name != "_handle"}
        pairs = _native.records(found.pairs, 2 * found.count).copy()
        return kept | {"whitened": (_native.text(_native.version()), pairs)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        version, pairs = state.get("whitened", (None, None))
        if version != _native.text(_native.version()):
            raise KerrnitError(
                "this Likelihood was pickled by another version, whose filter may differ: "
                "make it again from the data"
            )
        vars(self).update({name: one for name, one in state.items() if name != "whitened"})
        pairs = contiguous(pairs)
        self._open(whitened=address(pairs), whitened_count=len(pairs) // 2)

    def __repr__(self) -> str:
        chosen = "".join(f", {name}={one!r}" for name, one in self._model.options.items())
        data = f"<2 x {self.samples} samples>, dt={self.dt!r}, outside={self.outside!r}"
        return f"Likelihood({data}, detector={self.detector!r}{chosen})"
