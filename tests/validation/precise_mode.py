"""One Teukolsky mode's energy fluxes in 70-digit arithmetic, to decide where two codes differ.

It shares no method with kerrnit: it uses spin weight -2, the source terms of Sasaki and Tagoshi
(arXiv:gr-qc/0306120, section 2), the Darwin angle chi, and steps along the real axis.
"""

import numpy as np
from mpmath import mp, mpf
from numpy.polynomial.polynomial import polyadd, polymul

mp.dps = 70
NEGLIGIBLE = mpf(10) ** -65


def spherical_harmonic(ell, m, theta):
    """Of spin weight -2, with a unit integral of its square over cos(theta)."""
    terms = (
        (-1) ** (ell - k + m)
        * mp.binomial(ell + 2, k)
        * mp.binomial(ell - 2, k - 2 - m)
        * mp.cot(theta / 2) ** (2 * k - 2 - m)
        for k in range(max(0, m + 2), min(ell + 2, ell + m) + 1)
    )
    norm = mp.fac(ell + m) * mp.fac(ell - m) / (mp.fac(ell + 2) * mp.fac(ell - 2)) * (ell + 0.5)
    return mp.sqrt(norm) * mp.sin(theta / 2) ** (2 * ell) * mp.fsum(terms)


def spheroidal(j, m, c):
    """The separation constant, and S with its slope on the equator."""
    ells = np.arange(max(2, abs(m)), j + 50 + 4 * int(abs(c))).astype(object)
    diagonal = np.array([mpf(2 * m) / (k * (k + 1)) for k in ells])
    beside = np.array(
        [mp.sqrt(mpf(k * k - m * m) * (k * k - 4) / (4 * k * k - 1)) / k for k in ells[1:]]
    )

    def times_cos(b):
        return diagonal * b + np.append(beside * b[1:], 0) + np.append(0, beside * b[:-1])

    def operator(b):
        return ells * (ells + 1) * b - times_cos(b * 4 + times_cos(b) * c) * c

    cos = np.diag(diagonal.astype(float)) + np.diag(beside.astype(float), 1)
    cos += np.triu(cos, 1).T
    rough = np.diag(ells * (ells + 1.0)) - float(c) * cos @ (4 * np.eye(len(ells)) + float(c) * cos)
    values, vectors = np.linalg.eigh(rough.astype(float))
    index = j - ells[0]
    b, gaps = vectors[:, index] * mpf(1), values - values[index]
    gaps[index] = np.inf
    for _ in range(6):
        b /= mp.sqrt(b @ b)
        value = b @ operator(b)
        b -= vectors @ (vectors.T @ (operator(b) - b * value).astype(float) / gaps)

    step = mpf(10) ** -30
    with mp.workdps(120 + len(ells)):
        below, above = (
            b @ [spherical_harmonic(k, m, mp.pi / 2 + side * step) for k in ells]
            for side in (-1, 1)
        )
        S, slope = (above + below) / 2, (above - below) / (2 * step)
    return value - 2 + c * c - 2 * m * c, S, slope


def series(equation, exponent, first, x):
    """The solution of sum_d equation[d](x) y^(d) = 0 that starts as x^exponent, and its slope."""
    terms = [(d, i - d, value) for d in range(3) for i, value in enumerate(equation[d]) if value]
    lowest = min(shift for _, shift, _ in terms)
    y = [value * x**k for k, value in enumerate(first)]
    terms = [(d, shift - lowest, value * x ** (shift - lowest)) for d, shift, value in terms]
    while len(y) < 8 or max(map(abs, y[-3:])) > NEGLIGIBLE * abs(y[0]):
        sums = [0, 0]
        for d, back, value in terms:
            if back <= len(y):
                power = exponent + len(y) - back
                factor = value * (1, power, power * (power - 1))[d]
                sums[back > 0] += factor * y[-back] if back else factor
        y.append(-sums[1] / sums[0])
        assert len(y) < 5000
    slope = mp.fsum((exponent + k) * value for k, value in enumerate(y)) / x
    return np.array([mp.fsum(y), slope]) * x**exponent


class Radial:
    """Delta^2 R'' - Delta Delta' R' + (K^2 + 2 i Delta' K - Delta (8 i omega r + lambda)) R = 0."""

    def __init__(self, a, m, omega, separation):
        self.a, self.m, self.omega, self.separation = a, m, omega, separation
        self.r_plus = 1 + mp.sqrt(1 - a * a)

    def about(self, r):
        a, omega = self.a, self.omega
        Delta = [
            (r - self.r_plus) * (r - (2 - self.r_plus)) * (r != self.r_plus),
            2 * r - 2,
            mpf(1),
        ]
        K, slope = [(r * r + a * a) * omega - a * self.m, 2 * r * omega, omega], [2 * r - 2, mpf(2)]
        potential = polyadd(
            polymul(K, polyadd(K, 2j * np.array(slope))),
            -polymul(Delta, [8j * omega * r + self.separation, 8j * omega]),
        )
        return potential, -polymul(Delta, slope), polymul(Delta, Delta)

    def walk(self, r, value, radii):
        for target in radii:
            while r != target:
                _, _, Delta2 = equation = self.about(r)
                rate = mp.sqrt(abs(equation[0][0]) / Delta2[0]) + abs(self.omega)
                longest = min((r - self.r_plus) / 4, 8 / rate)
                end = target if abs(target - r) < longest else r + mp.sign(target - r) * longest
                r, value = end, series(equation, 0, value, end - r)
            yield value

    def ingoing(self, radii):
        """Of modulus Delta^2 on the horizon."""
        r_plus, gap = self.r_plus, 2 * self.r_plus - 2
        exponent = 2 - 1j * (2 * r_plus * self.omega - self.a * self.m) / gap
        x = gap / (8 + abs(exponent))
        value = series(self.about(r_plus), exponent, [gap**2], x)
        return list(self.walk(r_plus + x, value, radii))

    def outgoing(self, radii):
        """Of modulus r^3 at infinity, where R exp(-i omega r) is a series in w = 1 / r."""
        k, r = 1j * self.omega, radii[-1] + (110 + abs(self.separation) / 50) / abs(self.omega)
        C, B, A = (np.append(part, [0] * (5 - len(part)))[::-1] for part in self.about(mpf(0)))
        by_value, by_slope = C + B * k + A * k * k, B + A * 2 * k
        by_value[0] = 0
        in_w = by_value, polymul([0, 0, 1], polyadd(polymul([0, 2], A), -by_slope))
        y, slope = series((*in_w, polymul([0, 0, 0, 0, 1], A)), -3 - 2 * k, [mpf(1)], 1 / r)
        return list(self.walk(r, [y, k * y - slope / r**2], radii[::-1]))[::-1]


def geodesic(a, p, e, guess, count):
    """E, L, and at `count` midpoints in chi from 0 to pi: r, dt/dchi, t, phi and dr/dlambda."""

    def potential(E, L, r):
        x = L - a * E
        return (E * r * r - a * x) ** 2 - (r * r - 2 * r + a * a) * (r * r + x * x)

    ends = [lambda E, L, s=s: potential(E, L, p / (1 + s * e)) / p**3 for s in (1, -1)]
    E, L = mp.findroot(ends, guess)
    x, waves = L - a * E, [mp.expjpi(mpf(k) / (2 * count)) for k in range(4 * count)]
    cos = np.array([wave.real for wave in waves[1 : 2 * count : 2]])
    r = 1 / (cos * e + 1) * p
    chi_rate = np.array([mp.sqrt(p - x * x / p * (3 + 2 * e * c - e * e)) for c in cos])
    ratio = (r * r * E - a * x) / (r * r - 2 * r + a * a)
    rates = ((r * r + a * a) * ratio + a * x) / chi_rate, (ratio * a + x) / chi_rate
    odd = np.arange(1, 2 * count, 2)
    integrals = [odd * (mp.fsum(rate) * mp.pi / (2 * count**2)) for rate in rates]
    for k in range(1, count):
        wave = [waves[k * i % (4 * count)] for i in odd]
        cos_k, sin_k = np.array([w.real for w in wave]), np.array([w.imag for w in wave])
        amplitudes = [2 * mp.fdot(rate, cos_k) / (count * k) for rate in rates]
        for integral, amplitude in zip(integrals, amplitudes, strict=True):
            integral += sin_k * amplitude
        if abs(amplitudes[0]) < 1e-45 * rates[0][0]:
            break
    r_rate = r * r * chi_rate * [waves[i].imag * e / p for i in odd]
    return E, L, r, rates, *integrals, r_rate


def precise_fluxes(a, p, e, j, m, n, guess, count):
    """Edot at infinity and into the horizon. `guess` is a rough (E, L)."""
    a, p, e = mpf(a), mpf(p), mpf(e)
    E, L, radii, (t_rate, phi_rate), t, phi, r_rate = geodesic(a, p, e, guess, count)
    period = mp.fsum(t_rate)
    omega = (m * mp.fsum(phi_rate) + n * count) / period
    c, x = a * omega, L - a * E
    separation, S, slope = spheroidal(j, m, c)
    L2_S = slope + (c - m) * S
    L1_L2_S = 2 * (c - m) * L2_S - separation * S

    radial, sums = Radial(a, m, omega, separation), np.array([mpf(0)] * 2)
    solutions = list(zip(radial.ingoing(radii), radial.outgoing(radii), strict=True))
    for i, r in enumerate(radii):
        Delta, K = r * r - 2 * r + a * a, (r * r + a * a) * omega - a * m
        k, k_slope = K / Delta, (2 * r * omega - K * (2 * r - 2) / Delta) / Delta
        for sign in (1, -1):
            P = (E * r * r - a * x + sign * r_rate[i]) / Delta
            nn, mn, mm = -P * P * (r * L1_L2_S - 2j * a * L2_S) / r, 2j * P * x * L2_S, x * x * S
            by_value = nn + mn * (1j * k + 2 / r) + mm * (-1j * k_slope - k * k + 2j * k / r)
            by_slope = -mn - 2 * mm * (1j * k + 1 / r)
            by_value -= mm * (K * K + 4j * (r - 1) * K) / Delta**2
            by_value += mm * (8j * omega * r + separation) / Delta
            by_slope += mm * (2 * r - 2) / Delta
            d_lambda = t_rate[i] / ((r * r + a * a) * (E * r * r - a * x) / Delta + a * x)
            weight = d_lambda * mp.expj(sign * (omega * t[i] - m * phi[i]))
            sums += [weight * (by_value * R + by_slope * dR) for R, dR in solutions[i]]

    (R_in, dR_in), (R_up, dR_up) = solutions[-1]
    wronskian = (R_in * dR_up - R_up * dR_in) / Delta
    infinity, horizon = (abs(total / (4 * period * wronskian * omega)) ** 2 / 2 for total in sums)
    r_plus, twist = radial.r_plus, c * (m - c)
    k, kappa = omega - a * m / (2 * r_plus), (r_plus - 1) / (4 * r_plus)
    starobinsky = ((separation + 2) ** 2 + 4 * twist) * (separation**2 + 36 * twist)
    starobinsky += 48 * (2 * separation + 3) * c * (2 * c - m) + 144 * (omega**2 - c * c)
    alpha = 256 * (2 * r_plus) ** 5 * k * (k * k + 4 * kappa**2) * (k * k + 16 * kappa**2)
    return float(infinity), float(horizon * alpha * omega**3 / starobinsky)
