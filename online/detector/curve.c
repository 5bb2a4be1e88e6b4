#include "online/detector/curve.h"

#include <stdio.h>
#include <stdlib.h>

#include "common/error.h"
#include "online/detector/cubic.h"

/* In Hz. A curve must reach the last frequency that is clear of the notches. */
#define CLEAR_TOP 0.025

/* A curve is judged at this frequency, by its ratio to the instrument's. The galaxy gives 1.3, the
   first generation 570, a strain sensitivity 7e9, and an amplitude density 1e22. */
#define JUDGED_AT 2e-4
#define RATIO_TO_WARN 30
#define RATIO_TO_REFUSE 1e4
#define RATIO_OF_AMPLITUDE 1e15

/* A row that is over WIDE_STEP from the next, in ln f, may miss the line through its neighbours by
   this much. The cubics then err by under 1% in the SNR. */
#define WIDE_STEP 0.05
#define LARGEST_BEND 0.2

/* A step that is longer than both of these, in ln f and in Hz, could hide the galaxy. */
#define LONGEST_STEP 0.4
#define LONGEST_STEP_HZ 2e-4

/* The ratio may turn back by LEAST_SWING this many times in the clear band. That allows for lines,
   and for an estimate in bands of 5%. A periodogram or Welch's mean of them has far more turns. */
#define LEAST_SWING 0.003
enum { MOST_TURNS = 80 };

double curve_ratio(const noise_curve *self, double f) {
    if (!self->rows)
        return 1;
    const double at = fmin(fmax(log(f), self->log_f[0]), self->log_f[self->rows - 1]);
    const cubic_weights near = cubic_weights_at(self->rows, self->log_f, at);
    const double *row = self->log_ratio + near.first;
    double sum = 0, least = INFINITY, most = -INFINITY;
    for (int j = 0; j < CUBIC_ROWS; j++) {
        sum += near.value[j] * row[j];
        least = fmin(least, row[j]);
        most = fmax(most, row[j]);
    }
    return exp(fmin(fmax(sum, least), most)); /* uneven rows beside a line would overshoot */
}

double curve_density(const noise_curve *self, double ratio, noise_parts model) {
    const double floor = NOTCH_WIDTH * NOTCH_WIDTH * model.floor;
    return fmax(ratio * model.q_squared * model.A + (ratio - self->level) * floor, 0) +
           model.q_squared * model.galaxy;
}

static kerrnit_status check_rows(const kerrnit_lisa_parameters *given, kerrnit_error *error) {
    const double *f = given->noise_frequencies, *density = given->noise_densities;
    const size_t rows = given->noise_rows;
    if (rows < CUBIC_ROWS || !f || !density)
        return bad_input(error, "a noise curve needs at least %d frequencies, with their densities",
                         CUBIC_ROWS);
    for (size_t i = 0; i < rows; i++) {
        if (!(f[i] > (i ? f[i - 1] * (1 + 1e-12) : 0) && isfinite(f[i])))
            return bad_input(
                error,
                "the noise curve's frequency %zu is %g Hz: they must be positive, and ascend", i,
                f[i]);
        if (!(density[i] > 0 && isfinite(density[i])))
            return bad_input(error,
                             "the noise curve is %g at %g Hz: need a positive, finite density",
                             density[i], f[i]);
    }
    const double top = fmin(given->f_max, CLEAR_TOP);
    if (f[0] > given->f_min * (1 + 1e-9) || f[rows - 1] < top * (1 - 1e-9))
        return bad_input(error,
                         "the noise curve runs from %g to %g Hz, and does not cover the band from "
                         "%g to %g Hz: extend it, or set f_min and f_max",
                         f[0], f[rows - 1], given->f_min, top);
    return KERRNIT_OK;
}

/* At the row i, with a floor of that level. */
static double row_ratio(const kerrnit_lisa_parameters *given, const noise_model *model, size_t i,
                        double level) {
    const double f = given->noise_frequencies[i], density = given->noise_densities[i];
    if (given->noise_is_sensitivity)
        return density / noise_as_strain(model->instrument, f);
    const noise_parts parts = noise_at(model, f);
    const double floor = level > 0 ? NOTCH_WIDTH * NOTCH_WIDTH * parts.floor : 0;
    return (density + level * floor) / (parts.q_squared * parts.A + floor);
}

static const char *likely_cause(const kerrnit_lisa_parameters *given, double ratio) {
    if (ratio > RATIO_OF_AMPLITUDE && ratio < RATIO_OF_AMPLITUDE * 1e11)
        return "an amplitude density or a characteristic strain, where a power density is needed";
    if (given->noise_is_sensitivity)
        return ratio < 1 ? "a channel's density, which is given as noise" : "not of strain";
    if (ratio > RATIO_OF_AMPLITUDE)
        return "in Hz^2 / Hz, and must be divided by the square of the laser's frequency";
    if (ratio > RATIO_TO_REFUSE)
        return "a strain sensitivity, which is given as sensitivity";
    return (ratio > 1) == (given->generation == 2) ? "of the other generation of TDI"
                                                   : "not of A and E in fractional frequency";
}

static kerrnit_status judge_size(const kerrnit_lisa_parameters *given, noise_curve *self,
                                 kerrnit_error *error) {
    const double f = fmax(JUDGED_AT, given->f_min), ratio = curve_ratio(self, f);
    const double factor = fmax(ratio, 1 / ratio);
    if (factor < RATIO_TO_WARN)
        return KERRNIT_OK;
    (void)snprintf(self->warning, sizeof self->warning,
                   "at %g Hz the noise curve is %.2g times LISA's: it is probably %s", f, ratio,
                   likely_cause(given, ratio));
    return factor < RATIO_TO_REFUSE ? KERRNIT_OK : bad_input(error, "%s", self->warning);
}

static kerrnit_status check_steps(const kerrnit_lisa_parameters *given, const noise_curve *self,
                                  kerrnit_error *error) {
    const double *f = given->noise_frequencies, *at = self->log_f, *y = self->log_ratio;
    for (size_t i = 1; i + 1 < self->rows && f[i - 1] < fmin(given->f_max, CLEAR_TOP); i++) {
        const double before = at[i] - at[i - 1], after = at[i + 1] - at[i];
        const double line = (after * y[i - 1] + before * y[i + 1]) / (before + after);
        const bool bends = fmin(before, after) > WIDE_STEP && fabs(y[i] - line) > LARGEST_BEND;
        const bool leaps = before > LONGEST_STEP && f[i] - f[i - 1] > LONGEST_STEP_HZ;
        if (f[i] > given->f_min && (bends || leaps))
            return bad_input(error,
                             "the noise curve has too few rows, or too much scatter, near %g Hz: "
                             "need a smooth one, or steps of at most %g%%",
                             f[i], 100 * WIDE_STEP);
    }
    return KERRNIT_OK;
}

static kerrnit_status check_scatter(const kerrnit_lisa_parameters *given, const noise_curve *self,
                                    kerrnit_error *error) {
    const double *f = given->noise_frequencies;
    double furthest = self->log_ratio[0], direction = 1;
    int turns = 0;
    for (size_t i = 0; i < self->rows && f[i] < fmin(given->f_max, CLEAR_TOP); i++) {
        const double gain = direction * (self->log_ratio[i] - furthest);
        if (gain < -LEAST_SWING) {
            direction = -direction;
            turns += f[i] > given->f_min;
        }
        if (gain > 0 || gain < -LEAST_SWING)
            furthest = self->log_ratio[i];
    }
    if (turns > MOST_TURNS)
        return bad_input(error,
                         "the noise curve is jagged, with %d turns under %g Hz. The scatter of a "
                         "Welch spectrum would bias the results: average it in bands of 5%% in "
                         "frequency or wider, or fit a model to it",
                         turns, CLEAR_TOP);
    return KERRNIT_OK;
}

kerrnit_status curve_open(const kerrnit_lisa_parameters *given, const noise_model *model,
                          noise_curve *self, kerrnit_error *error) {
    const size_t rows = given->noise_rows;
    *self = (noise_curve){.level = 1};
    if (!rows && !given->noise_frequencies && !given->noise_densities)
        return KERRNIT_OK;
    TRY(check_rows(given, error));
    self->log_f = calloc(rows, 2 * sizeof *self->log_f);
    if (!self->log_f)
        return out_of_memory(error);
    self->rows = rows;
    self->log_ratio = self->log_f + rows;
    size_t clear = 0;
    while (clear + 1 < rows && given->noise_frequencies[clear + 1] <= CLEAR_TOP)
        clear++;
    self->level = row_ratio(given, model, clear, 0);
    for (size_t i = 0; i < rows; i++) {
        self->log_f[i] = log(given->noise_frequencies[i]);
        self->log_ratio[i] = log(row_ratio(given, model, i, self->level));
    }
    TRY(judge_size(given, self, error));
    TRY(check_scatter(given, self, error));
    return check_steps(given, self, error);
}

void curve_free(noise_curve *self) {
    free(self->log_f);
}
