#include "online/voices/spectra.h"

#include <stdio.h>

#include "common/solver_limits.h"
#include "common/text/words.h"
#include "common/threads/loop.h"
#include "online/amplitudes/amplitude_table.h"
#include "online/voices/exact_spectra.h"

/* Chosen modes warn from this relative error on. */
#define WEAK_MODE_ERROR 0.005

kerrnit_status spectra_open(const kerrnit_waveform_parameters *view, double floor, stop_poll stop,
                            spectra_source *self, kerrnit_error *error) {
    /* The floor is relative to all modes, and those that are chosen may be far weaker. */
    *self = (spectra_source){
        *view, .floor = view->mode_count + view->single_mode_count > 0 ? fmin(floor, 1e-16) : floor,
        .stop = stop};
    TRY(threads_resolve(view->threads, &self->threads, error));
    if (view->amplitudes != KERRNIT_EXACT && !view->table) {
        TRY(kerrnit_amplitude_table_open(NULL, &self->shipped, error));
        self->view.table = self->shipped;
    }
    return KERRNIT_OK;
}

void spectra_close(spectra_source *self) {
    kerrnit_amplitude_table_close(self->shipped);
}

kerrnit_status spectra_check(const spectra_source *self, kerrnit_orbit orbit,
                             kerrnit_error *error) {
    if (orbit.x != 1)
        return bad_input(
            error,
            "x = %.15g is an inclined orbit, and relativistic and exact amplitudes are "
            "equatorial: use quadrupole amplitudes, which are approximate",
            orbit.x);
    const bool is_solvable = fabs(orbit.a) <= TEUKOLSKY_SPIN_LIMIT &&
                             orbit.e <= TEUKOLSKY_E_LIMIT && orbit.p <= TEUKOLSKY_P_LIMIT;
    kerrnit_status status = KERRNIT_OK;
    if (self->view.amplitudes != KERRNIT_EXACT)
        status = amplitude_table_check(self->view.table, orbit, error);
    else if (!is_solvable)
        status = bad_input(error,
                           "the run reaches a = %g, p = %.6g, e = %.6g, and exact amplitudes need "
                           "|a| <= %g, e <= %g and p <= %g",
                           orbit.a, orbit.p, orbit.e, TEUKOLSKY_SPIN_LIMIT, TEUKOLSKY_E_LIMIT,
                           TEUKOLSKY_P_LIMIT);
    if (status == KERRNIT_BAD_INPUT && error)
        append(error->message, sizeof error->message, "; stay within that, or use %s",
               is_solvable ? "exact amplitudes"
                           : "quadrupole amplitudes, which reach past exact ones");
    return status;
}

void spectra_add_limit(const spectra_source *self, double t, kerrnit_error *error) {
    const spoken_time limit = time_for(&self->view, t * (1 - 1e-4));
    if (error)
        append(error->message, sizeof error->message, ". The run is inside %s up to t = %.5g %s",
               self->view.amplitudes == KERRNIT_EXACT ? "that range" : "the table", limit.value,
               limit.unit);
}

static kerrnit_status find_all_n(const spectra_request *request, voice_spectrum *spectra,
                                 kerrnit_error *error) {
    return request->view->amplitudes == KERRNIT_EXACT
               ? exact_spectra(request, spectra, error)
               : amplitude_table_spectra(request->view->table, request, spectra, error);
}

/* A single mode is the U of its own harmonic's voice, or the V of the opposite one's. */
static bool is_mirrored(kerrnit_single_mode mode) {
    return harmonic_sign((harmonic){mode.m, mode.k, mode.n}) < 0;
}

static harmonic voice_of_mode(kerrnit_single_mode mode) {
    const harmonic own = {mode.m, mode.k, mode.n};
    return is_mirrored(mode) ? harmonic_opposite(own) : own;
}

/* Gives each spectrum a voice of zeros for each single mode. False if memory has run out. */
static bool add_silent_rows(const spectra_request *request, voice_spectrum *spectra) {
    harmonic_set all = {0};
    bool fits = true;
    for (size_t j = 0; fits && j < request->view->single_mode_count; j++)
        fits = harmonic_set_cover(&all, voice_of_mode(request->view->single_modes[j]), 1);
    for (size_t i = 0; i < request->count; i++)
        for (harmonic_cursor row = cursor_over(&all); fits && next_row(&row);)
            fits = spectrum_add_row(&spectra[i], row.index, row.left);
    harmonic_set_free(&all);
    return fits;
}

static void pick_modes(const kerrnit_waveform_parameters *view, int l, const voice_spectrum *of_l,
                       voice_spectrum *spectrum) {
    spectrum->mode_error = of_l->mode_error;
    for (size_t j = 0; j < view->single_mode_count; j++) {
        const kerrnit_single_mode mode = view->single_modes[j];
        const voice found = mode.l == l ? spectrum_voice(of_l, voice_of_mode(mode)) : (voice){0};
        voice *sum =
            &spectrum->voices[harmonic_set_find(&spectrum->harmonics, voice_of_mode(mode))];
        if (is_mirrored(mode))
            sum->V += found.V;
        else
            sum->U += found.U;
    }
}

/* Writes the (l, m) of one l that the single modes have, and returns their number. */
static size_t single_harmonics(const kerrnit_waveform_parameters *view, int l,
                               kerrnit_mode *modes) {
    bool listed[2 * MODE_L_LIMIT + 1] = {0};
    size_t count = 0;
    for (const kerrnit_single_mode *mode = view->single_modes;
         mode < view->single_modes + view->single_mode_count; mode++)
        if (mode->l == l && !listed[l + mode->m]) {
            listed[l + mode->m] = true;
            modes[count++] = (kerrnit_mode){l, mode->m};
        }
    return count;
}

/* A voice holds all its l together, so each l takes a look-up of its own. */
static kerrnit_status find_single_modes(spectra_request request, voice_spectrum *spectra,
                                        kerrnit_error *error) {
    const kerrnit_waveform_parameters *all = request.view;
    voice_spectrum *found = calloc(request.count + 1, sizeof *found);
    kerrnit_status status =
        found && add_silent_rows(&request, spectra) ? KERRNIT_OK : out_of_memory(error);
    for (int l = 2; status == KERRNIT_OK && l <= MODE_L_LIMIT; l++) {
        kerrnit_mode modes[2 * MODE_L_LIMIT + 1];
        kerrnit_waveform_parameters view = *all;
        view.modes = modes;
        view.mode_count = single_harmonics(all, l, modes);
        if (view.mode_count == 0)
            continue;
        request.view = &view;
        status = find_all_n(&request, found, error);
        for (size_t i = 0; i < request.count; i++) {
            pick_modes(all, l, &found[i], &spectra[i]);
            spectrum_free(&found[i]);
        }
    }
    free(found);
    return status;
}

kerrnit_status spectra_find(spectra_source *self, size_t count, const kerrnit_orbit *orbits,
                            voice_spectrum *spectra, kerrnit_error *error) {
    /* The solver's own refusal might come after minutes of other orbits. */
    for (size_t i = 0; i < count; i++)
        TRY(spectra_check(self, orbits[i], error));
    const spectra_request request = {count,       orbits,        &self->view,
                                     self->floor, self->threads, &self->stop};
    return self->view.single_mode_count > 0 ? find_single_modes(request, spectra, error)
                                            : find_all_n(&request, spectra, error);
}

double warn_of_weak_modes(const spectra_source *self, mode_errors errors,
                          char warning[WARNING_SIZE]) {
    double seen = harmonics_power(self->view.theta, self->view.mode_count, self->view.modes);
    kerrnit_mode modes[2 * MODE_L_LIMIT + 1];
    for (int l = 2; self->view.single_mode_count > 0 && l <= MODE_L_LIMIT; l++)
        seen += harmonics_power(self->view.theta, single_harmonics(&self->view, l, modes), modes);
    const double square = seen * errors.square;
    if (!(square > WEAK_MODE_ERROR * WEAK_MODE_ERROR * errors.power))
        return 0;
    const double error = sqrt(square / fmax(errors.power, square));
    const bool is_exact = self->view.amplitudes == KERRNIT_EXACT;
    snprintf(warning, WARNING_SIZE, "the chosen modes are too weak for %s, and may err by %.3g%%%s",
             is_exact ? "the solver's tolerance" : "the amplitude table", 100 * error,
             is_exact ? "" : ": use exact amplitudes");
    return error;
}
