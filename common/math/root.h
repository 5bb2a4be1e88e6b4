/* A bracketed root. GSL's solvers allocate, and abort on a value that is not finite. */
#ifndef KERRNIT_COMMON_MATH_ROOT_H
#define KERRNIT_COMMON_MATH_ROOT_H

typedef struct {
    double x, f;
} root_point;

/* Narrows two points, at which f has opposite signs, to `tolerance` in x. Returns the end on the
   side of `a`, or an exact zero, or the first point at which f is NaN. */
root_point find_root(double (*f)(void *context, double x), void *context, root_point a,
                     root_point b, double tolerance);

#endif
