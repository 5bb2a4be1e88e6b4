#include "common/math/root.h"

#include <math.h>

/* Chandrupatla's method (Advances in Engineering Software 28, 145): inverse quadratic interpolation
   where three points allow it, and bisection elsewhere. */
static double next_fraction(root_point a, root_point b, root_point c) {
    const double xi = (a.x - b.x) / (c.x - b.x), phi = (a.f - b.f) / (c.f - b.f);
    if (!(phi * phi < xi && (1 - phi) * (1 - phi) < 1 - xi))
        return 0.5;
    return a.f / (b.f - a.f) * c.f / (b.f - c.f) +
           (c.x - a.x) / (b.x - a.x) * a.f / (c.f - a.f) * b.f / (c.f - b.f);
}

root_point find_root(double (*f)(void *context, double x), void *context, root_point a,
                     root_point b, double tolerance) {
    if (a.f == 0 || b.f == 0)
        return a.f == 0 ? a : b;
    const int wanted_side = a.f > 0;
    double fraction = isfinite(a.f - b.f) ? a.f / (a.f - b.f) : 0.5;
    for (int iteration = 0; iteration < 200 && fabs(b.x - a.x) > tolerance; iteration++) {
        const double margin = 0.5 * tolerance / fabs(b.x - a.x);
        root_point trial = {.x = a.x + fmin(fmax(fraction, margin), 1 - margin) * (b.x - a.x)};
        trial.f = f(context, trial.x);
        if (trial.f == 0 || isnan(trial.f))
            return trial;
        root_point dropped = a;
        if ((trial.f > 0) != (a.f > 0)) {
            dropped = b;
            b = a;
        }
        a = trial;
        fraction = next_fraction(a, b, dropped);
    }
    return (a.f > 0) == wanted_side ? a : b;
}
