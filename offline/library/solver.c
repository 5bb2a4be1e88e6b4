/* The public calls of the Teukolsky solver. Each runs on a team of threads, of which rank 0 gives
   the caller its result. */
#include <math.h>
#include <stdlib.h>

#include "common/defaults.h"
#include "offline/fluxes/fluxes.h"
#include "offline/redshift/redshift.h"
#include "offline/selfforce/selfforce.h"
#include "offline/strain/strain.h"

typedef kerrnit_status (*call_work)(team members, void *context, kerrnit_error *error);

typedef struct {
    double a, p, e, tolerance; /* with L > 0, and the spin signed to match */
    bool mirrored;             /* whether the caller's orbit has x = -1, and so the opposite phi */
    void *result;
    size_t count;
    void *extra;
    call_work work;
    kerrnit_status status;
    kerrnit_error *error;
} call;

static void take_part(team members, void *context) {
    call *self = context;
    const kerrnit_status status = self->work(members, self, members.rank == 0 ? self->error : NULL);
    if (members.rank == 0)
        self->status = status;
}

kerrnit_solver_options kerrnit_solver_defaults(void) {
    return (kerrnit_solver_options){.threads = 1};
}

static kerrnit_status make_call(call self, kerrnit_orbit orbit, const kerrnit_solver_options *given,
                                call_work work, kerrnit_error *error) {
    const kerrnit_solver_options options = given ? *given : kerrnit_solver_defaults();
    if (fabs(orbit.x) != 1)
        return bad_input(error,
                         "x = %g is out of range: the Teukolsky solver needs an equatorial orbit, "
                         "with x = 1 or -1",
                         orbit.x);
    if (!self.result)
        return bad_input(error, "there is no place for the result: it is NULL");
    self.a = orbit.x * orbit.a;
    self.p = orbit.p;
    self.e = orbit.e;
    self.mirrored = orbit.x < 0;
    self.tolerance = options.tolerance == 0 ? self.tolerance : options.tolerance;
    self.work = work;
    self.error = error;
    int threads;
    TRY(threads_resolve(options.threads, &threads, error));
    stop_poll stop = {.should_stop = options.should_stop, .context = options.context};
    return team_run(threads, &stop, take_part, &self) ? self.status
                                                      : interrupted("the solver", error);
}

static void give_fluxes(const call *self, team members, flux_result found) {
    const double sense = self->mirrored ? -1 : 1;
    if (members.rank == 0)
        *(kerrnit_fluxes *)self->result = (kerrnit_fluxes){.Edot_inf = found.Edot_inf,
                                                           .Edot_H = found.Edot_H,
                                                           .Ldot_inf = sense * found.Ldot_inf,
                                                           .Ldot_H = sense * found.Ldot_H,
                                                           .Edot_radial = found.Edot_radial,
                                                           .error = found.error,
                                                           .modes = (size_t)found.modes};
}

static kerrnit_status find_fluxes(team members, void *context, kerrnit_error *error) {
    const call *self = context;
    flux_result found;
    TRY(flux_sum(&(flux_request){self->a, self->p, self->e, self->tolerance, .team = members},
                 &found, error));
    give_fluxes(self, members, found);
    return KERRNIT_OK;
}

kerrnit_status kerrnit_fluxes_solve(kerrnit_orbit orbit, const kerrnit_solver_options *options,
                                    kerrnit_fluxes *fluxes, kerrnit_error *error) {
    return make_call((call){.tolerance = DEFAULT_FLUX_TOLERANCE, .result = fluxes}, orbit, options,
                     find_fluxes, error);
}

static kerrnit_status find_spin_fluxes(team members, void *context, kerrnit_error *error) {
    const call *self = context;
    flux_result found;
    TRY(spin_flux_sum(&(flux_request){self->a, self->p, self->e, self->tolerance, .team = members},
                      &found, error));
    give_fluxes(self, members, found);
    return KERRNIT_OK;
}

kerrnit_status kerrnit_spin_fluxes_solve(kerrnit_orbit orbit, const kerrnit_solver_options *options,
                                         kerrnit_fluxes *fluxes, kerrnit_error *error) {
    return make_call((call){.tolerance = DEFAULT_SPIN_FLUX_TOLERANCE, .result = fluxes}, orbit,
                     options, find_spin_fluxes, error);
}

static kerrnit_status refuse_mirrored(const call *self, kerrnit_error *error) {
    if (!self->mirrored)
        return KERRNIT_OK;
    return bad_input(error,
                     "x = -1 is out of range: amplitudes are in the frame in which the orbit has L "
                     "> 0, so give x = 1 and a = %.15g",
                     self->a);
}

static kerrnit_status find_amplitudes(team members, void *context, kerrnit_error *error) {
    const call *self = context;
    kerrnit_amplitude *list;
    size_t count;
    TRY(refuse_mirrored(self, error));
    TRY(strain_amplitudes(
        &(strain_request){self->a, self->p, self->e, self->tolerance, .team = members}, &list,
        &count, error));
    if (members.rank == 0) {
        *(kerrnit_amplitude **)self->result = list;
        *(size_t *)self->extra = count;
    } else {
        free(list);
    }
    return KERRNIT_OK;
}

kerrnit_status kerrnit_amplitudes_solve(kerrnit_orbit orbit, const kerrnit_solver_options *options,
                                        kerrnit_amplitude **amplitudes, size_t *count,
                                        kerrnit_error *error) {
    kerrnit_amplitude *list = NULL;
    const call self = {.tolerance = DEFAULT_AMPLITUDE_TOLERANCE,
                       .result = amplitudes && count ? &list : NULL,
                       .extra = count};
    const kerrnit_status status = make_call(self, orbit, options, find_amplitudes, error);
    if (status == KERRNIT_OK && amplitudes)
        *amplitudes = list;
    else
        free(list);
    return status;
}

void kerrnit_amplitudes_free(kerrnit_amplitude *amplitudes) {
    free(amplitudes);
}

static kerrnit_status find_amplitude(team members, void *context, kerrnit_error *error) {
    const call *self = context;
    TRY(refuse_mirrored(self, error));
    if (members.rank != 0)
        return KERRNIT_OK;
    return strain_amplitude(
        &(strain_request){self->a, self->p, self->e, self->tolerance, .team = members},
        self->result, error);
}

kerrnit_status kerrnit_amplitude_solve(kerrnit_orbit orbit, const kerrnit_solver_options *options,
                                       kerrnit_amplitude *amplitude, kerrnit_error *error) {
    return make_call((call){.tolerance = DEFAULT_AMPLITUDE_TOLERANCE, .result = amplitude}, orbit,
                     options, find_amplitude, error);
}

static kerrnit_status find_redshift(team members, void *context, kerrnit_error *error) {
    const call *self = context;
    redshift_result found;
    TRY(redshift_converge(
        &(redshift_request){self->a, self->p, self->e, self->tolerance, .team = members}, &found,
        error));
    if (members.rank == 0)
        *(kerrnit_redshift *)self->result =
            (kerrnit_redshift){.U1 = found.U1, .error = found.error};
    return KERRNIT_OK;
}

kerrnit_status kerrnit_redshift_solve(kerrnit_orbit orbit, const kerrnit_solver_options *options,
                                      kerrnit_redshift *redshift, kerrnit_error *error) {
    return make_call((call){.tolerance = DEFAULT_REDSHIFT_TOLERANCE, .result = redshift}, orbit,
                     options, find_redshift, error);
}

static kerrnit_status find_self_force(team members, void *context, kerrnit_error *error) {
    const call *self = context;
    if (self->count < 1 || self->count > 1000000)
        return bad_input(error, "count = %zu is out of range: need 1 to 1000000 values of q_r",
                         self->count);
    const int count = (int)self->count;
    self_force force;
    TRY(self_force_converge(
        &(self_force_request){self->a, self->p, self->e, self->tolerance, count, .team = members},
        &force, error));
    if (members.rank != 0)
        return KERRNIT_OK;
    kerrnit_acceleration *acceleration = self->result;
    for (int i = 0; i < count && !team_is_halted(members); i++) {
        double a[4];
        self_force_at(&force, i, count, a);
        acceleration[i] = (kerrnit_acceleration){a[0], a[1], self->mirrored ? -a[2] : a[2]};
    }
    if (self->extra)
        *(double *)self->extra = force.error;
    return KERRNIT_OK;
}

kerrnit_status kerrnit_self_force_solve(kerrnit_orbit orbit, const kerrnit_solver_options *options,
                                        size_t count, kerrnit_acceleration *acceleration,
                                        double *estimate, kerrnit_error *error) {
    const call self = {.tolerance = DEFAULT_SELF_FORCE_TOLERANCE,
                       .result = acceleration,
                       .count = count,
                       .extra = estimate};
    return make_call(self, orbit, options, find_self_force, error);
}
