/* How near each kernel comes to the core's arithmetic limit: its floating-point instructions a
   second, over those of a loop of nothing but multiply-adds. Virtual machines hide the hardware's
   counters, so each kernel is stepped through once, with x86's trap flag.
       roofline TABLES */
#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier): for REG_RIP */
#include <signal.h>
#include <stdio.h>

#include "common/averaging/averaged_terms.h"
#include "offline/teukolsky/batch.h"
#include "online/amplitudes/amplitude_table.h"
#include "online/products/likelihood.h"
#include "online/products/products.h"
#include "tests/benchmarks/clock.h"

#if defined(__x86_64__) && defined(__FMA__)
#include <x86intrin.h>

enum { TRAP_FLAG = 0x100, SAMPLES = 4096, VOICE_SAMPLES = 4 * 2816, DATA_SAMPLES = 172800 };

static volatile long instructions, arithmetic;

/* Add, multiply, subtract, divide, root and multiply-add, after a VEX or EVEX prefix. */
static bool is_arithmetic(const unsigned char *code) {
    const int prefix = code[0] == 0xC5 ? 2 : code[0] == 0xC4 ? 3 : code[0] == 0x62 ? 4 : 0;
    if (prefix == 0)
        return false;
    const int map = prefix == 2 ? 1 : code[1] & 3, opcode = code[prefix];
    if (map == 1)
        return opcode == 0x58 || opcode == 0x59 || opcode == 0x5C || opcode == 0x5E ||
               opcode == 0x51;
    return map == 2 && opcode >= 0x96 && opcode <= 0xBF && (opcode & 15) >= 6;
}

static void count_instruction(int number, siginfo_t *info, void *context) {
    (void)number, (void)info;
    const unsigned char *code;
    memcpy((void *)&code, &((ucontext_t *)context)->uc_mcontext.gregs[REG_RIP], sizeof code);
    instructions++;
    arithmetic += is_arithmetic(code);
}

typedef struct {
    kerrnit_inspiral_parameters averaged, osculating;
    spectral_analyser *analyser;
    void *solver, *extended_solver;
    kerrnit_waveform *waveform, *voices;
    kerrnit_amplitude_table *amplitudes;
    kerrnit_likelihood *likelihood;
    kerrnit_near *near;
    signal_template h;
    double sink;
} fixture;

static bool multiply_add(fixture *self) {
    lanes chains[12];
    for (int i = 0; i < 12; i++)
        chains[i] = lanes_counting_from(self->sink + i);
    for (int round = 0; round < 4000; round++)
#pragma GCC unroll 12
        for (int i = 0; i < 12; i++)
            chains[i] = lanes_fma(chains[i], lanes_of(0.999), lanes_of(1e-9));
    for (int i = 0; i < 12; i++)
        self->sink += 1e-9 * lanes_sum(chains[i]);
    return true;
}

static bool table_point(fixture *self) {
    equatorial_orbit orbit;
    double terms[TERM_COUNT];
    return equatorial_orbit_at((orbit_place){0.9, -1, 0.2, 1}, &orbit) &&
           averaged_terms_compute(self->analyser, &orbit, terms, NULL) == KERRNIT_OK;
}

static bool nit_inspiral(fixture *self) {
    return kerrnit_inspiral_final(&self->averaged, NULL, NULL, NULL) == KERRNIT_OK;
}

static bool osculating_orbit(fixture *self) {
    return kerrnit_inspiral_final(&self->osculating, NULL, NULL, NULL) == KERRNIT_OK;
}

static mode_batch batch_from(int j, int n, double epsilon) {
    mode_batch batch = {{j, j, 0}, .epsilon = epsilon};
    for (int lane = 0; lane < LANES; lane++)
        batch.n[lane] = n + lane;
    return batch;
}

static bool modes_in_double(fixture *self) {
    const mode_batch batch = batch_from(6, 10, DOUBLE_EPSILON);
    return wave_kernel_double.solve(self->solver, &batch, &(mode_waves){0});
}

static bool modes_in_double_double(fixture *self) {
    const mode_batch batch = batch_from(20, 30, 1e-25);
    return wave_kernel_extended.solve(self->extended_solver, &batch, &(mode_waves){0});
}

static bool waveform_samples(fixture *self) {
    double t[SAMPLES], h_plus[SAMPLES], h_cross[SAMPLES];
    size_t count;
    return kerrnit_waveform_read(self->waveform, SAMPLES, t, h_plus, h_cross, &count, NULL) ==
               KERRNIT_OK &&
           count == SAMPLES;
}

static const kerrnit_source source = {1e6, 10, 0.9, 7.1, 0.48, 1, 1, 0.8, 2.1, 0.6, .phiK = 0.4};

static bool amplitude_look_up(fixture *self) {
    kerrnit_orbit orbits[FLOATS];
    voice_spectrum spectra[FLOATS] = {0};
    for (int i = 0; i < FLOATS; i++)
        orbits[i] = (kerrnit_orbit){0.9, 7.1 - 0.2 * i, 0.48 - 0.02 * i, 1};
    const kerrnit_waveform_parameters view = {.theta = 1};
    const spectra_request request = {FLOATS, orbits, &view, 1e-10, 1, NULL};
    const kerrnit_status status =
        amplitude_table_spectra(self->amplitudes, &request, spectra, NULL);
    for (int i = 0; i < FLOATS; i++)
        spectrum_free(&spectra[i]);
    return status == KERRNIT_OK;
}

static bool voice_blocks(fixture *self) {
    static double h_plus[VOICE_SAMPLES], h_cross[VOICE_SAMPLES];
    size_t count;
    return kerrnit_waveform_read(self->voices, VOICE_SAMPLES, NULL, h_plus, h_cross, &count,
                                 NULL) == KERRNIT_OK &&
           count == VOICE_SAMPLES;
}

static bool lisa_response(fixture *self) {
    const heard_instant now = heard_at(&self->h.heard, 1e5);
    const pose_floats pose = pose_rounded(&now.pose, 1);
    voice_floats wave = {.U.re = floats_of(1), .V.re = floats_of(0.2f)};
    floats sum = {0};
    for (int i = 0; i < 500; i++) {
        wave.U.im += 1e-3f;
        const channel_floats a =
            group_response(&pose, (floats_counting() + (float)i) * 1e-4f, wave);
        sum += a.A.re * a.A.im + a.E.re * a.E.im;
    }
    self->sink += floats_sum(sum);
    return true;
}

static bool likelihood_blocks(fixture *self) {
    return template_products(&self->h, self->likelihood->store, self->likelihood->pairs,
                             &(inner_products){0}, NULL) == KERRNIT_OK;
}

static bool near_likelihood(fixture *self) {
    kerrnit_likelihood_value value;
    return kerrnit_near_evaluate(self->near, &source, &value, NULL, NULL) == KERRNIT_OK &&
           value.is_near;
}

static __attribute__((noinline)) void step_through(bool (*kernel)(fixture *), fixture *self) {
    instructions = arithmetic = 0;
    __writeeflags(__readeflags() | TRAP_FLAG);
    kernel(self);
    __writeeflags(__readeflags() & ~(unsigned long long)TRAP_FLAG);
}

static kerrnit_status survey(fixture *self, kerrnit_error *error) {
    const struct {
        const char *name;
        bool (*run)(fixture *);
    } kernels[] = {{"multiply-adds alone", multiply_add},
                   {"a table point", table_point},
                   {"a NIT inspiral", nit_inspiral},
                   {"an osculating orbit", osculating_orbit},
                   {"a batch of modes in double", modes_in_double},
                   {"a batch of modes in double-double", modes_in_double_double},
                   {"4096 waveform samples", waveform_samples},
                   {"the amplitudes of eight orbits", amplitude_look_up},
                   {"four blocks of voices", voice_blocks},
                   {"LISA's response to 4000 voices", lisa_response},
                   {"ten days of a likelihood's blocks", likelihood_blocks},
                   {"a likelihood near a reference", near_likelihood}};
    double peak = 0;
    for (size_t i = 0; i < sizeof kernels / sizeof *kernels; i++) {
        double seconds = INFINITY;
        for (int round = 0; round < 100; round++) {
            const double started = now();
            if (!kernels[i].run(self))
                return failure(error, "%s failed", kernels[i].name);
            seconds = fmin(seconds, now() - started);
        }
        step_through(kernels[i].run, self);
        const double rate = (double)arithmetic / seconds;
        peak = i == 0 ? rate : peak;
        printf("%s: %.3g us, %ld instructions, %.0f%% arithmetic, %.3g a ns, %.0f%% of the limit\n",
               kernels[i].name, 1e6 * seconds, instructions,
               100 * (double)arithmetic / (double)instructions, 1e-9 * rate, 100 * rate / peak);
    }
    return KERRNIT_OK;
}

/* What these two open lasts until the program ends. */
static kerrnit_status open_voices(fixture *self, kerrnit_error *error) {
    static double silence[DATA_SAMPLES];
    kerrnit_waveform_parameters view = kerrnit_waveform_defaults();
    view.theta = 1;
    kerrnit_inspiral *inspiral;
    kerrnit_lisa *lisa;
    TRY(kerrnit_amplitude_table_open(NULL, &self->amplitudes, error));
    TRY(kerrnit_inspiral_open(&self->averaged, &inspiral, error));
    TRY(kerrnit_waveform_open(inspiral, &view, 2, &self->voices, error));
    TRY(kerrnit_lisa_open(NULL, &lisa, error));
    const kerrnit_data data = {DATA_SAMPLES, 5, silence, .E = silence};
    TRY(kerrnit_likelihood_open(lisa, &data, &self->likelihood, error));
    static kerrnit_model model;
    model = kerrnit_model_defaults();
    TRY(kerrnit_tables_open_shipped((kerrnit_tables **)&model.inspiral.tables, error));
    TRY(kerrnit_near_open(self->likelihood, &source, &model, &self->near, NULL, error));
    return template_open(&self->likelihood->seen, &source, &model, &self->h, error);
}

static kerrnit_status run(const char *path, kerrnit_error *error) {
    fixture self = {.averaged = kerrnit_inspiral_defaults()};
    kerrnit_tables *tables;
    kerrnit_force *force;
    source_orbit *orbit;
    kerrnit_inspiral *inspiral;
    TRY(kerrnit_tables_open(path, &tables, error));
    TRY(kerrnit_force_open("gsf", 0.9, KERRNIT_FULL, &force, error));
    TRY(spectral_analyser_create(force, &self.analyser, error));
    TRY(source_orbit_open(&(source_request){{0.9, 7.1, 0.48, 1}, .epsilon = 1e-31}, &orbit, error));
    self.solver = wave_kernel_double.create(orbit);
    self.extended_solver = wave_kernel_extended.create(orbit);
    self.averaged.p0 = 7.1;
    self.averaged.e0 = 0.48;
    self.averaged.mass_ratio = 1e-5;
    self.osculating = self.averaged;
    self.averaged.tables = tables;
    self.osculating.method = KERRNIT_OSCULATING;
    self.osculating.force = force;
    self.osculating.t_end = 250;
    kerrnit_waveform_parameters view = kerrnit_waveform_defaults();
    view.amplitudes = KERRNIT_QUADRUPOLE;
    TRY(kerrnit_inspiral_open(&self.averaged, &inspiral, error));
    TRY(kerrnit_waveform_open(inspiral, &view, 1, &self.waveform, error));
    TRY(open_voices(&self, error));
    sigaction(SIGTRAP,
              &(struct sigaction){.sa_sigaction = count_instruction, .sa_flags = SA_SIGINFO}, NULL);
    return survey(&self, error);
}

int main(int argc, char **argv) {
    kerrnit_error error;
    const kerrnit_status status = run(argc > 1 ? argv[1] : "", &error);
    if (status != KERRNIT_OK)
        fprintf(stderr, "roofline: %s\n", error.message);
    return (int)status;
}
#else
int main(void) {
    return puts("skipped: it needs a build tuned for an x86-64 with FMA") < 0;
}
#endif
