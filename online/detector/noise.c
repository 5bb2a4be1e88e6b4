/* The levels are those of LISA's Science Requirements Document, ESA-L3-EST-SCI-RS-001, and the
   densities those of Babak, Hewitson and Petiteau, arXiv:2108.01167. */
#include "online/detector/noise.h"

#include "common/error.h"
#include "online/detector/lisa.h"

#define LIGHT_SPEED 299792458.0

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
#define GALAXY_YEARS 10

static double square(double x) {
    return x * x;
}

/* In fractional frequency. */
static double optics(double f) {
    return square(15e-12 * 2 * M_PI * f / LIGHT_SPEED) * (1 + square(square(2e-3 / f)));
}

static double test_mass(double f) {
    return square(3e-15 / (2 * M_PI * f * LIGHT_SPEED)) * (1 + square(4e-4 / f)) *
           (1 + square(square(f / 8e-3)));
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
    return GALAXY_AMPLITUDE * pow(f, -7.0 / 3) * exp(-lower * pow(f, GALAXY_POWER)) *
           (1 + tanh(upper * (knee - f))) / 2;
}

static double users_curve(const kerrnit_lisa_parameters *parameters, double f) {
    const double *frequency = parameters->noise_frequencies, *density = parameters->noise_densities;
    size_t low = 0, high = parameters->noise_rows - 1;
    if (f < frequency[low] || f > frequency[high])
        return 0;
    while (high - low > 1) {
        const size_t middle = (low + high) / 2;
        if (frequency[middle] <= f)
            low = middle;
        else
            high = middle;
    }
    const double part = log(f / frequency[low]) / log(frequency[high] / frequency[low]);
    return density[low] * pow(density[high] / density[low], part);
}

double transfer_factor(int generation, double f) {
    const double x = arm_phase(f);
    return generation == 1 ? sin(x) : 2 * sin(x) * sin(2 * x);
}

double noise_of_A(const kerrnit_lisa_parameters *parameters, double f) {
    const double x = arm_phase(f), c = cos(x), q = transfer_factor(parameters->generation, f);
    const double instrument =
        parameters->noise_rows
            ? users_curve(parameters, f)
            : 8 * q * q * ((2 + c) * optics(f) + 4 * (1 + c + c * c) * test_mass(f));
    if (parameters->foreground > 0 && instrument > 0)
        return instrument + 6 * square(x * q) * galaxy(parameters->foreground, f);
    return instrument;
}

double noise_of_T(const kerrnit_lisa_parameters *parameters, double f) {
    const double versine = 2 * square(sin(arm_phase(f) / 2)); /* 1 - cos x */
    return 16 * square(transfer_factor(parameters->generation, f)) * versine *
           (optics(f) + 2 * versine * test_mass(f));
}

static kerrnit_status check_curve(const kerrnit_lisa_parameters *parameters, kerrnit_error *error) {
    const double *frequency = parameters->noise_frequencies, *density = parameters->noise_densities;
    const size_t rows = parameters->noise_rows;
    if (rows < 2 || !frequency || !density)
        return bad_input(error,
                         "a noise curve needs at least two frequencies, with their densities");
    for (size_t i = 0; i < rows; i++) {
        if (!(frequency[i] > (i ? frequency[i - 1] : 0) && isfinite(frequency[i])))
            return bad_input(error,
                             "the noise curve's frequency %zu is %g Hz: they must be positive, and "
                             "ascend",
                             i, frequency[i]);
        if (!(density[i] > 0 && isfinite(density[i])))
            return bad_input(error,
                             "the noise curve is %g at %g Hz: need a positive, finite density",
                             density[i], frequency[i]);
    }
    if (frequency[0] > parameters->f_min || frequency[rows - 1] < parameters->f_max)
        return bad_input(error,
                         "the noise curve runs from %g to %g Hz, and does not cover the band from "
                         "f_min = %g to f_max = %g Hz",
                         frequency[0], frequency[rows - 1], parameters->f_min, parameters->f_max);
    return KERRNIT_OK;
}

kerrnit_status noise_check(const kerrnit_lisa_parameters *parameters, kerrnit_error *error) {
    if (!(parameters->foreground >= 0 && parameters->foreground <= GALAXY_YEARS))
        return bad_input(error, "foreground = %g is out of range: need 0 to %d years",
                         parameters->foreground, GALAXY_YEARS);
    if (parameters->noise_rows || parameters->noise_frequencies || parameters->noise_densities)
        return check_curve(parameters, error);
    return KERRNIT_OK;
}

kerrnit_status noise_check_channel(const kerrnit_lisa_parameters *parameters,
                                   kerrnit_channel channel, kerrnit_error *error) {
    TRY(check_channel(channel, error));
    if (parameters->noise_rows && channel != KERRNIT_CHANNEL_A && channel != KERRNIT_CHANNEL_E)
        return bad_input(error, "a noise curve of your own is that of A and E, and not of %s",
                         kerrnit_channel_name(channel));
    return KERRNIT_OK;
}

kerrnit_status kerrnit_lisa_density(const kerrnit_lisa *lisa, kerrnit_channel first,
                                    kerrnit_channel second, size_t count, const double *frequencies,
                                    double *densities, kerrnit_error *error) {
    const kerrnit_lisa_parameters *parameters = &lisa->parameters;
    TRY(noise_check_channel(parameters, first, error));
    TRY(noise_check_channel(parameters, second, error));
    double shared[3]; /* A, E and T are independent, and the others are made of them */
    for (kerrnit_channel part = KERRNIT_CHANNEL_A; part <= KERRNIT_CHANNEL_T; part++)
        shared[part] = channel_part(first, part) * channel_part(second, part);
    for (size_t i = 0; i < count; i++) {
        const double f = fabs(frequencies[i]);
        if (!isfinite(f))
            return bad_input(error, "frequency %zu is %g: need a finite one", i, frequencies[i]);
        densities[i] = f == 0 ? INFINITY
                              : (shared[0] + shared[1]) * noise_of_A(parameters, f) +
                                    shared[2] * noise_of_T(parameters, f);
        if (f > 0 && parameters->noise_rows && users_curve(parameters, f) == 0)
            return bad_input(error, "%g Hz is outside the noise curve", f);
    }
    return KERRNIT_OK;
}
