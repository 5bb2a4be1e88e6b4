/* Finds a voice in a section by its harmonic. */
#ifndef KERRNIT_ONLINE_PRODUCTS_VOICE_MAP_H
#define KERRNIT_ONLINE_PRODUCTS_VOICE_MAP_H

#include "online/voices/section.h"

/* All zeros is an empty one. */
typedef struct {
    harmonic *voice; /* in the section's order */
    harmonic span;   /* the most by which two of them differ in each index */
    harmonic_set all;
    uint32_t *place; /* 1 more than that in the section, or 0; by the number in `all` */
} voice_map;

/* The voices whose frequency is negative at omega count as their opposites. False if
   memory has run out. */
bool voice_map_fill(voice_map *self, const section *voices, triple omega);
void voice_map_free(voice_map *self);

/* The place of the voice that lies a step below voice i, or SIZE_MAX. */
static inline size_t voice_map_below(const voice_map *self, size_t i, harmonic step) {
    const size_t number = harmonic_set_find(&self->all, harmonic_minus(self->voice[i], step));
    return number == SIZE_MAX ? SIZE_MAX : (size_t)self->place[number] - 1;
}

#endif
