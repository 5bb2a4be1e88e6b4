#include "common/sources/model_force.h"

#include <stdio.h>

#include "common/formats/model_file.h"
#include "common/sources/shipped_data.h"
#include "common/text/words.h"

/* The file gsf-NAME.h5 holds each. */
static const struct {
    double a;
    const char *name;
} shipped[] = {{0.9, "prograde"}, {0, "schwarzschild"}, {-0.9, "retrograde"}};
enum { SHIPPED_COUNT = sizeof shipped / sizeof *shipped };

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

kerrnit_status shipped_force_open(kerrnit_force *force, bool hybrid, kerrnit_error *error) {
    int node;
    TRY(find_node(force->info.a, &node, error));
    char name[32], path[SHIPPED_PATH_SIZE];
    snprintf(name, sizeof name, "gsf-%s.h5", shipped[node].name);
    TRY(shipped_data_find(name, path, error));
    return model_force_open(force, path, hybrid, error);
}
