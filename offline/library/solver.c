/* The public calls of the Teukolsky solver. Each runs on a team of threads, of which rank 0 gives
   the caller its result. */
#include <stdlib.h>

#include "common/defaults.h"
#include "offline/fluxes/fluxes.h"
#include "offline/fluxes/resonance.h"
#include "offline/redshift/redshift.h"
#include "offline/selfforce/selfforce.h"
#include "offline/strain/strain.h"

typedef struct call {
    /* Runs on every member, but only rank 0 writes to the call's results. */
    kerrnit_status (*work)(const struct call *self, const solver_request *request,
                           kerrnit_error *error);
    double tolerance; /* the call's own default */
    void *result, *extra;
    size_t count;

    kerrnit_orbit orbit;
    kerrnit_status status;
    kerrnit_error *error;
} call;

kerrnit_solver_options kerrnit_solver_defaults(void) {
    return (kerrnit_solver_options){.threads = 1};
}

static void take_part(team members, void *context) {
    call *self = context;
    const solver_request request = {self->orbit, self->tolerance, members};
    if (members.rank == 0)
        self->status = self->work(self, &request, self->error);
    else
        self->work(self, &request, NULL);
}

static kerrnit_status make_call(call self, kerrnit_orbit orbit, const kerrnit_solver_options *given,
                                kerrnit_error *error) {
    const kerrnit_solver_options options = given ? *given : kerrnit_solver_defaults();
    if (!self.result)
        return bad_input(error, "there is no place for the result: it is NULL");
    int threads;
    TRY(threads_resolve(options.threads, &threads, error));
    self.orbit = orbit;
    self.tolerance = options.tolerance == 0 ? self.tolerance : options.tolerance;
    self.error = error;
    stop_poll stop = {.should_stop = options.should_stop, .context = options.context};
    return team_run(threads, &stop, take_part, &self) ? self.status
                                                      : interrupted("the solver", error);
}

static kerrnit_status find_fluxes(const call *self, const solver_request *request,
                                  kerrnit_error *error) {
    const bool *of_spin = self->extra;
    flux_result f;
    TRY((*of_spin ? spin_flux_sum : flux_sum)(request, (flux_options){0}, &f, error));
    if (request->team.rank == 0)
        *(kerrnit_fluxes *)self->result =
            (kerrnit_fluxes){f.Edot_inf, f.Edot_H,        f.Ldot_inf, f.Ldot_H, f.Edot_radial,
                             f.error,    (size_t)f.modes, f.Qdot_inf, f.Qdot_H};
    return KERRNIT_OK;
}

kerrnit_status kerrnit_fluxes_solve(kerrnit_orbit orbit, const kerrnit_solver_options *options,
                                    kerrnit_fluxes *fluxes, kerrnit_error *error) {
    const call self = {find_fluxes, DEFAULT_FLUX_TOLERANCE, fluxes, .extra = &(bool){false}};
    return make_call(self, orbit, options, error);
}

kerrnit_status kerrnit_spin_fluxes_solve(kerrnit_orbit orbit, const kerrnit_solver_options *options,
                                         kerrnit_fluxes *fluxes, kerrnit_error *error) {
    const call self = {find_fluxes, DEFAULT_SPIN_FLUX_TOLERANCE, fluxes, .extra = &(bool){true}};
    return make_call(self, orbit, options, error);
}

static kerrnit_status find_resonance(const call *self, const solver_request *request,
                                     kerrnit_error *error) {
    const char *const *ratio = self->extra;
    return resonance_sum(request, *ratio,
                         request->team.rank == 0 ? self->result : &(kerrnit_resonance){0}, error);
}

kerrnit_status kerrnit_resonance_solve(double a, double e, double x, const char *ratio,
                                       const kerrnit_solver_options *options,
                                       kerrnit_resonance *resonance, kerrnit_error *error) {
    const call self = {find_resonance, DEFAULT_FLUX_TOLERANCE, resonance, .extra = (void *)&ratio};
    return make_call(self, (kerrnit_orbit){.a = a, .e = e, .x = x}, options, error);
}

static kerrnit_status find_amplitudes(const call *self, const solver_request *request,
                                      kerrnit_error *error) {
    if (request->team.rank == 0)
        return strain_amplitudes(request, STRAIN_FINE, self->result, self->extra, error);
    kerrnit_amplitude *list;
    const kerrnit_status status =
        strain_amplitudes(request, STRAIN_FINE, &list, &(size_t){0}, error);
    free(list);
    return status;
}

kerrnit_status kerrnit_amplitudes_solve(kerrnit_orbit orbit, const kerrnit_solver_options *options,
                                        kerrnit_amplitude **amplitudes, size_t *count,
                                        kerrnit_error *error) {
    kerrnit_amplitude *list = NULL;
    const call self = {find_amplitudes, DEFAULT_AMPLITUDE_TOLERANCE,
                       amplitudes && count ? &list : NULL, .extra = count};
    const kerrnit_status status = make_call(self, orbit, options, error);
    if (status == KERRNIT_OK && amplitudes)
        *amplitudes = list;
    else
        free(list);
    return status;
}

void kerrnit_amplitudes_free(kerrnit_amplitude *amplitudes) {
    free(amplitudes);
}

static kerrnit_status find_amplitude(const call *self, const solver_request *request,
                                     kerrnit_error *error) {
    return request->team.rank == 0 ? strain_amplitude(request, self->result, error) : KERRNIT_OK;
}

kerrnit_status kerrnit_amplitude_solve(kerrnit_orbit orbit, const kerrnit_solver_options *options,
                                       kerrnit_amplitude *amplitude, kerrnit_error *error) {
    const call self = {find_amplitude, DEFAULT_AMPLITUDE_TOLERANCE, .result = amplitude};
    return make_call(self, orbit, options, error);
}

static kerrnit_status find_redshift(const call *self, const solver_request *request,
                                    kerrnit_error *error) {
    redshift_result found;
    TRY(redshift_converge(request, &found, error));
    if (request->team.rank == 0)
        *(kerrnit_redshift *)self->result = (kerrnit_redshift){found.U1, found.error};
    return KERRNIT_OK;
}

kerrnit_status kerrnit_redshift_solve(kerrnit_orbit orbit, const kerrnit_solver_options *options,
                                      kerrnit_redshift *redshift, kerrnit_error *error) {
    const call self = {find_redshift, DEFAULT_REDSHIFT_TOLERANCE, .result = redshift};
    return make_call(self, orbit, options, error);
}

static kerrnit_status find_self_force(const call *self, const solver_request *request,
                                      kerrnit_error *error) {
    if (self->count < 1 || self->count > 1000000)
        return bad_input(error, "count = %zu is out of range: need 1 to 1000000 values of q_r",
                         self->count);
    const int count = (int)self->count;
    self_force force;
    TRY(self_force_converge(request, (self_force_options){.points = count}, &force, error));
    if (request->team.rank != 0)
        return KERRNIT_OK;
    kerrnit_acceleration *acceleration = self->result;
    for (int i = 0; i < count && !team_is_halted(request->team); i++) {
        double a[4];
        self_force_at(&force, i, count, a);
        acceleration[i] = (kerrnit_acceleration){a[0], a[1], request->orbit.x * a[2]};
    }
    if (self->extra)
        *(double *)self->extra = force.error;
    return KERRNIT_OK;
}

kerrnit_status kerrnit_self_force_solve(kerrnit_orbit orbit, const kerrnit_solver_options *options,
                                        size_t count, kerrnit_acceleration *acceleration,
                                        double *estimate, kerrnit_error *error) {
    const call self = {find_self_force, DEFAULT_SELF_FORCE_TOLERANCE, acceleration, estimate,
                       .count = count};
    return make_call(self, orbit, options, error);
}
