/* Turns the text that names a force into that force. */
#include <strings.h>

#include "common/sources/model_force.h"
#include "common/text/words.h"

/* What follows the word that the spec starts with, or NULL. A word that ends in no colon must be
   the whole spec. Results then name the force in lower case, however it was typed. */
static const char *after_word(kerrnit_force *force, const char *word) {
    const size_t length = strlen(word);
    if (strncasecmp(force->spec, word, length + (word[length - 1] != ':')) != 0)
        return NULL;
    memcpy(force->spec, word, length);
    return force->spec + length;
}

static kerrnit_status open_at_spin(const kerrnit_force *force, double a, kerrnit_force **opened,
                                   kerrnit_error *error) {
    return kerrnit_force_open(force->spec, a, force->info.part, opened, error);
}

static kerrnit_status open_by_spec(kerrnit_force *force, const char *spec, kerrnit_error *error) {
    if (after_word(force, "analytic"))
        return analytic_force_open(force);
    const char *folder = after_word(force, "lorenz:");
    if (folder)
        return lorenz_force_open(force, folder, error);
    const bool hybrid = after_word(force, "gsf");
    if (hybrid || after_word(force, "gsf-plain")) {
        force->open_at_spin = open_at_spin;
        return shipped_force_open(force, hybrid, error);
    }
    const char *plain = after_word(force, "plain:");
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
