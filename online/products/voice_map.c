#include "online/products/voice_map.h"

#include <limits.h>

bool voice_map_fill(voice_map *self, const section *voices, triple omega) {
    voice_map_free(self);
    self->voice = malloc((voices->voices + 1) * sizeof *self->voice);
    if (!self->voice)
        return false;
    int least_n = INT_MAX, most_n = INT_MIN;
    for (size_t i = 0; i < voices->voices; i++) {
        harmonic one = section_harmonic(voices, i);
        if (harmonic_dot(one, omega) < 0)
            one = harmonic_opposite(one);
        if (!harmonic_set_cover(&self->all, one, 1))
            return false;
        least_n = one.n < least_n ? one.n : least_n;
        most_n = one.n > most_n ? one.n : most_n;
        self->voice[i] = one;
        self->span = (harmonic){self->all.ms - 1, self->all.ks - 1, most_n - least_n};
    }
    harmonic_set_number(&self->all);
    self->place = calloc(self->all.count + 1, sizeof *self->place);
    for (size_t i = 0; self->place && i < voices->voices; i++)
        self->place[harmonic_set_find(&self->all, self->voice[i])] = (uint32_t)i + 1;
    return self->place;
}

void voice_map_free(voice_map *self) {
    free(self->voice);
    harmonic_set_free(&self->all);
    free(self->place);
    *self = (voice_map){0};
}
