#include "online/detector/corners.h"

#include <stdlib.h>

#include "online/detector/cubic.h"

/* The delays reach this much further than their middle, in seconds, for the longest arms allowed.
 */
#define EXTRA_REACH 17.0

/* The strain is tabulated this many times in a sample, and at least every second. */
enum { STEPS_IN_A_SAMPLE = 4 };

/* The strain around a corner, times sin^2 of the fade's phase since the corner. That is what the
   fade takes away after its start, and what it leaves before its end. */
typedef struct {
    antenna_pose pose;
    bool is_end;
    double step; /* in seconds */
    size_t half; /* the corner's row */
    double complex *strain;
} corner_table;

/* What a sample that is centred `centre` seconds after the corner needs of the strain along an arm,
   `delay` seconds earlier. */
static double needed(const corner_table *self, int arm, double centre, double delay) {
    const int sign = (self->is_end || centre > 0) - (centre > delay);
    if (sign == 0)
        return 0;
    const double place = (centre - delay) / self->step + (double)self->half;
    const size_t first = (size_t)place - 1;
    const cubic_weights near =
        cubic_weights_at(CUBIC_ROWS, (const double[]){0, 1, 2, 3}, place - (double)first);
    double complex h = 0;
    for (size_t j = 0; j < CUBIC_ROWS; j++)
        h += near.value[j] * self->strain[first + j];
    return sign * creal(self->pose.zeta[arm] * h);
}

/* The round trip from the spacecraft `home`: antenna_response, with delays in place of phases. */
static double round_trip(const corner_table *self, int home, int arm, double centre, double delay) {
    const antenna_pose *pose = &self->pose;
    const double c = home == arm ? pose->cosine[arm] : -pose->cosine[arm], L = pose->arm[arm];
    const double near = delay + pose->lead[home];
    const double far = delay + pose->lead[home == arm ? (arm + 1) % 3 : arm];
    return c * needed(self, arm, centre, far + L) +
           (1 - c) / 2 * needed(self, arm, centre, near + 2 * L) -
           (1 + c) / 2 * needed(self, arm, centre, near);
}

static double michelson(const corner_table *self, int home, double centre) {
    const int back = (home + 2) % 3;
    const double ahead = 2 * self->pose.arm[home], behind = 2 * self->pose.arm[back];
    double sum = 0;
    for (int turn = 0; turn < self->pose.generation; turn++) {
        const double delay = turn * (ahead + behind);
        sum += (turn ? -1 : 1) * (round_trip(self, home, back, centre, delay) -
                                  round_trip(self, home, back, centre, delay + ahead) -
                                  round_trip(self, home, home, centre, delay) +
                                  round_trip(self, home, home, centre, delay + behind));
    }
    return self->pose.sign * sum;
}

static kerrnit_status tabulate(const heard_source *heard, const synthesis_plan *plan,
                               const corner_table *table, double *times, kerrnit_error *error) {
    const size_t rows = 2 * table->half + 1;
    for (size_t row = 0; row < rows; row++)
        times[row] = (table->pose.tau + ((double)row - (double)table->half) * table->step) /
                     heard->source.time_unit;
    synthesis *sum;
    TRY(synthesis_open(plan, &sum, error));
    double *parts = (double *)table->strain;
    const sample_range range = {0, rows, times, {parts, parts + 1, 2, 1, 1}};
    const kerrnit_status status = synthesis_give(sum, range, &(stop_poll){0}, error);
    synthesis_close(sum);
    for (size_t row = 0; row < rows; row++)
        table->strain[row] *= smooth_rise(fabs((double)row - (double)table->half) * table->step,
                                          heard->ear.lisa->parameters.fade);
    return status;
}

static kerrnit_status find_corner(const heard_source *heard, const synthesis_plan *plan,
                                  bool is_end, corner_samples *self, kerrnit_error *error) {
    const double tau = heard->end - (is_end ? 0 : heard->ear.lisa->parameters.fade);
    const double t = antenna_arrival_time(&heard->ear, tau), reach = heard->ear.lag + EXTRA_REACH;
    const double dt = plan->step * heard->source.time_unit;
    if (tau <= 0 || t + reach <= 0 || t - reach >= heard->duration)
        return KERRNIT_OK;
    corner_table table = {antenna_at(&heard->ear, t), is_end,
                          .step = fmin(dt / STEPS_IN_A_SAMPLE, 1)};
    table.half = (size_t)((1 + is_end) * reach / table.step) + CUBIC_ROWS;
    table.strain = calloc(2 * table.half + 1, sizeof *table.strain);
    double *times = calloc(2 * table.half + 1, sizeof *times);
    self->first = (size_t)ceil(fmax(t - reach, 0) / dt);
    self->count = (size_t)((t + reach) / dt) + 1 - self->first;
    self->XYZ = calloc(self->count + 1, sizeof *self->XYZ);
    const kerrnit_status status = table.strain && times && self->XYZ
                                      ? tabulate(heard, plan, &table, times, error)
                                      : out_of_memory(error);
    for (size_t i = 0; status == KERRNIT_OK && i < self->count; i++) {
        const double centre =
            antenna_source_time(&heard->ear, (double)(self->first + i) * dt) - tau;
        for (int home = 0; home < 3; home++)
            self->XYZ[i][home] = michelson(&table, home, centre);
    }
    free(times);
    free(table.strain);
    return status;
}

kerrnit_status corners_find(const heard_source *heard, const synthesis_plan *plan,
                            fade_corners *self, kerrnit_error *error) {
    *self = (fade_corners){0};
    TRY(find_corner(heard, plan, false, &self->start, error));
    return find_corner(heard, plan, true, &self->end, error);
}

void corners_free(fade_corners *self) {
    free(self->start.XYZ);
    free(self->end.XYZ);
}

static double channel_of(kerrnit_channel channel, const double XYZ[3]) {
    const double *weight = CHANNEL_WEIGHTS[channel];
    return weight[0] * XYZ[0] + weight[1] * XYZ[1] + weight[2] * XYZ[2];
}

void corners_mend(const fade_corners *self, kerrnit_channel real_part, size_t first, size_t count,
                  sample_sink sink) {
    for (int is_start = 1; is_start >= 0; is_start--) {
        const corner_samples *corner = is_start ? &self->start : &self->end;
        for (size_t i = 0; i < corner->count; i++) {
            if (corner->first + i < first || corner->first + i >= first + count)
                continue;
            const sample_sink at = sink_after(sink, corner->first + i - first);
            *at.re = is_start * *at.re + at.re_scale * channel_of(real_part, corner->XYZ[i]);
            if (at.im)
                *at.im =
                    is_start * *at.im + at.im_scale * channel_of(KERRNIT_CHANNEL_E, corner->XYZ[i]);
        }
    }
}
