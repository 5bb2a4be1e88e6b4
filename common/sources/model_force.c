/* Opens a model's file as a force, and finds the models that ship. */
#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier): for dladdr */
#include <dlfcn.h>
#include <libgen.h>
#include <limits.h>
#include <stdio.h>
#include <unistd.h>

#include "common/formats/model_file.h"
#include "common/text/words.h"

/* The file gsf-NAME.h5 holds each. */
static const struct {
    double a;
    const char *name;
} shipped[] = {{0.9, "prograde"}, {0, "schwarzschild"}, {-0.9, "retrograde"}};

kerrnit_status model_force_open(kerrnit_force *force, const char *path, bool hybrid,
                                kerrnit_error *error) {
    model_fit fit;
    kerrnit_status status = model_file_read_fit(path, &fit, error);
    model_fit used = fit;
    if (!hybrid)
        used.hybrid = NULL;
    if (status == KERRNIT_OK && fit.domain.a != force->info.a)
        status = bad_input(error, "a = %.15g, but %s is a model for a = %.15g", force->info.a, path,
                           fit.domain.a);
    if (status == KERRNIT_OK)
        status = model_force_attach(force, &used, error);
    if (status == KERRNIT_OK)
        status = force_note_file(force, path, error);
    free(fit.force);
    free(fit.hybrid);
    return status;
}

/* Looks for share/kerrnit/gsf-NAME.h5 in the folder of `binary` and in the three above it. */
static bool find_near(const char *binary, const char *name, char *path, size_t size) {
    char resolved[PATH_MAX];
    if (!realpath(binary, resolved))
        return false;
    char *folder = resolved;
    for (int level = 0; level < 4; level++) {
        folder = dirname(folder);
        snprintf(path, size, "%s/share/kerrnit/gsf-%s.h5", folder, name);
        if (access(path, F_OK) == 0)
            return true;
    }
    return false;
}

/* No path is compiled in, so that an installation can move. */
static kerrnit_status find_file(const char *name, char *path, size_t size, kerrnit_error *error) {
    const char *folder = getenv("KERRNIT_DATA_DIR");
    Dl_info library;
    if (folder && *folder)
        snprintf(path, size, "%s/gsf-%s.h5", folder, name);
    else if (!(dladdr(shipped, &library) && strchr(library.dli_fname, '/') &&
               find_near(library.dli_fname, name, path, size)) &&
             !find_near("/proc/self/exe", name, path, size))
        return failure(error,
                       "cannot find share/kerrnit/gsf-%s.h5 near the program; set "
                       "KERRNIT_DATA_DIR to the folder that holds it",
                       name);
    return KERRNIT_OK;
}

kerrnit_status shipped_force_open(kerrnit_force *force, bool hybrid, kerrnit_error *error) {
    char spins[64] = "", path[PATH_MAX + 64];
    for (size_t i = 0; i < sizeof shipped / sizeof *shipped; i++) {
        if (shipped[i].a == force->info.a) {
            TRY(find_file(shipped[i].name, path, sizeof path, error));
            return model_force_open(force, path, hybrid, error);
        }
        append(spins, sizeof spins, "%s%g", i ? ", " : "", shipped[i].a);
    }
    return bad_input(error,
                     "no model ships for a = %.15g, only for a = %s; make one with 'mpirun "
                     "kerrnit-offline model configs/model-prograde.ini --set model.a=%.15g -o "
                     "model.h5', and give model.h5 as the force",
                     force->info.a, spins, force->info.a);
}
