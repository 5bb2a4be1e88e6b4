/* Series and splines on grids with all four axes, against functions that are known everywhere. */
#include "common/grid/boxes.h"
#include "common/grid/chebyshev.h"
#include "common/grid/spline.h"
#include "tests/support/check.h"

static const node_grid inclined = {{[AXIS_Y] = {0.5, 0.8, 15, IN_U},
                                    [AXIS_E] = {0.1, 0.6, 14, IN_STRETCHED_E},
                                    [AXIS_X] = {-1, 1, 13, IN_ITSELF},
                                    [AXIS_A] = {-0.5, 0.9, 16, IN_CUBE_ROOT}}};

static double smooth(orbit_place at) {
    return sin(0.5 * at.u + at.e * at.x) + exp(0.3 * at.a * at.x) * at.e;
}

static orbit_place random_place(uint64_t *seed) {
    double coordinates[AXES];
    for (int axis = 0; axis < AXES; axis++)
        coordinates[axis] = random_between(seed, -1, 1);
    const orbit_place at = grid_place(&inclined, coordinates);
    for (int axis = 0; axis < AXES; axis++)
        assert_near(grid_coordinate(&inclined, axis, at), coordinates[axis], 1e-13);
    return at;
}

static chebyshev_series series_of_smooth(node_rule rule) {
    chebyshev_series series;
    assert_true(chebyshev_create(&series, inclined, 1));
    for (size_t node = 0; node < grid_size(&inclined); node++)
        series.coefficients[node] = smooth(chebyshev_place(&inclined, rule, node));
    assert_true(chebyshev_interpolate(&series, rule));
    return series;
}

static void a_series_holds_between_its_nodes_and_when_resized(void **state) {
    (void)state;
    uint64_t seed = 1;
    for (node_rule rule = GAUSS_NODES; rule <= LOBATTO_NODES; rule++) {
        chebyshev_series series = series_of_smooth(rule);
        for (int trial = 0; trial < 40; trial++) {
            if (trial == 20)
                assert_true(chebyshev_resize(&series, (int[AXES]){[AXIS_E] = 20, [AXIS_X] = 12}));
            const orbit_place at = random_place(&seed);
            double found;
            chebyshev_sum(&series, at, &found);
            assert_near(found, smooth(at), 1e-10);
        }
        free(series.coefficients);
    }
}

static void a_bound_series_gives_the_slopes_at_fixed_p(void **state) {
    (void)state;
    const chebyshev_series series = series_of_smooth(LOBATTO_NODES);
    const kerrnit_orbit orbit = {0.7, 9, 0.3, 1};
    chebyshev_series bound;
    equatorial_orbit geodesic;
    assert_true(chebyshev_bind(&series, place_of_orbit(orbit), &bound));
    assert_true(equatorial_orbit_of(orbit, &geodesic));
    const dual found = chebyshev_slopes(&bound, 0, grid_plane_point(&bound.grid, &geodesic));
    const double step = 1e-5;
    double by_p = 0, by_e = 0;
    for (int side = -1; side <= 1; side += 2) {
        by_p += side * smooth(place_of_orbit((kerrnit_orbit){0.7, 9 + side * step, 0.3, 1}));
        by_e += side * smooth(place_of_orbit((kerrnit_orbit){0.7, 9, 0.3 + side * step, 1}));
    }
    assert_near(found.v, smooth(place_of_orbit(orbit)), 1e-10);
    assert_near(found.dp, by_p / (2 * step), 1e-8);
    assert_near(found.de, by_e / (2 * step), 1e-8);
    free(series.coefficients);
    free(bound.coefficients);
}

/* It has a kink on the seam, which only a seam can follow. */
static double kinked(orbit_place at) {
    return smooth(at) + fabs(at.e - 0.3);
}

static void a_spline_holds_between_its_sites(void **state) {
    (void)state;
    static spline_grid spline;
    kerrnit_error error;
    spline.grid = inclined;
    for (int axis = 0; axis < AXES; axis++) {
        const axis_span span = axis_span_of(inclined.axes[axis]);
        const double spacing = (span.to - span.from) / 5;
        const knot_mark marks[] = {
            {span.from, spacing, false},
            {axis == AXIS_E ? 0.3 : span.to - spacing, spacing, axis == AXIS_E},
            {span.to, spacing / 2, false}};
        assert_ok(spline_place_knots(&spline, axis, marks, 3, &error), error);
        assert_true(spline_axis_is_sound(&spline, axis));
    }
    assert_ok(spline_grid_prepare(&spline, &error), error);
    double *coefficients = malloc(grid_size(&spline.grid) * sizeof *coefficients);
    assert_non_null(coefficients);
    for (size_t node = 0; node < grid_size(&spline.grid); node++)
        coefficients[node] = kinked(spline_site_place(&spline, node));
    spline_interpolate(&spline, 1, coefficients);
    uint64_t seed = 2;
    spline_view view = {0};
    for (int trial = 0; trial < 50; trial++) {
        const orbit_place at = random_place(&seed);
        for (int axis = 0; axis < AXES; axis++)
            spline_view_move(&view, &spline, axis, spline_variable(at, axis));
        double found = 0;
        spline_add(&spline, &view, coefficients, 1, 1, &found);
        assert_near(found, kinked(at), 1e-8);
    }
    free(coefficients);
    spline_grid_free(&spline);
}

static void boxes_give_a_margin_by_their_meaning(void **state) {
    (void)state;
    const box_list list = {2,
                           {corner_box(BOX_LEFT_OUT, -INFINITY, -1, 0.8),
                            {BOX_CONTINUED, {0.5, 0, 0.2, -0.5}, {0.9, 1, 0.4, 0.5}}}};
    const orbit_place inside = {0.7, 0.5, 0.25, 0}, beside = {0.7, 0.5, 0.25, 0.75};
    assert_near(boxes_margin(&list, BOX_CONTINUED, inside), -0.05, 1e-15);
    assert_near(boxes_margin(&list, BOX_CONTINUED | BOX_LEFT_OUT, beside), 0.25, 1e-15);
    assert_near(boxes_margin(&list, BOX_LEFT_OUT, inside), 1.5, 1e-15);
    assert_true(boxes_margin(&list, BOX_POOR_REDSHIFT, inside) == INFINITY);

    /* This path is in the corner from a time of 1 to 2. */
    const orbit_place start = {0, -0.9, 0.82, 1}, velocity = {0, -0.1, -0.01, 0};
    assert_true(boxes_reach(&list, start, velocity) < 2);
    assert_true(boxes_reach(&list, start, (orbit_place){0, 0.1, -0.01, 0}) == INFINITY);

    const kerrnit_domain whole = {.y_min = 0.1, .y_max = 0.99, .e_max = 0.9};
    assert_near(boxes_narrow(&list, whole, start).y_max, 1 / sqrt(1 + exp(-1)), 1e-15);
    assert_near(boxes_narrow(&list, whole, (orbit_place){.e = 0.8, .x = 1}).y_max, 0.99, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_series_holds_between_its_nodes_and_when_resized),
        cmocka_unit_test(a_bound_series_gives_the_slopes_at_fixed_p),
        cmocka_unit_test(a_spline_holds_between_its_sites),
        cmocka_unit_test(boxes_give_a_margin_by_their_meaning)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
