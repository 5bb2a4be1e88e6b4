#include "online/voices/exact_spectra.h"

#include "common/threads/loop.h"

/* The amplitudes of one m, in the order of n. False if memory has run out. */
static bool add_row(const kerrnit_waveform_parameters *view, const kerrnit_amplitude *modes,
                    size_t count, voice_spectrum *spectrum) {
    const int m = modes->m, first_n = modes->n;
    int l_count = 1;
    for (size_t i = 0; i < count; i++)
        if (modes[i].l - least_l(m) >= l_count)
            l_count = modes[i].l - least_l(m) + 1;
    voice factors[l_count];
    if (!voice_factors(view, m, l_count, factors))
        return true;
    voice *row =
        spectrum_add_row(spectrum, (harmonic){m, 0, first_n}, modes[count - 1].n - first_n + 1);
    for (size_t i = 0; row && i < count; i++) {
        const double complex A = CMPLX(modes[i].re, modes[i].im);
        row[modes[i].n - first_n].U += A * factors[modes[i].l - least_l(m)].U;
        row[modes[i].n - first_n].V += A * factors[modes[i].l - least_l(m)].V;
    }
    return row;
}

typedef struct {
    const spectra_request *request;
    voice_spectrum *spectra;
} exact_job;

static bool repeats_first(const spectra_request *request, size_t index) {
    const kerrnit_orbit *orbits = request->orbits;
    return index > 0 && orbits[index].p == orbits->p && orbits[index].e == orbits->e &&
           orbits[index].x == orbits->x;
}

static kerrnit_status solve_orbit(void *context, loop_item item, kerrnit_error *error) {
    const exact_job *job = context;
    const spectra_request *request = job->request;
    if (repeats_first(request, item.index))
        return KERRNIT_OK;
    const kerrnit_orbit orbit = request->orbits[item.index];
    kerrnit_solver_options options = kerrnit_solver_defaults();
    /* The tolerance is relative to the largest mode, which has a small part of the power. */
    options.tolerance = sqrt(request->floor);
    options.should_stop = item.stop.should_stop;
    options.context = item.stop.context;
    kerrnit_amplitude *modes;
    size_t count;
    TRY_IN(kerrnit_amplitudes_solve(orbit, &options, &modes, &count, error), error,
           "exact amplitudes at p = %.8g, e = %.6g", orbit.p, orbit.e);
    /* Each mode under the tolerance is left out, and a harmonic has some ten of them. */
    voice_spectrum *spectrum = &job->spectra[item.index];
    for (size_t i = 0; i < count; i++)
        spectrum->mode_error =
            fmax(spectrum->mode_error, 3 * options.tolerance * hypot(modes[i].re, modes[i].im));
    bool added = true;
    for (size_t first = 0, last = 0; added && first < count; first = last) {
        while (last < count && modes[last].m == modes[first].m)
            last++;
        added = add_row(request->view, modes + first, last - first, spectrum);
    }
    kerrnit_amplitudes_free(modes);
    return added ? KERRNIT_OK : out_of_memory(error);
}

static bool copy_spectrum(const voice_spectrum *from, voice_spectrum *to) {
    to->mode_error = from->mode_error;
    for (harmonic_cursor row = cursor_over(&from->harmonics); next_row(&row);) {
        voice *voices = spectrum_add_row(to, row.index, row.left);
        if (!voices)
            return false;
        memcpy(voices, from->voices + row.number, (size_t)row.left * sizeof *voices);
    }
    return true;
}

kerrnit_status exact_spectra(const spectra_request *request, voice_spectrum *spectra,
                             kerrnit_error *error) {
    exact_job job = {request, spectra};
    TRY(shared_loop_run((shared_loop){"the waveform", request->count, solve_orbit, &job},
                        request->threads, request->stop, error));
    for (size_t i = 0; i < request->count; i++)
        if (repeats_first(request, i) && !copy_spectrum(spectra, &spectra[i]))
            return out_of_memory(error);
    return KERRNIT_OK;
}
