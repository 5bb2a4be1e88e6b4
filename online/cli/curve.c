#include "online/cli/curve.h"

/* Makes `pair` the lowest and the highest of itself and a later point, in their order. */
static void widen(curve_point pair[2], curve_point point) {
    const int low = pair[1].y < pair[0].y;
    if (point.y < pair[low].y)
        pair[0] = pair[1 - low];
    else if (point.y > pair[1 - low].y)
        pair[0] = pair[low];
    else
        return;
    pair[1] = point;
}

static void thin(curve *self) {
    for (size_t i = 0; i < self->kept; i += 4) {
        curve_point *pair = &self->points[i / 2];
        pair[0] = self->points[i];
        pair[1] = self->points[i + 1];
        widen(pair, self->points[i + 2]);
        widen(pair, self->points[i + 3]);
    }
    self->kept /= 2;
    self->thinnings++;
}

static void add_to_envelope(curve *self, curve_point point) {
    if (self->seen == (size_t)CURVE_CAPACITY << self->thinnings)
        thin(self);
    if (self->seen % ((size_t)2 << self->thinnings) < 2)
        self->points[self->kept++] = point;
    else
        widen(&self->points[self->kept - 2], point);
}

void curve_add(curve *self, curve_point point) {
    if (self->seen == 0)
        self->first = point;
    self->last = point;
    if (self->span == PLOT_WHOLE)
        add_to_envelope(self, point);
    else if (self->kept < CURVE_CLOSE_UP)
        self->points[self->kept++] = point;
    else if (self->span == PLOT_END)
        self->points[self->seen % CURVE_CLOSE_UP] = point;
    self->seen++;
}

size_t curve_length(const curve *self) {
    return self->thinnings > 0 ? self->kept + 2 : self->kept;
}

curve_point curve_at(const curve *self, size_t index) {
    if (self->span == PLOT_END)
        return self->points[(self->seen + index) % self->kept];
    if (self->thinnings == 0)
        return self->points[index];
    if (index == 0)
        return self->first;
    return index > self->kept ? self->last : self->points[index - 1];
}
