/* The densities are those of Babak, Hewitson and Petiteau, arXiv:2108.01167. */
#include "online/detector/noise.h"

#include "online/detector/channels.h"

#define LIGHT_SPEED 299792458.0

/* A displacement in pm / sqrt(Hz): white noise, and a part that also reddens under 2 mHz. */
typedef struct {
    double white, reddened;
} readout;

/* The models of lisaanalysistools 1.2.7. The first is that of LISA's Science Requirements Document,
   ESA-L3-EST-SCI-RS-001. */
static const struct {
    const char *name;
    readout optics;
    double acceleration, knee; /* of a test mass, in fm / s^2 / sqrt(Hz); it rises above the knee */
    readout mass;
} INSTRUMENTS[] = {{"scirdv1", {0, 15}, 3, 8e-3, {0, 0}},
                   {"proposal", {0, 10}, 3, 8e-3, {0, 0}},
                   {"mrdv1", {0, 10}, 2.4, 8e-3, {0, 0}},
                   {"sangria", {0, 7.9}, 2.4, 8e-3, {0, 0}},
                   {"sangria_v2", {7.165535569655627, 3}, 2.4, INFINITY, {0.71, 1.5}}};

/* The galactic binaries that are unresolved after each time: the fit that lisaanalysistools 1.2.7
   has as FittedHyperbolicTangentGalacticForeground. It is linear between these rows. */
typedef struct {
    double days, knee, lower_slope, upper_slope;
} galaxy_fit;

static const galaxy_fit GALAXY[] = {
    {1, 1.15120924e-2, 941.315118, 103.239773},     {91.5, 4.01884128e-3, 1368.87568, 1033.51646},
    {183, 3.47302482e-3, 1687.29474, 1622.04855},   {365.25, 2.77606177e-3, 1763.27234, 1686.31844},
    {730.5, 2.41178384e-3, 2326.78814, 2068.21665}, {1461, 2.09278117e-3, 3014.30978, 2957.74596},
    {3652.5, 1.57362626e-3, 3749.70124, 3151.99454}};
#define GALAXY_AMPLITUDE 3.26651613e-44
#define GALAXY_POWER 1.18300266
#define GALAXY_REACH 19 /* beyond this argument, tanh rounds to -1 */

const char *kerrnit_instrument_name(kerrnit_instrument instrument) {
    return (size_t)instrument < sizeof INSTRUMENTS / sizeof *INSTRUMENTS
               ? INSTRUMENTS[instrument].name
               : NULL;
}

static double square(double value) {
    return value * value;
}

static double readout_noise(readout level, double f) {
    return square(1e-12 * 2 * M_PI * f / LIGHT_SPEED) *
           (square(level.white) + square(level.reddened) * (1 + square(square(2e-3 / f))));
}

link_noise noise_of_link(kerrnit_instrument instrument, double f) {
    const double forces =
        square(1e-15 * INSTRUMENTS[instrument].acceleration / (2 * M_PI * f * LIGHT_SPEED)) *
        (1 + square(4e-4 / f)) * (1 + square(square(f / INSTRUMENTS[instrument].knee)));
    return (link_noise){readout_noise(INSTRUMENTS[instrument].optics, f),
                        forces + readout_noise(INSTRUMENTS[instrument].mass, f)};
}

/* Of light that has gone along an arm and back, for the cosine of the arm's phase. */
static double round_trip_noise(link_noise link, double cosine) {
    return 2 * link.optics + 4 * (1 + square(cosine)) * link.mass;
}

double noise_as_strain(kerrnit_instrument instrument, double f) {
    return 12 * round_trip_noise(noise_of_link(instrument, f), cos(arm_phase(f))) /
           mean_response(f);
}

static double between(double from, double to, double fraction) {
    return from + fraction * (to - from);
}

/* In strain. */
static double galaxy(double years, double f) {
    const double days = years * KERRNIT_YEAR_SECONDS / 86400;
    const galaxy_fit *from = GALAXY, *last = GALAXY + sizeof GALAXY / sizeof *GALAXY - 1;
    while (from + 1 < last && from[1].days < days)
        from++;
    const double part = (days - from[0].days) / (from[1].days - from[0].days);
    const double knee = between(from[0].knee, from[1].knee, part);
    const double lower = between(from[0].lower_slope, from[1].lower_slope, part);
    const double upper = between(from[0].upper_slope, from[1].upper_slope, part);
    if (upper * (f - knee) > GALAXY_REACH)
        return 0;
    return GALAXY_AMPLITUDE * pow(f, -7.0 / 3) * exp(-lower * pow(f, GALAXY_POWER)) *
           (1 + tanh(upper * (knee - f))) / 2;
}

noise_parts noise_at(const noise_model *self, double f) {
    const link_noise link = noise_of_link(self->instrument, f);
    const double phase = 2 * M_PI * f * self->arm, s = sin(phase), c = cos(phase);
    const double versine = c > 0 ? s * s / (1 + c) : 1 - c;
    const double onset = square(fmin(phase / M_PI_2, 1));
    return (noise_parts){
        .q_squared = square(self->generation == 1 ? s : 4 * s * s * c),
        .A = 8 * ((2 + c) * link.optics + 4 * (1 + c + c * c) * link.mass),
        .T = 16 * versine * (link.optics + 2 * versine * link.mass),
        .galaxy = self->foreground > 0 ? 6 * square(phase) * galaxy(self->foreground, f) : 0,
        .floor = 64 * link.optics * onset * onset * onset};
}

/* Michelson's channel at spacecraft i is ahead[i] times the round trip along arm i, less behind[i]
   times that along arm i - 1. Only the two round trips along one arm are correlated. */
noise_covariance noise_of_arms(int generation, link_noise link, const double arm[3], double f) {
    double complex D[3], ahead[3], behind[3];
    for (int i = 0; i < 3; i++)
        D[i] = turned(f * arm[i]);
    for (int i = 0; i < 3; i++) {
        const double complex own = D[i] * D[i], other = D[(i + 2) % 3] * D[(i + 2) % 3];
        const double complex second = generation == 2 ? 1 - own * other : 1;
        ahead[i] = second * (1 - other);
        behind[i] = second * (1 - own);
    }
    const double *of_A = CHANNEL_WEIGHTS[KERRNIT_CHANNEL_A];
    const double *of_E = CHANNEL_WEIGHTS[KERRNIT_CHANNEL_E];
    noise_covariance sum = {0};
    for (int i = 0; i < 3; i++) {
        const int j = (i + 1) % 3;
        const double own = round_trip_noise(link, creal(D[i]));
        const double shared = 2 * creal(D[i]) * (link.optics + 4 * link.mass);
        for (int side = -1; side <= 1; side += 2) { /* their sum and difference are independent */
            const double complex A = of_A[i] * ahead[i] - side * of_A[j] * behind[j];
            const double complex E = of_E[i] * ahead[i] - side * of_E[j] * behind[j];
            const double density = (own + side * shared) / 2;
            sum.AA += density * creal(A * conj(A));
            sum.EE += density * creal(E * conj(E));
            sum.AE += density * A * conj(E);
        }
    }
    return sum;
}
