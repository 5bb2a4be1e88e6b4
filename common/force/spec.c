/* Turns the text that names a force into that force. */
#include <strings.h>

#include "common/model/model.h"
#include "common/text/words.h"

/* What follows the prefix, or NULL. */
static const char *after_prefix(const char *text, const char *prefix) {
    return strncasecmp(text, prefix, strlen(prefix)) == 0 ? text + strlen(prefix) : NULL;
}

static kerrnit_status open_by_spec(kerrnit_force *force, const char *spec, kerrnit_error *error) {
    if (strcasecmp(spec, "analytic") == 0)
        return analytic_force_open(force);
    const char *folder = after_prefix(spec, "lorenz:");
    if (folder)
        return lorenz_force_open(force, folder, error);
    if (strcasecmp(spec, "gsf") == 0 || strcasecmp(spec, "gsf-plain") == 0)
        return shipped_force_open(force, strcasecmp(spec, "gsf") == 0, error);
    const char *plain = after_prefix(spec, "plain:");
    if (plain || has_extension(spec, ".h5") || has_extension(spec, ".hdf5"))
        return model_force_open(force, plain ? plain : spec, !plain, error);
    return bad_input(error,
                     "'%.200s' is not a force: use gsf, gsf-plain, FILE.h5, plain:FILE.h5, "
                     "lorenz:DIR or analytic",
                     spec);
}

kerrnit_status kerrnit_force_open(const char *spec, double a, kerrnit_part part,
                                  kerrnit_force **force, kerrnit_error *error) {
    TRY(force_allocate(spec, a, part, force, error));
    const kerrnit_status status = open_by_spec(*force, spec, error);
    if (status != KERRNIT_OK) {
        kerrnit_force_close(*force);
        *force = NULL;
    }
    return status;
}
