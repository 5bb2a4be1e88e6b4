/* A set of harmonics, each with a number by which an array holds its value. It has a row for each
   (m, k), which runs over one range of n. All zeros is an empty set. */
#ifndef KERRNIT_COMMON_VOICES_HARMONIC_SET_H
#define KERRNIT_COMMON_VOICES_HARMONIC_SET_H

#include "common/voices/harmonic.h"

typedef struct {
    harmonic first;
    int count;     /* of n; it may be 0 */
    size_t number; /* of the first */
} harmonic_row;

typedef struct {
    int first_m, first_k, ms, ks;
    harmonic_row *row; /* ms times ks of them, in the order of m and k */
    size_t count;      /* of the harmonics, once they are numbered */
} harmonic_set;

/* Widens a row to hold `count` harmonics from `first`, and gives it. NULL if memory has run out. */
harmonic_row *harmonic_set_cover(harmonic_set *self, harmonic first, int count);

/* Numbers the harmonics in order, from 0. */
void harmonic_set_number(harmonic_set *self);

void harmonic_set_free(harmonic_set *self);

/* NULL if the set has no such row. */
static inline harmonic_row *harmonic_set_row(const harmonic_set *self, int m, int k) {
    const unsigned i = (unsigned)m - (unsigned)self->first_m,
                   j = (unsigned)k - (unsigned)self->first_k;
    return i < (unsigned)self->ms && j < (unsigned)self->ks ? self->row + i * (size_t)self->ks + j
                                                            : NULL;
}

/* A harmonic's number, or SIZE_MAX. */
static inline size_t harmonic_set_find(const harmonic_set *self, harmonic index) {
    const harmonic_row *row = harmonic_set_row(self, index.m, index.k);
    const unsigned along = row ? (unsigned)index.n - (unsigned)row->first.n : 0;
    return row && along < (unsigned)row->count ? row->number + along : SIZE_MAX;
}

/* for (harmonic_cursor at = cursor_over(set); next_harmonic(&at);) visits each harmonic in order.
   With next_row in its place, it visits the first of each row that has any. */
typedef struct {
    harmonic index;
    size_t number;
    int left; /* in its row, with itself */
    int rows_left;
    const harmonic_row *next;
} harmonic_cursor;

static inline harmonic_cursor cursor_over(const harmonic_set *set) {
    return (harmonic_cursor){.rows_left = set->ms * set->ks, .next = set->row};
}

static inline bool next_row(harmonic_cursor *at) {
    while (at->rows_left-- > 0) {
        const harmonic_row *row = at->next++;
        if (row->count > 0) {
            *at = (harmonic_cursor){row->first, row->number, row->count, at->rows_left, at->next};
            return true;
        }
    }
    return false;
}

static inline bool next_harmonic(harmonic_cursor *at) {
    at->index.n++;
    at->number++;
    return --at->left > 0 || next_row(at);
}

#endif
