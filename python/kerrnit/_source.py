"""What users' stored pickles name under this module, which therefore keeps its name."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from kerrnit._arrays import Array, Values
from kerrnit._errors import KerrnitError
from kerrnit._run import Equations


class Coefficients(NamedTuple):
    """The terms of the averaged equations, in Mino time and per unit mass ratio."""

    upsilon_r: Values  # the geodesic's radial frequency
    upsilon_t: Values  # its mean dt/dlambda
    upsilon_phi: Values  # its azimuthal frequency
    F1_p: Values  # the adiabatic rate of p
    F1_e: Values  # the adiabatic rate of e
    f1_r: Values  # the first-order correction to upsilon_r
    F2_p: Values  # the second-order rate of p, per mass ratio squared
    F2_e: Values  # the second-order rate of e, per mass ratio squared
    s1_t: Values  # the first-order correction to upsilon_t
    s1_phi: Values  # the first-order correction to upsilon_phi
    Y_p: Values  # the averaged p less the osculating one, at the phase qr
    Y_e: Values  # the averaged e less the osculating one, at the phase qr
    dE_dt: Values  # the mean rate of the specific energy, in t
    dL_dt: Values  # the mean rate of the specific angular momentum, in t


def reopen(open_again: Callable[[], Equations], name: object, fingerprint: Array) -> Equations:
    """Unpickles tables or a force that live in a file, which may have been replaced since."""
    equations = open_again()
    found = equations._fingerprint()
    if found.shape != fingerprint.shape or not np.allclose(found, fingerprint, 1e-10, 0):
        raise KerrnitError(f"{name} has changed since this was pickled")
    return equations
