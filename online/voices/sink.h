/* Where sums of voices go. */
#ifndef KERRNIT_ONLINE_VOICES_SINK_H
#define KERRNIT_ONLINE_VOICES_SINK_H

#include <stddef.h>

/* Sample i gives re[i stride] = re_scale Re(sum), and likewise im, unless that is NULL. */
typedef struct {
    double *re, *im;
    size_t stride;
    double re_scale, im_scale;
} sample_sink;

static inline sample_sink sink_after(sample_sink self, size_t samples) {
    self.re += samples * self.stride;
    if (self.im)
        self.im += samples * self.stride;
    return self;
}

static inline void sink_put(const sample_sink *self, size_t index, double re, double im) {
    self->re[index * self->stride] = self->re_scale * re;
    if (self->im)
        self->im[index * self->stride] = self->im_scale * im;
}

/* Some samples: at `times`, or if that is NULL the even ones from `first`. The sink starts at them.
 */
typedef struct {
    size_t first, count;
    const double *times;
    sample_sink sink;
} sample_range;

#endif
