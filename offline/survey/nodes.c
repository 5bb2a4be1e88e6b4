#include "offline/survey/nodes.h"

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
                                 orbit_place at) {
    const kerrnit_orbit orbit = orbit_at_place(at);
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
