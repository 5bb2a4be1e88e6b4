/* Prints the seconds that each kind of call takes from C, for python.py to set beside its own.
       call_times TABLES */
#include <math.h>
#include <stdio.h>

#include "kerrnit.h"
#include "tests/benchmarks/clock.h"

enum { ROUNDS = 200, CALLS = 10, ROWS = 256 };

typedef struct {
    kerrnit_inspiral_parameters start;
    kerrnit_inspiral *solved;
    kerrnit_force *force;
    kerrnit_error error;
} setting;

static kerrnit_status inspiral(setting *self) {
    kerrnit_inspiral *run;
    kerrnit_state rows[ROWS];
    size_t count;
    kerrnit_status status = kerrnit_inspiral_open(&self->start, &run, &self->error);
    if (status == KERRNIT_OK)
        status =
            kerrnit_inspiral_read(run, KERRNIT_TIME, 0, ROWS, rows, NULL, &count, &self->error);
    kerrnit_inspiral_close(run);
    return status;
}

static kerrnit_status at(setting *self) {
    kerrnit_state state;
    return kerrnit_inspiral_evaluate(self->solved, KERRNIT_TIME, 1, &(double){1e5}, &state, NULL,
                                     NULL, &self->error);
}

static kerrnit_status batch(setting *self) {
    const kerrnit_population_row row = kerrnit_population_defaults(&self->start);
    kerrnit_population_result end;
    return kerrnit_inspiral_population(&self->start, 1, &row, 1, &end, NULL, &self->error);
}

static kerrnit_status waveform(setting *self) {
    kerrnit_inspiral_parameters start = self->start;
    start.t_end = 0; /* more samples, or Teukolsky's, would hide the difference in their noise */
    kerrnit_waveform_parameters view = kerrnit_waveform_defaults();
    view.amplitudes = KERRNIT_QUADRUPOLE;
    kerrnit_inspiral *run;
    kerrnit_waveform *wave = NULL;
    double t[ROWS], h_plus[ROWS], h_cross[ROWS];
    size_t count;
    kerrnit_status status = kerrnit_inspiral_open(&start, &run, &self->error);
    if (status == KERRNIT_OK)
        status = kerrnit_waveform_open(run, &view, 1, &wave, &self->error);
    if (status == KERRNIT_OK)
        status = kerrnit_waveform_read(wave, ROWS, t, h_plus, h_cross, &count, &self->error);
    kerrnit_waveform_close(wave);
    kerrnit_inspiral_close(run);
    return status;
}

static kerrnit_status coefficients(setting *self) {
    kerrnit_coefficients terms;
    return kerrnit_tables_coefficients(self->start.tables, (kerrnit_orbit){NAN, 8, 0.3, 1},
                                       (kerrnit_term_choice){0}, 0, &terms, &self->error);
}

static kerrnit_status sample(setting *self) {
    kerrnit_acceleration force[4];
    return kerrnit_force_sample(self->force, 8, 0.3, 4, (double[]){0, 1, 2, 3}, force,
                                &self->error);
}

static kerrnit_status geodesic(setting *self) {
    kerrnit_geodesic solved;
    return kerrnit_geodesic_solve((kerrnit_orbit){0.9, 8, 0.3, 1}, &solved, &self->error);
}

static kerrnit_status geodesic_points(setting *self) {
    kerrnit_geodesic_point points[4];
    return kerrnit_geodesic_sample((kerrnit_orbit){0.9, 8, 0.3, 1}, 4, (double[]){0, 1, 2, 3},
                                   (double[4]){0}, points, &self->error);
}

static const struct {
    const char *name;
    kerrnit_status (*call)(setting *self);
} kinds[] = {{"inspiral", inspiral},
             {"at", at},
             {"batch", batch},
             {"waveform", waveform},
             {"coefficients", coefficients},
             {"sample", sample},
             {"geodesic", geodesic},
             {"geodesic_points", geodesic_points}};

/* Short rounds, so that some escape the machine's other work. */
static kerrnit_status print_times(setting *self) {
    for (size_t kind = 0; kind < sizeof kinds / sizeof *kinds; kind++) {
        double best = INFINITY;
        for (int round = 0; round < ROUNDS; round++) {
            const double started = now();
            for (int call = 0; call < CALLS; call++)
                if (kinds[kind].call(self) != KERRNIT_OK)
                    return KERRNIT_FAILED;
            best = fmin(best, (now() - started) / CALLS);
        }
        printf("%s %g\n", kinds[kind].name, best);
    }
    return KERRNIT_OK;
}

int main(int argc, char **argv) {
    setting self = {.start = kerrnit_inspiral_defaults()};
    kerrnit_tables *tables;
    kerrnit_status status = kerrnit_tables_open(argc > 1 ? argv[1] : "", &tables, &self.error);
    self.start.tables = tables;
    self.start.p0 = 7.1;
    self.start.e0 = 0.48;
    self.start.mass_ratio = 1e-5;
    kerrnit_inspiral_parameters kept = self.start;
    kept.keep_steps = true;
    if (status == KERRNIT_OK)
        status = kerrnit_inspiral_open(&kept, &self.solved, &self.error);
    if (status == KERRNIT_OK)
        status = kerrnit_force_open("gsf", 0.9, KERRNIT_FULL, &self.force, &self.error);
    if (status == KERRNIT_OK)
        status = print_times(&self);
    if (status != KERRNIT_OK)
        fprintf(stderr, "call_times: %s\n", self.error.message);
    kerrnit_force_close(self.force);
    kerrnit_inspiral_close(self.solved);
    kerrnit_tables_close(tables);
    return (int)status;
}
