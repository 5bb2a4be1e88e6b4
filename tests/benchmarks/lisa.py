"""LISA's channels and the likelihood from Python, beside fastlisaresponse's response on a CPU."""

import functools
import itertools
import sys
from importlib.metadata import version

import numpy as np

import kerrnit.lisa
from tests import peers
from tests.benchmarks.measure import least_seconds
from tests.figures import holds
from tests.lisa import reference
from tests.programs import usage

SOURCE, DT = reference.source(), 5.0  # the paper's inspiral


@functools.cache
def peer_year():
    """fastlisaresponse's A and E of our strain, and the CPU seconds of its response alone."""
    peers.lisa_package("fastlisaresponse")
    found = peers.fastlisaresponse(reference.faded_strain(SOURCE, 1.0, DT), *SOURCE[7:9], DT)
    print(f"fastlisaresponse {version('fastlisaresponse')}: {found[1]:.1f} s")
    return found


def tdi():
    """The paper's year at dt = 5 s, with everything counted, into buffers that were used before."""
    theirs, peer = peer_year()
    response, out = kerrnit.lisa.TDI(1.0, DT), np.ones_like(theirs)
    ours = least_seconds(lambda: response(*SOURCE, out=out), 1, 30)
    print(f"A and E, {response.samples} samples each: {1e3 * ours:.1f} ms")
    three = kerrnit.lisa.TDI(1.0, DT, "XYZ")
    for name, call in {
        "A and E into new arrays": lambda: response(*SOURCE),
        "X, Y and Z into new arrays": lambda: three(*SOURCE),
        "the SNR": lambda: kerrnit.lisa.snr(*SOURCE),
        "the Fisher matrix of 13 parameters": lambda: kerrnit.lisa.fisher(*SOURCE),
    }.items():
        print(f"{name}: {1e3 * least_seconds(call, 1, 5):.1f} ms")
    noise = least_seconds(lambda: response.noise(1), 1, 5) / least_seconds(
        lambda: response(*SOURCE), 1, 5
    )
    # That release of the peer has the opposite sign, and gives only zeros for 1e4 s at each end.
    given = np.s_[:, int(1e4 / DT) : -int(1e4 / DT)]
    mismatch = reference.mismatch(*(reference.whitened(one[given], DT) for one in (out, -theirs)))
    return all(
        [
            holds("times faster", peer / ours, least=400),
            holds("mismatch", mismatch, most=1e-6),
            holds("the noise's time over the signal's", noise, most=3),
        ]
    )


def seconds_a_source(likelihood, sources):
    """The mean over sources that differ, as a sampler's do."""
    turns = itertools.cycle(sources)
    return least_seconds(lambda: likelihood(*next(turns)), len(sources), 8)


def observed(source, T):
    """A likelihood of the source in noise, and draws from its posterior."""
    source, response = reference.at_snr(100, source, T), kerrnit.lisa.TDI(T, DT)
    data = response(*source)
    data += response.noise(1)
    return kerrnit.lisa.Likelihood(data, DT), source + reference.posterior_steps(source, T, 8)


# It roams over many sources, which fills the store of the data's transforms.
ROAMING = """
import numpy, kerrnit.lisa
data = kerrnit.lisa.TDI(1.0, 5.0)(*{source})
if {call}:
    likelihood = kerrnit.lisa.Likelihood(data, 5.0)
    for m2 in numpy.geomspace(1, 100, 20):
        likelihood(1e6, m2, *{source}[2:])
    likelihood.near(*{source})(*{source})
"""


def likelihood():
    """The paper's year in noise, with the inspiral and the look-up counted."""
    year, sources = observed(SOURCE, 1.0)
    whole = seconds_a_source(year, sources)
    near = year.near(*sources[0])
    quick = seconds_a_source(near, sources)
    assert all(near.evaluate(*one).is_near for one in sources)
    print(f"a likelihood: {1e3 * whole:.2f} ms; near a reference: {1e3 * quick:.2f} ms", end=", ")
    print(f"after {least_seconds(lambda: year.near(*sources[0]), 1, 2):.2f} s to prepare it")
    loud = reference.at_snr(1500, SOURCE, 1.0)
    louder = kerrnit.lisa.Likelihood(kerrnit.lisa.TDI(1.0, DT)(*loud), DT)
    print(f"at an SNR of 1,500: {least_seconds(lambda: louder(*loud), 1, 2):.2f} s")
    decade = seconds_a_source(*observed(reference.source(m2=1), 10.0))
    idle, used = (
        usage([sys.executable, "-c", ROAMING.format(source=SOURCE, call=call)]).megabytes
        for call in (False, True)
    )
    peer = peer_year()[1]
    return all(
        [
            holds("times faster", peer / whole, least=1500),
            holds("times faster near a reference", peer / quick, least=5000),
            holds("MB beside the data", used - idle, most=300),
            holds("ten years over one", decade / whole, most=11),
        ]
    )
