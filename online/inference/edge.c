#include "online/inference/edge.h"

#include "common/math/hot_kernel.h"
#include "online/products/filtering.h"

/* The samples resolve the highest voice, with room for the band's fall, and the sharpest ramp. */
#define SAMPLES_IN_A_CYCLE 2.3
#define SAMPLES_IN_A_RAMP 10.0
#define SHARPEST_RAMP 50.0

enum { CHUNK = 256, TERMS = PANEL_POINTS * 2 * KERRNIT_PARAMETERS };

time_span edge_reach(const heard_source *run, const observation *whole, time_span wanted) {
    return (time_span){fmax(wanted.start - whole->ringing, run->first),
                       fmin(wanted.stop + whole->ringing, run->last)};
}

/* Each difference moves a sample on by half a step. */
static double time_of(const sampled_edge *self, size_t sample) {
    return ((double)(self->first + sample) - tdi_order(self->seen.lisa) / 2.0) * self->seen.spacing;
}

kerrnit_status edge_open(const heard_source *run, const observation *whole, time_span wanted,
                         double top, size_t parameters, sampled_edge *self, kerrnit_error *error) {
    const kerrnit_lisa_parameters *lisa = &whole->lisa->parameters;
    const double ramp = fmax(fmin(lisa->ramp, lisa->fade), SHARPEST_RAMP);
    const double highest = fmax(top, NARROWEST_BAND * lisa->f_min);
    const double rate = fmax(SAMPLES_IN_A_CYCLE * highest, SAMPLES_IN_A_RAMP / ramp);
    const double steps = ceil(whole->duration * rate), dt = nextafter(whole->duration / steps, 0);
    const time_span read = edge_reach(run, whole, wanted);
    *self = (sampled_edge){.parameters = parameters, .wanted = wanted};
    TRY(observation_open(whole->lisa, (size_t)steps + 1, dt, 0, NULL, &self->seen, error));
    const size_t order = (size_t)tdi_order(whole->lisa);
    self->first = (size_t)(read.start / dt);
    self->count = (size_t)(read.stop / dt) + order + 1 - self->first;
    self->summed = (time_span){time_of(self, 0), fmin(time_of(self, self->count + order),
                                                      antenna_arrival_time(&run->ear, run->end))};
    self->row = calloc(self->count + order, sizeof *self->row);
    return self->row ? KERRNIT_OK : out_of_memory(error);
}

void edge_close(sampled_edge *self) {
    observation_close(&self->seen);
    free(self->row);
}

static size_t sample_from(const sampled_edge *self, double t) {
    const double count = (double)self->count + tdi_order(self->seen.lisa);
    return (size_t)fmin(fmax(ceil((t - time_of(self, 0)) / self->seen.spacing), 0), count);
}

/* A voice's factors of the cosine and the sine of its phase: [point][channel][parameter]. */
typedef struct {
    double cosine[TERMS], sine[TERMS];
} voice_terms;

static void add_terms(const voice_gradient *gradient, const slow_slopes *slopes, size_t point,
                      voice_terms *terms) {
    for (size_t k = 0; k < 2 * gradient->chosen.voices; k++) {
        const double *g = gradient->columns + gradient_row(k / 2) + k % 2 * 2 * FLOATS;
        const size_t first = (2 * point + k % 2) * KERRNIT_PARAMETERS;
        for (size_t s = 0; s < SLOW_VARIABLES; s++, g += gradient->rows)
            for (size_t i = 0; i < KERRNIT_PARAMETERS; i++) {
                terms[k / 2].cosine[first + i] += g[0] * slopes->of[s][i];
                terms[k / 2].sine[first + i] += g[FLOATS] * slopes->of[s][i];
            }
    }
}

typedef struct {
    triple_residues Phi;
    double basis[PANEL_POINTS];
} sample_time;

/* The parameters' derivatives nearly cancel each other, so they are summed in doubles. */
HOT_KERNEL static void add_group(const voice_group *group, const voice_terms terms[FLOATS],
                                 size_t count, const sample_time *times, parameter_row (*rows)[2]) {
    for (size_t k = 0; k < count; k++) {
        const complex_floats wave = floats_circle(harmonics_turns(&group->index, times[k].Phi));
        double sums[TERMS], *row = (double *)&rows[k];
#pragma omp simd
        for (size_t i = 0; i < TERMS; i++) {
            double sum = 0;
#pragma GCC unroll 8
            for (int lane = 0; lane < FLOATS; lane++)
                sum += wave.re[lane] * terms[lane].cosine[i] + wave.im[lane] * terms[lane].sine[i];
            sums[i] = sum;
        }
        for (size_t j = 0; j < PANEL_POINTS; j++)
            for (size_t i = 0; i < TERMS / PANEL_POINTS; i++)
                row[i] += times[k].basis[j] * sums[j * (TERMS / PANEL_POINTS) + i];
    }
}

bool edge_add_panel(sampled_edge *self, voice_gradient *gradient, time_span panel,
                    const slow_slopes slopes[PANEL_POINTS]) {
    const section *voices = &gradient->chosen;
    voice_terms *terms = calloc(FLOATS * voices->groups + 1, sizeof *terms);
    if (!terms)
        return false;
    for (int j = 0; j < PANEL_POINTS; j++) {
        gradient_at(gradient, panel_time(panel.start, panel.stop, j), self->seen.spacing);
        add_terms(gradient, &slopes[j], (size_t)j, terms);
    }
    const size_t stop = sample_from(self, panel.stop);
    for (size_t first = sample_from(self, panel.start); first < stop; first += CHUNK) {
        const size_t count = stop - first < CHUNK ? stop - first : CHUNK;
        sample_time times[CHUNK];
        for (size_t k = 0; k < count; k++) {
            const double t = time_of(self, first + k);
            times[k].Phi = phase_residues(heard_moment(gradient->run, t).Phi);
            for (int j = 0; j < PANEL_POINTS; j++)
                times[k].basis[j] =
                    panel_basis(j, 2 * (t - panel.start) / (panel.stop - panel.start) - 1);
        }
        for (size_t i = 0; i < voices->groups; i++)
            add_group(&voices->group[i], terms + i * FLOATS, count, times, self->row + first);
    }
    free(terms);
    return true;
}

/* One parameter's derivative, on its way through the filter. */
typedef struct {
    const sampled_edge *edge;
    size_t parameter, first;
    parameter_row (*whitened)[2];
} edge_column;

static kerrnit_status read_column(void *context, size_t first, size_t count, double complex *values,
                                  kerrnit_error *error) {
    (void)error;
    const edge_column *self = context;
    for (size_t k = 0; k < count; k++) {
        const size_t own = first + k - self->edge->first, i = self->parameter;
        values[k] = own < self->edge->count
                        ? CMPLX(self->edge->row[own][0][i], self->edge->row[own][1][i])
                        : 0;
    }
    return KERRNIT_OK;
}

static void take_column(void *context, size_t first, size_t count, const double complex *values) {
    const edge_column *self = context;
    for (size_t k = 0; k < count; k++) {
        self->whitened[first - self->first + k][0][self->parameter] = creal(values[k]);
        self->whitened[first - self->first + k][1][self->parameter] = cimag(values[k]);
    }
}

static void take_differences(sampled_edge *self) {
    double *values = (double *)self->row;
    const size_t width = sizeof *self->row / sizeof *values;
    for (size_t left = (size_t)tdi_order(self->seen.lisa); left-- > 0;)
        for (size_t i = 0; i < (self->count + left) * width; i++)
            values[i] = values[i + width] - values[i];
}

kerrnit_status edge_finish(sampled_edge *self, const window *share, information *sum,
                           stop_poll *stop, kerrnit_error *error) {
    const observation *seen = &self->seen;
    const size_t first = observation_sample(seen, self->wanted.start),
                 count = observation_sample(seen, self->wanted.stop) - first;
    edge_column column = {self, .first = first, .whitened = calloc(count + 1, sizeof *self->row)};
    const channel_stream stream = {
        .margin = seen->ringing, .context = &column, .read = read_column, .take = take_column};
    kerrnit_status status = column.whitened ? KERRNIT_OK : out_of_memory(error);
    take_differences(self);
    for (; column.parameter < self->parameters && status == KERRNIT_OK; column.parameter++)
        status = filter_stream(seen, &stream, first, count, stop, error);
    for (size_t k = 0; k < count && status == KERRNIT_OK; k++) {
        const double left = 1 - window_at(share, observation_time(seen, first + k));
        for (size_t i = 0; i < 2 * self->parameters; i++)
            column.whitened[k][i % 2][i / 2] *= sqrt(left * seen->spacing);
    }
    if (status == KERRNIT_OK)
        information_add_rows(sum, 2 * count, *column.whitened);
    free(column.whitened);
    return status;
}
