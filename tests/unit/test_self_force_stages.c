/* Each stage between the modes and the force, at q_r = pi / 2 of (0.9, 7.1, 0.48). The values are
   from the program that made tests/data/selfforce-*.csv. */
#include "offline/selfforce/acceleration.h"
#include "offline/selfforce/mode_sum.h"
#include "tests/support/check.h"

enum { POINT = 1 };

typedef struct {
    field_request request;
    field_modes *modes;
    particle at;
} stages;

static int sum_the_fields(void **state) {
    stages *self = *state = lanes_calloc(sizeof *self);
    if (!self)
        return -1;
    field_request *request = &self->request;
    *request = (field_request){
        .l_max = 10, .l_both = 10, .points = 4, .epsilon = 2e-16, .negligible = 1e-14};
    assert_int_equal(source_orbit_open(&(source_request){{0.9, 7.1, 0.48, 1}, .epsilon = 1e-31},
                                       &request->orbit, NULL),
                     KERRNIT_OK);
    const size_t count = field_index(request, 2, 0, 0);
    self->modes = lanes_calloc(2 * count * sizeof *self->modes);
    field_modes *row = self->modes + count;
    void *summer = field_kernel_double.create(request);
    for (int m = 0; m <= request->l_max; m++)
        for (int direction = -1; direction <= 1; direction += 2) {
            assert_true(field_kernel_double.sum(summer, m, direction, row) >= 0);
            for (size_t i = 0; i < count; i++)
                for (int field = 0; field < FIELDS; field++)
                    for (int by = 0; by <= VALUE; by++)
                        self->modes[i].of[field][by] =
                            dd_add(self->modes[i].of[field][by], row[i].of[field][by]);
        }
    field_kernel_double.destroy(summer);
    particle_at(request->orbit, source_orbit_grid(request->orbit, request->points), POINT,
                &self->at);
    return 0;
}

static int release(void **state) {
    stages *self = *state;
    source_orbit_destroy(self->request.orbit);
    free(self->modes);
    free(self);
    return 0;
}

static void the_extended_solutions_give_the_metric(void **state) {
    const stages *self = *state;
    const double known[2][FIELDS][4] = {
        {{-0.010846837405, 0.044803986524, 0.077192708512, 0.13601404405},
         {-1.7690064794e-3, 2.2835824109e-4, 0.029660494072, 3.6457396796e-3},
         {-9.3884977275e-5, 9.6680433247e-5, 1.3566452654e-3, 1.5147827285e-4}},
        {{0.015646416527, -0.075223900543, -0.14731246216, 0.12345441769},
         {3.0183617241e-3, -4.0458958455e-3, -0.049290196725, 1.8271065249e-3},
         {2.1836245957e-4, -3.2422958055e-4, -3.6190396114e-3, 1.4877378347e-4}}};
    for (int side = 0; side < 2; side++)
        for (int field = 0; field < FIELDS; field++)
            for (int by = 0; by <= VALUE; by++)
                assert_close(
                    self->modes[field_index(&self->request, side, POINT, 0)].of[field][by].hi[2],
                    known[side][field][by], 1e-9);
}

static void the_metric_gives_the_force(void **state) {
    const stages *self = *state;
    const double known[2][QUANTITIES] = {
        {-0.026319201023, 0.22671373083, -0.0065940791692, 0.27499639577},
        {0.029681675550, -0.24935594849, -0.0066212321262, 0.27480260978}};
    for (int side = 0; side < 2; side++) {
        perturbation_effect effect;
        effect_of_fields(0.9, &self->at,
                         &self->modes[field_index(&self->request, side, POINT, 10 / LANES)],
                         &effect);
        for (int i = 0; i < QUANTITIES; i++)
            assert_near(effect.of[i].hi[10 % LANES], known[side][i], 1e-9);
    }
}

static void the_completions(void **state) {
    const stages *self = *state;
    const double known[2][QUANTITIES] = {
        {-0.0010574341939, -0.0049238933775, 0.030937618380, 0.26955761022},
        {0.0027166004455, -0.021778025045, -0.0029277519989, 0.34654530639}};
    completion gauge;
    assert_true(completion_of(self->request.orbit, &gauge));
    assert_close(gauge.alpha.hi[0], -0.14520620877, 1e-10);
    assert_close(gauge.beta.hi[0], 0.011505245984, 1e-10);
    for (int side = 0; side < 2; side++) {
        perturbation_effect effect;
        effect_of_completion(self->request.orbit, &gauge, side, &self->at, &effect);
        for (int i = 0; i < QUANTITIES; i++)
            assert_close(effect.of[i].hi[0], known[side][i], 1e-10);
    }
}

/* The sum of 1 / (2l + 1)^2 is pi^2 / 8. The constant, and the jump between the sides, drop out. */
static void the_mode_sum_of_a_known_series(void **state) {
    (void)state;
    const int limits[][2] = {{30, 14}, {30, 30}, {L_LIMIT, 30}, {L_LIMIT, L_LIMIT}};
    for (size_t i = 0; i < COUNT(limits); i++) {
        mode_weights weights;
        mode_sum_weights(mode_sum_rule_for(limits[i][0], limits[i][1]), &weights);
        dd sum = dd_of(0);
        for (int l = 0; l <= limits[i][0]; l++) {
            const dd L = dd_of(2 * l + 1), mean = dd_shift(3, dd_div(dd_of(1), dd_square(L)));
            sum = dd_add(sum, dd_mul(dd_lane(weights.better, l), dd_add(mean, L)));
            sum = dd_add(sum, dd_mul(dd_lane(weights.worse, l), dd_sub(mean, L)));
        }
        assert_close(sum.hi[0], M_PI * M_PI / 8, 1e-10);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_extended_solutions_give_the_metric),
                                       cmocka_unit_test(the_metric_gives_the_force),
                                       cmocka_unit_test(the_completions),
                                       cmocka_unit_test(the_mode_sum_of_a_known_series)};
    return cmocka_run_group_tests(tests, sum_the_fields, release);
}
