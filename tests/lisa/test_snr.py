"""The SNR with every default, against whole time series and one long FFT of each."""

import warnings

import numpy as np
import pytest

import kerrnit
from kerrnit import lisa
from tests.lisa import population, reference
from tests.lisa.reference import years

SOURCE = reference.source()
ANGLES = SOURCE[7:]


def test_over_all_masses():
    warnings.filterwarnings("ignore", "f_min|the run goes where|dt = 0.5 s is coarse")
    for case in population.population(2, 8, most_samples=2e5):
        expected = np.linalg.norm(population.signal(case))
        assert lisa.snr(*case.source, T=case.T) == pytest.approx(expected, rel=1e-3)


def test_a_plunge_at_the_end_of_the_data():
    source = (1e7, 1e4, 0.9, 12.722131, 0.45595989, 1, 1, *ANGLES)
    found, longer = (lisa.snr(*source, T=T, foreground=False) for T in (1, 1.02))
    assert found == pytest.approx(2828, rel=2e-3) and found == pytest.approx(longer, rel=1e-3)


def test_one_day():
    assert lisa.snr(*SOURCE, T=years(1), foreground=False) == pytest.approx(3.5, rel=0.03)


def test_the_band_follows_a_light_source():
    """It gives 0.213 without the floor, which takes a little of the notch at 60 mHz."""
    source = (1e4, 1, 0.9, 23.38, 0, 1, 1, *ANGLES)
    assert lisa.snr(*source, foreground=False) == pytest.approx(0.2, rel=0.01)


@pytest.mark.parametrize("m1", [2e5, 1e6, 1e7])
def test_no_fade_adds_power(m1):
    source = reference.plunging(4, m1=m1, m2=3e-5 * m1)
    usual, *shorter = (lisa.snr(*source, T=years(5), fade=fade) for fade in (2000, 300, 0))
    # They keep 1,100 and 1,200 s more of the signal, in which it is at its loudest.
    assert all(usual < one < 1.01 * usual for one in shorter)


def test_a_warning_says_what_f_min_costs():
    source = reference.plunging(300, m1=3e7, m2=100, a=0, e0=0.2)
    with pytest.warns(kerrnit.KerrnitWarning, match=r"f_min = 0.0001 Hz costs about") as caught:
        kept = lisa.snr(*source)
    loss = 1 - kept / lisa.snr(*source, f_min=2e-5)
    said = float(str(caught[0].message).split("about ")[1].split("%")[0])
    assert said == pytest.approx(100 * loss, rel=0.15) and loss > 0.05


def test_a_warning_says_what_lies_above_1_hz():
    source = reference.plunging(1, m1=1e4, m2=0.1, e0=0.3)
    with pytest.warns(kerrnit.KerrnitWarning, match="f_max = 1 Hz costs about [3-6]%"):
        lisa.snr(*source, T=years(1))


def test_data_too_short_to_be_live():
    with pytest.raises(kerrnit.BadInputError, match="none of that is live"):
        lisa.snr(*SOURCE, T="500s")


def test_a_source_by_keywords():
    named = dict(zip(reference.NAMES, SOURCE, strict=True))
    assert lisa.snr(**named, T="2d") == pytest.approx(lisa.snr(*SOURCE, T=years(2)), rel=1e-9)
