/* What the invariant tables hold: splines of the averaged terms, divided by known scales.
   docs/invariant.md has the reasons. */
#ifndef KERRNIT_COMMON_TABLES_INVARIANT_LAYOUT_H
#define KERRNIT_COMMON_TABLES_INVARIANT_LAYOUT_H

#include "common/averaging/terms.h"
#include "common/grid/boxes.h"
#include "common/grid/spline.h"

/* The terms that have splines, in the order of memory, and their names in files. */
static const struct {
    int term;
    const char *name;
} spline_terms[] = {
    {UPSILON_R, "upsilon_r"}, {UPSILON_T, "upsilon_t"},     {UPSILON_PHI, "upsilon_phi"},
    {F1_U, "F1_u"},           {F1_E_OVER_E, "F1_e_over_e"}, {F1_R, "f1_r"},
    {F2_U, "F2_u"},           {F2_E_OVER_E, "F2_e_over_e"}, {S1_T, "s1_t"},
    {S1_PHI, "s1_phi"}};

/* A layer holds a stretch of those, and a run reads only the layers that it needs.

   main     the terms at order 4 and chi2 = 0, where s1_t is 0 and s1_phi is -Upsilon_phi
   order    what each of the orders 2.5, 3 and 3.5 adds to F2
   spin     the factors of chi2
   ripple   what the main layer misses of F1, in a box with finer knots */
typedef enum { MAIN_LAYER, ORDER_LAYER, SPIN_LAYER, RIPPLE_LAYER, LAYER_COUNT } layer_kind;

enum { MAIN_VALUES = 8, ORDER_TERMS = 2, SPIN_VALUES = 5, RIPPLE_VALUES = 2, LOWER_ORDERS = 3 };
enum { ORDER_VALUES = LOWER_ORDERS * ORDER_TERMS };

static const struct {
    size_t first, terms, values;
} layers[LAYER_COUNT] = {[MAIN_LAYER] = {0, MAIN_VALUES, MAIN_VALUES},
                         [ORDER_LAYER] = {6, ORDER_TERMS, ORDER_VALUES},
                         [SPIN_LAYER] = {5, SPIN_VALUES, SPIN_VALUES},
                         [RIPPLE_LAYER] = {3, RIPPLE_VALUES, RIPPLE_VALUES}};

/* The place in spline_terms of one of a layer's values. */
static inline size_t layer_slot(layer_kind layer, size_t value) {
    return layers[layer].first + value % layers[layer].terms;
}

/* Files store, and readers load, cubes of this many coefficients along each axis. */
enum { CUBE_EDGE = 8, INVARIANT_COEFFICIENT_LIMIT = 8000000 };

/* Past this y the terms from the redshift are continued, unless a config or a file gives another.
 */
#define USUAL_REDSHIFT_Y 0.985

static const axis_limits spline_limits[AXES] = {
    [AXIS_Y] = {0.01, 0.9999, 0, SPLINE_ORDER, SPLINE_COUNT_LIMIT},
    [AXIS_E] = {0, 0.99, 0, SPLINE_ORDER, SPLINE_COUNT_LIMIT},
    EQUATORIAL_LIMITS,
    [AXIS_A] = {-0.999, 0.999, 0, SPLINE_ORDER, SPLINE_COUNT_LIMIT}};

typedef struct {
    spline_grid main, ripples; /* the ripples may have no nodes */
    box_list boxes;
    double interpolation_error;
    char description[512];
} invariant_header;

static inline const spline_grid *layer_grid(const invariant_header *header, layer_kind layer) {
    return layer == RIPPLE_LAYER ? &header->ripples : &header->main;
}

/* The number of doubles in a whole layer. */
static inline size_t layer_size(const invariant_header *header, layer_kind layer) {
    return grid_size(&layer_grid(header, layer)->grid) * layers[layer].values;
}

/* Once the knots are set. Free the header after a failure too. */
static inline kerrnit_status invariant_header_prepare(invariant_header *self,
                                                      kerrnit_error *error) {
    if (grid_size(&self->main.grid) + grid_size(&self->ripples.grid) > INVARIANT_COEFFICIENT_LIMIT)
        return bad_input(error, "the knots make more than %d coefficients",
                         INVARIANT_COEFFICIENT_LIMIT);
    TRY(spline_grid_prepare(&self->main, error));
    return spline_grid_prepare(&self->ripples, error);
}

static inline void invariant_header_free(invariant_header *self) {
    spline_grid_free(&self->main);
    spline_grid_free(&self->ripples);
}

/* A term is its spline times its scale, which is 0 if it has no spline. The scales take out the
   poles at the separatrix and at e = 1, and the steep powers of p. */
static inline void term_scales(orbit_place at, double scales[PADDED_TERM_COUNT]) {
    const double d = exp(at.u), eta = (1 - at.e) * (1 + at.e), shared = 1 / (d * d * (1 + d));
    memset(scales, 0, PADDED_TERM_COUNT * sizeof *scales);
    scales[UPSILON_R] = scales[UPSILON_PHI] = scales[F1_R] = scales[S1_PHI] = 1;
    scales[UPSILON_T] = scales[S1_T] = (1 + d) * (1 + d) * (1 / (eta * sqrt(eta)));
    scales[F1_U] = scales[F2_U] = (1 + d) * shared;
    scales[F1_E_OVER_E] = scales[F2_E_OVER_E] = d * shared;
}

#endif
