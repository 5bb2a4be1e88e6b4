/* The sum of two forces, or a force times a number. */
#include <stdio.h>

#include "common/force/force.h"

/* Forces call their terms recursively, so this bounds the stack, and the work of one sample. */
enum { PART_LIMIT = 256, WORKSPACE_ALIGNMENT = 64 };

typedef struct {
    const kerrnit_force *force;
    double weight;
    size_t offset; /* of its workspace */
} term;

typedef struct {
    force_methods methods;
    int count, parts; /* of its own terms, and of all the forces that make it up */
    term terms[2];
    char description[512];
} combination;

static void prepare(const kerrnit_force *force, const equatorial_orbit *orbit, void *workspace) {
    const combination *self = force->data;
    for (const term *one = self->terms; one < self->terms + self->count; one++)
        force_prepare(one->force, orbit, (char *)workspace + one->offset);
}

HOT_KERNEL static void sample(const kerrnit_force *force, const equatorial_orbit *orbit,
                              const void *workspace, const equatorial_points *points,
                              force_samples *samples) {
    const combination *self = force->data;
    *samples = (force_samples){0};
    for (const term *one = self->terms; one < self->terms + self->count; one++) {
        force_samples own = {0};
        one->force->methods->sample(one->force, orbit, (const char *)workspace + one->offset,
                                    points, &own);
        samples->a_r = add(samples->a_r, scale(one->weight, own.a_r));
        samples->a_phi = add(samples->a_phi, scale(one->weight, own.a_phi));
    }
}

static point_acceleration at_point(const kerrnit_force *force, const phase_space_point *point) {
    const combination *self = force->data;
    point_acceleration sum = {0};
    for (const term *one = self->terms; one < self->terms + self->count; one++) {
        const point_acceleration own = one->force->methods->at_point(one->force, point);
        sum.a_t += one->weight * own.a_t;
        sum.a_r += one->weight * own.a_r;
        sum.a_theta += one->weight * own.a_theta;
        sum.a_phi += one->weight * own.a_phi;
    }
    return sum;
}

static void time_shift(const kerrnit_force *force, const equatorial_orbit *orbit,
                       const equatorial_points *points, lanes *alpha) {
    const combination *self = force->data;
    *alpha = (lanes){0};
    for (const term *one = self->terms; one < self->terms + self->count; one++) {
        lanes own = {0};
        if (one->force->methods->time_shift)
            one->force->methods->time_shift(one->force, orbit, points, &own);
        *alpha += one->weight * own;
    }
}

static const char *warning(const kerrnit_force *force) {
    const combination *self = force->data;
    const char *first = kerrnit_force_warning(self->terms[0].force, 0);
    return first || self->count == 1 ? first : kerrnit_force_warning(self->terms[1].force, 0);
}

static kerrnit_status combine(const term *terms, int count, double a, kerrnit_force **force,
                              kerrnit_error *error);

static kerrnit_status open_at_spin(const kerrnit_force *force, double a, kerrnit_force **opened,
                                   kerrnit_error *error) {
    const combination *self = force->data;
    term terms[2] = {self->terms[0], self->terms[1]};
    for (int i = 0; i < self->count; i++)
        TRY(force_at_spin(terms[i].force, a, &terms[i].force, error));
    return combine(terms, self->count, a, opened, error);
}

static kerrnit_status add_term(kerrnit_force *force, term added, kerrnit_error *error) {
    combination *self = force->data;
    const kerrnit_force *part = added.force;
    self->parts += part->methods->prepare == prepare ? ((combination *)part->data)->parts : 1;
    if (self->parts > PART_LIMIT)
        return bad_input(error, "a force is made of at most %d sums, multiples and terms",
                         PART_LIMIT);
    added.offset = force->workspace_size;
    force->workspace_size += (part->workspace_size / WORKSPACE_ALIGNMENT + 1) * WORKSPACE_ALIGNMENT;
    self->terms[self->count++] = added;
    if (part->methods->time_shift)
        self->methods.time_shift = time_shift;
    force->info.domain = domain_overlap(force->info.domain, part->info.domain);
    force->confined = force->confined || part->confined;
    force->covers_every_spin = force->covers_every_spin && part->covers_every_spin;
    for (int i = 0; i < FORCE_FILE_LIMIT && part->files[i]; i++)
        TRY(force_note_file(force, part->files[i], error));
    return KERRNIT_OK;
}

static void join(const term *terms, int count, const char *first, const char *last, char *text,
                 size_t size) {
    if (count == 1)
        snprintf(text, size, "%g * (%.200s)", terms->weight, first);
    else
        snprintf(text, size, "(%.200s) + (%.200s)", first, last);
}

static kerrnit_status fill(kerrnit_force *force, const term *terms, int count,
                           kerrnit_error *error) {
    combination *self = force->data = malloc(sizeof *self);
    if (!self)
        return out_of_memory(error);
    *self = (combination){
        .methods = {.prepare = prepare, .sample = sample, .at_point = at_point, .warning = warning},
        .parts = 1};
    join(terms, count, terms->force->info.description, terms[count - 1].force->info.description,
         self->description, sizeof self->description);
    force->methods = &self->methods;
    force->open_at_spin = open_at_spin;
    force->info.description = self->description;
    force->info.domain.inclined = force->covers_every_spin = true;
    for (int i = 0; i < count; i++)
        TRY(add_term(force, terms[i], error));
    if (force->info.domain.y_min >= force->info.domain.y_max)
        return bad_input(error, "the two forces have no range of y in common");
    return KERRNIT_OK;
}

static kerrnit_status combine(const term *terms, int count, double a, kerrnit_force **force,
                              kerrnit_error *error) {
    const kerrnit_force_info *first = &terms->force->info, *last = &terms[count - 1].force->info;
    char spec[512];
    join(terms, count, first->spec, last->spec, spec, sizeof spec);
    kerrnit_force *made;
    TRY(force_allocate(spec, a, first->part == last->part ? first->part : KERRNIT_FULL, &made,
                       error));
    const kerrnit_status status = fill(made, terms, count, error);
    if (status == KERRNIT_OK)
        *force = made;
    else
        kerrnit_force_close(made);
    return status;
}

kerrnit_status kerrnit_force_sum(const kerrnit_force *first, const kerrnit_force *second,
                                 kerrnit_force **sum, kerrnit_error *error) {
    *sum = NULL;
    if (first->info.a != second->info.a)
        return bad_input(
            error, "a sum needs forces of one spin, and these are for a = %.15g and a = %.15g",
            first->info.a, second->info.a);
    const term terms[] = {{.force = first, .weight = 1}, {.force = second, .weight = 1}};
    return combine(terms, 2, first->info.a, sum, error);
}

kerrnit_status kerrnit_force_scale(const kerrnit_force *force, double factor,
                                   kerrnit_force **scaled, kerrnit_error *error) {
    *scaled = NULL;
    if (!isfinite(factor))
        return bad_input(error, "a force's factor must be finite, and not %g", factor);
    return combine(&(term){.force = force, .weight = factor}, 1, force->info.a, scaled, error);
}
