/* Turns the text that names a force into that force. */
#include <strings.h>

#include "common/force/force.h"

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
    return bad_input(error,
                     "'%s' is not a force: use gsf, gsf-plain, FILE.h5, plain:FILE.h5, lorenz:DIR "
                     "or analytic",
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
