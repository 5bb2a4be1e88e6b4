#include "common/voices/harmonic_set.h"

/* Widens the range of `*count` numbers from `*first` to hold another. */
static void widen(int *first, int *count, int from, int more) {
    const int past = *count > 0 && *first + *count > from + more ? *first + *count : from + more;
    *first = *count > 0 && *first < from ? *first : from;
    *count = past - *first;
}

/* Widens the set to have this row, and gives it, or NULL. */
static harmonic_row *add_rows(harmonic_set *self, int m, int k) {
    harmonic_set wider = *self;
    widen(&wider.first_m, &wider.ms, m, 1);
    widen(&wider.first_k, &wider.ks, k, 1);
    wider.row = calloc((size_t)wider.ms * (size_t)wider.ks, sizeof *wider.row);
    if (!wider.row)
        return NULL;
    for (int i = self->first_m; i < self->first_m + self->ms; i++)
        memcpy(harmonic_set_row(&wider, i, self->first_k), harmonic_set_row(self, i, self->first_k),
               (size_t)self->ks * sizeof *self->row);
    free(self->row);
    *self = wider;
    return harmonic_set_row(&wider, m, k);
}

harmonic_row *harmonic_set_cover(harmonic_set *self, harmonic first, int count) {
    harmonic_row *row = harmonic_set_row(self, first.m, first.k);
    if (!row && !(row = add_rows(self, first.m, first.k)))
        return NULL;
    row->first = (harmonic){first.m, first.k, row->first.n};
    widen(&row->first.n, &row->count, first.n, count);
    return row;
}

void harmonic_set_number(harmonic_set *self) {
    self->count = 0;
    for (int i = 0; i < self->ms * self->ks; i++) {
        self->row[i].number = self->count;
        self->count += (size_t)self->row[i].count;
    }
}

void harmonic_set_free(harmonic_set *self) {
    free(self->row);
    *self = (harmonic_set){0};
}
