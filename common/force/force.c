#include "common/force/force.h"

#include <errno.h>

#include "common/io/same_file.h"
#include "common/threads/lock.h"

const char *kerrnit_part_name(kerrnit_part part) {
    static const char *const names[] = {"full", "dissipative", "conservative"};
    return (size_t)part < sizeof names / sizeof *names ? names[part] : NULL;
}

kerrnit_domain kerrnit_domain_defaults(void) {
    return (kerrnit_domain){.y_max = 1, .p_max = INFINITY, .e_max = 1};
}

kerrnit_status force_allocate(const char *spec, double a, kerrnit_part part, kerrnit_force **force,
                              kerrnit_error *error) {
    *force = NULL;
    TRY(spin_check(a, error));
    if (!kerrnit_part_name(part))
        return bad_input(error, "part = %d is not full, dissipative or conservative", (int)part);
    const size_t spec_size = strlen(spec) + 1;
    kerrnit_force *made = *force = calloc(1, sizeof *made + spec_size);
    if (!made)
        return out_of_memory(error);
    pthread_mutex_init(&made->opening, NULL);
    memcpy(made->spec, spec, spec_size);
    made->info = (kerrnit_force_info){
        .spec = made->spec, .a = a, .part = part, .domain = kerrnit_domain_defaults()};
    return KERRNIT_OK;
}

/* NOLINTNEXTLINE(misc-no-recursion): only a few spins ship */
void kerrnit_force_close(kerrnit_force *force) {
    if (!force)
        return;
    if (force->data && force->methods && force->methods->close)
        force->methods->close(force->data);
    else
        free(force->data);
    kerrnit_force_close(force->next_spin);
    pthread_mutex_destroy(&force->opening);
    for (int i = 0; i < FORCE_FILE_LIMIT; i++)
        free(force->files[i]);
    free(force);
}

kerrnit_status force_at_spin(const kerrnit_force *force, double a, const kerrnit_force **found,
                             kerrnit_error *error) {
    *found = force;
    TRY(spin_check(a, error));
    if (a == force->info.a || force->covers_every_spin)
        return KERRNIT_OK;
    if (!force->open_at_spin)
        return bad_input(error, "a = %.15g, but the force %.200s is for a = %.15g", a, force->spec,
                         force->info.a);
    kerrnit_force *first = (kerrnit_force *)force, **place = &first->next_spin;
    lock_take(&first->opening);
    while (*place && (*place)->info.a != a)
        place = &(*place)->next_spin;
    const kerrnit_status status = *place ? KERRNIT_OK : force->open_at_spin(force, a, place, error);
    *found = *place;
    lock_release(&first->opening);
    return status;
}

kerrnit_status force_note_file(kerrnit_force *force, const char *path, kerrnit_error *error) {
    char **place = force->files;
    for (; place < force->files + FORCE_FILE_LIMIT && *place; place++)
        if (strcmp(*place, path) == 0)
            return KERRNIT_OK;
    if (place == force->files + FORCE_FILE_LIMIT)
        return failure(error, "a force is read from at most %d files", FORCE_FILE_LIMIT);
    *place = realpath(path, NULL); /* the working folder may change */
    return *place || errno != ENOMEM ? KERRNIT_OK : out_of_memory(error);
}

kerrnit_status refuse_output_onto_force(const char *output, const kerrnit_force *force,
                                        kerrnit_error *error) {
    for (int i = 0; i < FORCE_FILE_LIMIT; i++)
        TRY(refuse_output_onto_input(output, force->files[i], error));
    return KERRNIT_OK;
}

kerrnit_force_info kerrnit_force_describe(const kerrnit_force *force) {
    return force->info;
}

const char *kerrnit_force_warning(const kerrnit_force *force, size_t index) {
    return index == 0 && force->methods->warning ? force->methods->warning(force) : NULL;
}

static kerrnit_status sample_in_lanes(const kerrnit_force *force, const equatorial_orbit *orbit,
                                      const void *workspace, size_t count, const double *q_r,
                                      kerrnit_acceleration *acceleration, kerrnit_error *error) {
    equatorial_points points;
    for (size_t lane = 0; lane < LANES; lane++) {
        const double q = q_r[lane < count ? lane : 0];
        if (!isfinite(q))
            return bad_input(error, "q_r = %g is not a finite angle", q);
        points.cos_q[lane] = cos(q);
        points.sin_q[lane] = sin(q);
    }
    equatorial_points_locate(orbit, &points);
    force_samples samples;
    force->methods->sample(force, orbit, workspace, &points, &samples);
    const lanes a_t = force_a_t(&points, &samples).v;
    for (size_t lane = 0; lane < LANES && lane < count; lane++) {
        if (!isfinite(a_t[lane]))
            return failure(error, "the force is not finite at p = %.15g, e = %.15g", orbit->p.v,
                           orbit->e.v);
        acceleration[lane] = (kerrnit_acceleration){
            .a_t = a_t[lane], .a_r = samples.a_r.v[lane], .a_phi = samples.a_phi.v[lane]};
    }
    return KERRNIT_OK;
}

kerrnit_status kerrnit_force_sample(const kerrnit_force *force, double p, double e, size_t count,
                                    const double *q_r, kerrnit_acceleration *acceleration,
                                    kerrnit_error *error) {
    const kerrnit_orbit elements = {force->info.a, p, e, 1};
    TRY(domain_check(&force->info.domain, "the force's domain", elements, error));
    equatorial_orbit orbit;
    equatorial_orbit_of(elements, &orbit);
    void *workspace = force_workspace(force);
    if (!workspace)
        return out_of_memory(error);
    force_prepare(force, &orbit, workspace);
    kerrnit_status status = KERRNIT_OK;
    for (size_t done = 0; done < count && status == KERRNIT_OK; done += LANES)
        status = sample_in_lanes(force, &orbit, workspace, count - done, q_r + done,
                                 acceleration + done, error);
    free(workspace);
    return status;
}
