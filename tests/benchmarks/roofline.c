/* How near each kernel comes to the core's arithmetic limit: its floating-point instructions a
   second, over those of a loop of nothing but multiply-adds. Virtual machines hide the hardware's
   counters, so each kernel is stepped through once, with x86's trap flag.
       roofline TABLES */
#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier): for REG_RIP */
#include <signal.h>
#include <stdio.h>

#include "common/averaging/averaged_terms.h"
#include "offline/teukolsky/batch.h"
#include "tests/benchmarks/clock.h"

#if defined(__x86_64__) && defined(__FMA__)
#include <x86intrin.h>

enum { TRAP_FLAG = 0x100, SAMPLES = 4096 };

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
    kerrnit_waveform *waveform;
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
    return equatorial_orbit_init_at_u(&orbit, 0.9, -1, 0.2, equatorial_separatrix(0.9, 0.2)) &&
           averaged_terms_compute(self->analyser, &orbit, terms, NULL) == KERRNIT_OK;
}

static bool nit_inspiral(fixture *self) {
    return kerrnit_inspiral_final(&self->averaged, NULL, NULL, NULL) == KERRNIT_OK;
}

static bool osculating_orbit(fixture *self) {
    return kerrnit_inspiral_final(&self->osculating, NULL, NULL, NULL) == KERRNIT_OK;
}

static mode_batch batch_from(int j, int n, double epsilon) {
    mode_batch batch = {j, j, .epsilon = epsilon};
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
                   {"4096 waveform samples", waveform_samples}};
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

/* What it opens lasts until the program ends. */
static kerrnit_status run(const char *path, kerrnit_error *error) {
    fixture self = {.averaged = kerrnit_inspiral_defaults()};
    kerrnit_tables *tables;
    kerrnit_force *force;
    source_orbit *orbit;
    kerrnit_inspiral *inspiral;
    TRY(kerrnit_tables_open(path, &tables, error));
    TRY(kerrnit_force_open("gsf", 0.9, KERRNIT_FULL, &force, error));
    TRY(spectral_analyser_create(force, &self.analyser, error));
    TRY(source_orbit_create(0.9, 7.1, 0.48, 1e-31, &orbit, error));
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
    const kerrnit_waveform_parameters view = kerrnit_waveform_defaults();
    TRY(kerrnit_inspiral_open(&self.averaged, &inspiral, error));
    TRY(kerrnit_waveform_open(inspiral, &view, 1, &self.waveform, error));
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
