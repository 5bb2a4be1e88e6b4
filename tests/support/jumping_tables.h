/* The shipped tables, with a surface at which the elements jump, as they do at a resonance. */
#ifndef KERRNIT_TESTS_JUMPING_TABLES_H
#define KERRNIT_TESTS_JUMPING_TABLES_H

#include "online/tables/tables.h"
#include "tests/support/check.h"

/* Where the surface lies, and the changes of u and of ln e. */
typedef struct {
    double u, u_change, e_fraction;
} test_jump;

static struct {
    test_jump jump;
    const tables_methods *plain;
    tables_methods tables;
    term_source_methods source;
} jumping;

static inline double jumping_surface(term_source *self, int index, orbit_place place, triple phases,
                                     double mass_ratio, double jump[ELEMENT_COUNT]) {
    (void)self, (void)index, (void)phases, (void)mass_ratio;
    jump[ELEMENT_U] = jumping.jump.u_change;
    jump[ELEMENT_E] = jumping.jump.e_fraction * place.e;
    jump[ELEMENT_X] = 0;
    return jumping.jump.u - place.u;
}

static inline kerrnit_status jumping_bind(const kerrnit_tables *self, kerrnit_orbit orbit,
                                          kerrnit_term_choice choice, term_source **source,
                                          kerrnit_error *error) {
    TRY(jumping.plain->bind(self, orbit, choice, source, error));
    if (!jumping.source.surface) {
        jumping.source = *(*source)->methods;
        jumping.source.surface = jumping_surface;
    }
    (*source)->methods = &jumping.source;
    (*source)->surfaces = 1;
    return KERRNIT_OK;
}

/* All such tables share the latest jump. Close them as any others. */
static inline kerrnit_tables *tables_with_jump(test_jump jump) {
    kerrnit_error error;
    kerrnit_tables *tables;
    assert_ok(kerrnit_tables_open_shipped(&tables, &error), error);
    jumping.jump = jump;
    jumping.plain = tables->methods;
    jumping.tables = *tables->methods;
    jumping.tables.bind = jumping_bind;
    tables->methods = &jumping.tables;
    return tables;
}

#endif
