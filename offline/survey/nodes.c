#include "offline/survey/nodes.h"

#include "common/geodesic/equatorial.h"

survey_orbit survey_orbit_at_u(double a, double u, double e) {
    return (survey_orbit){a, u, e, equatorial_separatrix(a, e).v * (1 + exp(u))};
}

survey_orbit survey_orbit_at_p(double a, double p, double e) {
    return (survey_orbit){a, log(p / equatorial_separatrix(a, e).v - 1), e, p};
}

/* From 0 to 1. */
static double lobatto_share(size_t node, double nodes) {
    return (1 - cos(M_PI * ((double)node / (nodes - 1)))) / 2;
}

static double between(double least, double largest, double share) {
    return least * (1 - share) + largest * share;
}

/* The ends are exact, whatever the variable. */
static double exact_at_ends(survey_axis axis, double share, double value) {
    return share == 0 ? axis.least : share == 1 ? axis.largest : value;
}

double axis_spin(survey_axis axis, size_t node) {
    const double share = lobatto_share(node, axis.nodes);
    return exact_at_ends(axis, share,
                         1 - pow(between(cbrt(1 - axis.least), cbrt(1 - axis.largest), share), 3));
}

survey_orbit block_node(const survey_block *block, size_t number) {
    const size_t n_u = (size_t)block->y.nodes, n_e = (size_t)block->e.nodes;

    const double in_u = lobatto_share(number / n_e % n_u, block->y.nodes);
    const double in_e = lobatto_share(number % n_e, block->e.nodes);

    const double u = between(u_of_y(block->y.largest), u_of_y(block->y.least), in_u);
    const double base = block->e.least + exp(u);
    const double e =
        block->e.least + base * expm1(in_e * log1p((block->e.largest - block->e.least) / base));
    return survey_orbit_at_u(axis_spin(block->a, number / n_e / n_u), u,
                             exact_at_ends(block->e, in_e, e));
}

void block_variables(const survey_block *block, survey_orbit orbit, double variables[AXES]) {
    const double first_a = cbrt(1 - block->a.least), first_u = u_of_y(block->y.largest);
    const double base = block->e.least + exp(orbit.u);
    variables[AXIS_A] =
        2 * (cbrt(1 - orbit.a) - first_a) / (cbrt(1 - block->a.largest) - first_a) - 1;
    variables[AXIS_U] = 2 * (orbit.u - first_u) / (u_of_y(block->y.least) - first_u) - 1;
    variables[AXIS_E] = 2 * log1p((orbit.e - block->e.least) / base) /
                            log1p((block->e.largest - block->e.least) / base) -
                        1;
}

/* By all values, so that the order does not depend on that of the files. */
static int compare_records(const void *first, const void *second) {
    const double *x = first, *y = second;
    for (size_t i = 0; i < sizeof(survey_record) / sizeof *x; i++) {
        const size_t at = i < 2 ? 1 - i : i;
        if (x[at] != y[at])
            return x[at] < y[at] ? -1 : 1;
    }
    return 0;
}

void survey_sort(survey_part *part) {
    if (part->record_count > 0)
        qsort(part->records, part->record_count, sizeof *part->records, compare_records);
}

/* Another machine's nodes may differ by a few roundings. */
static const double same_node = 1e-13;

const survey_record *survey_find(const survey_part *part, survey_quantity quantity,
                                 survey_orbit orbit) {
    size_t low = 0;
    for (size_t high = part->record_count; low < high;) {
        const size_t middle = (low + high) / 2;
        if (part->records[middle].p < orbit.p * (1 - same_node))
            low = middle + 1;
        else
            high = middle;
    }
    const survey_record *best = NULL;
    for (; low < part->record_count && part->records[low].p <= orbit.p * (1 + same_node); low++) {
        const survey_record *record = &part->records[low];
        if (fabs(record->a - orbit.a) > same_node || fabs(record->e - orbit.e) > same_node)
            continue;
        if (!best || (quantity == SURVEY_REDSHIFT ? record->redshift.error < best->redshift.error
                                                  : record->flux.error < best->flux.error))
            best = record;
    }
    return best;
}
