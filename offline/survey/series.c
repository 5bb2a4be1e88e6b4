#include "offline/survey/series.h"

#include <math.h>

/* The discrete cosine transform of Lobatto points that run from -1 to 1. */
static void transform(double *values, int count, size_t stride, const double *cosines) {
    const int last = count - 1;
    double given[SURVEY_NODES_LIMIT];
    for (int i = 0; i < count; i++)
        given[i] = values[(size_t)(last - i) * stride] * (i == 0 || i == last ? 0.5 : 1);
    for (int k = 0; k < count; k++) {
        double sum = 0;
        for (int i = 0; i < count; i++)
            sum += given[i] * cosines[i * k % (2 * last)];
        values[(size_t)k * stride] = sum * (k == 0 || k == last ? 1.0 : 2.0) / last;
    }
}

void series_interpolate(const survey_block *block, double *values) {
    size_t stride = 1;
    for (int axis = AXES - 1; axis >= 0; axis--) {
        const int count = block_nodes(block, axis);
        if (count == 1)
            continue;
        double cosines[2 * SURVEY_NODES_LIMIT] = {0};
        for (int i = 0; i < 2 * (count - 1); i++)
            cosines[i] = cos(M_PI * i / (count - 1));
        for (size_t first = 0; first < block_size(block); first++)
            if (first / stride % (size_t)count == 0)
                transform(values + first, count, stride, cosines);
        stride *= (size_t)count;
    }
}

void series_truncate(const survey_block *block, const int terms[AXES], double *coefficients) {
    size_t stride = 1;
    for (int axis = AXES - 1; axis >= 0; axis--) {
        const size_t count = (size_t)block_nodes(block, axis);
        for (size_t i = 0; terms[axis] > 0 && i < block_size(block); i++)
            if (i / stride % count >= (size_t)terms[axis])
                coefficients[i] = 0;
        stride *= count;
    }
}

double series_evaluate(const survey_block *block, const double *coefficients, survey_orbit orbit) {
    double variables[AXES], T[AXES][SURVEY_NODES_LIMIT], in_e[SURVEY_NODES_LIMIT];
    block_variables(block, orbit, variables);
    for (int axis = 0; axis < AXES; axis++)
        chebyshev_values(variables[axis], block_nodes(block, axis), T[axis]);
    const int n_e = block_nodes(block, AXIS_E);
    for (int k = 0; k < n_e; k++)
        in_e[k] = 0;
    for (int i = 0; i < block_nodes(block, AXIS_A); i++)
        for (int j = 0; j < block_nodes(block, AXIS_U); j++, coefficients += n_e) {
            const double factor = T[AXIS_A][i] * T[AXIS_U][j];
            for (int k = 0; k < n_e; k++)
                in_e[k] += factor * coefficients[k];
        }
    double sum = 0;
    for (int k = 0; k < n_e; k++)
        sum += in_e[k] * T[AXIS_E][k];
    return sum;
}
