#include "common/sources/model_force.h"

#include <stdio.h>

#include "common/formats/h5_lock.h"
#include "common/formats/model_file.h"
#include "common/sources/shipped_data.h"
#include "common/text/words.h"

/* The file gsf-NAME.h5 holds each. */
static const struct {
    double a;
    const char *name;
} shipped[] = {{0.9, "prograde"}, {0, "schwarzschild"}, {-0.9, "retrograde"}};
enum { SHIPPED_COUNT = sizeof shipped / sizeof *shipped };

/* The shipped models other than a force's own. Each is read when an orbit first needs it. */
typedef struct {
    force_family base;
    const kerrnit_force *owner;
    bool hybrid;
    kerrnit_force *members[SHIPPED_COUNT];
} shipped_family;

kerrnit_status model_force_open(kerrnit_force *force, const char *path, bool hybrid,
                                kerrnit_error *error) {
    model_fit fit;
    kerrnit_status status = model_file_read_fit(path, &fit, error);
    const model_fit used = {fit.harmonics, fit.force,
                            hybrid ? fit.hybrid : (chebyshev_series){.count = 0}};
    const double a = fit.force.grid.axes[AXIS_A].least;
    if (status == KERRNIT_OK && a != force->info.a)
        status =
            bad_input(error, "a = %.15g, but %s is a model for a = %.15g", force->info.a, path, a);
    if (status == KERRNIT_OK)
        status = model_force_attach(force, &used, error);
    if (status == KERRNIT_OK)
        status = force_note_file(force, path, error);
    model_fit_free(&fit);
    return status;
}

static kerrnit_status find_node(double a, int *node, kerrnit_error *error) {
    char spins[64] = "";
    for (*node = 0; *node < SHIPPED_COUNT; ++*node) {
        if (shipped[*node].a == a)
            return KERRNIT_OK;
        append(spins, sizeof spins, "%s%g", *node ? ", " : "", shipped[*node].a);
    }
    return bad_input(error,
                     "no model ships for a = %.15g, only for a = %s; make one with 'mpirun "
                     "kerrnit-offline model configs/model-prograde.ini --set model.a=%.15g -o "
                     "model.h5', and give model.h5 as the force",
                     a, spins, a);
}

static kerrnit_status read_node(kerrnit_force *force, int node, bool hybrid, kerrnit_error *error) {
    char name[32], path[SHIPPED_PATH_SIZE];
    snprintf(name, sizeof name, "gsf-%s.h5", shipped[node].name);
    TRY(shipped_data_find(name, path, error));
    return model_force_open(force, path, hybrid, error);
}

static kerrnit_status read_member(shipped_family *self, int node, kerrnit_error *error) {
    kerrnit_force *member;
    TRY(force_allocate(self->owner->spec, shipped[node].a, self->owner->info.part, &member, error));
    const kerrnit_status status = read_node(member, node, self->hybrid, error);
    if (status == KERRNIT_OK)
        self->members[node] = member;
    else
        kerrnit_force_close(member);
    return status;
}

static kerrnit_status find_member(force_family *base, double a, const kerrnit_force **found,
                                  kerrnit_error *error) {
    shipped_family *self = (shipped_family *)base;
    int node;
    TRY(find_node(a, &node, error));
    HOLD_H5_LOCK;
    const kerrnit_status status = self->members[node] ? KERRNIT_OK : read_member(self, node, error);
    *found = self->members[node];
    return status;
}

static void close_family(force_family *base) {
    shipped_family *self = (shipped_family *)base;
    for (int node = 0; node < SHIPPED_COUNT; node++)
        kerrnit_force_close(self->members[node]);
    free(self);
}

kerrnit_status shipped_force_open(kerrnit_force *force, bool hybrid, kerrnit_error *error) {
    int node;
    TRY(find_node(force->info.a, &node, error));
    TRY(read_node(force, node, hybrid, error));
    shipped_family *family = malloc(sizeof *family);
    if (!family)
        return out_of_memory(error);
    *family =
        (shipped_family){.base = {find_member, close_family}, .owner = force, .hybrid = hybrid};
    force->family = &family->base;
    return KERRNIT_OK;
}
