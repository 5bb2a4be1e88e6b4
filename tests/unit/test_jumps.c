/* A run with a jump, against the two plain runs that meet there. */
#include "online/inspiral/trajectory.h"
#include "tests/support/jumping_tables.h"

static const test_jump jump = {.u = 0, .u_change = -0.02, .e_fraction = 0.05};

static kerrnit_inspiral_parameters from_state(kerrnit_state start, const kerrnit_tables *tables,
                                              double t_end) {
    kerrnit_inspiral_parameters run = kerrnit_inspiral_defaults();
    run.tables = tables;
    run.a = 0.9;
    run.mass_ratio = 1e-4;
    run.p0 = start.p;
    run.e0 = start.e;
    run.Phi_r0 = start.Phi_r;
    run.Phi_phi0 = start.Phi_phi;
    run.t_end = t_end;
    run.tolerance = 1e-12;
    return run;
}

static kerrnit_state end_of(kerrnit_inspiral_parameters run, kerrnit_stop stop) {
    kerrnit_error error;
    kerrnit_state last;
    kerrnit_inspiral_info info;
    assert_ok(kerrnit_inspiral_final(&run, &last, &info, &error), error);
    assert_int_equal(info.stop, stop);
    return last;
}

static kerrnit_state plainly(kerrnit_state start, double t) {
    return end_of(from_state(start, NULL, t - start.t), KERRNIT_STOP_T_END);
}

static void assert_same(kerrnit_state found, kerrnit_state wanted) {
    assert_near(found.p, wanted.p, 1e-9);
    assert_near(found.e, wanted.e, 1e-9);
    assert_near(found.Phi_r, wanted.Phi_r, 1e-5);
    assert_near(found.Phi_phi, wanted.Phi_phi, 1e-5);
    assert_close(found.omega_phi, wanted.omega_phi, 1e-9);
}

static void assert_is_the_jump(trajectory_break found, double direction) {
    const orbit_place before =
        place_of_orbit((kerrnit_orbit){0.9, found.before.p, found.before.e, 1});
    const orbit_place after = place_of_orbit((kerrnit_orbit){0.9, found.after.p, found.after.e, 1});
    assert_near((before.u + after.u) / 2, jump.u, 1e-12);
    assert_near(after.u - before.u, direction * jump.u_change, 1e-12);
    assert_near(after.e - before.e, direction * jump.e_fraction * (before.e + after.e) / 2, 1e-6);
    assert_near(found.after.t, found.before.t, 0);
    assert_near(found.after.Phi_r, found.before.Phi_r, 0);
}

/* The polynomials of each step start and end on the run's states, on the right side of the break.
 */
static void assert_steps_meet(const trajectory *path, trajectory_break found) {
    trajectory_step earlier, later;
    trajectory_step_at(path, found.steps - 1, &earlier);
    trajectory_step_at(path, found.steps, &later);
    double e = 0, Phi_phi = 0;
    for (int power = 0; power < STEP_POWERS; power++) {
        e += earlier.elements[ELEMENT_E][power];
        Phi_phi += earlier.phases[power].phi;
    }
    assert_near(trajectory_time_after(path, found.steps), found.before.t, 0);
    assert_near(e, found.before.e, 1e-12);
    assert_near(Phi_phi, found.before.Phi_phi, 1e-8);
    assert_near(later.elements[ELEMENT_E][0], found.after.e, 0);
    assert_near(later.phases[0].phi, found.after.Phi_phi, 0);
}

/* Gives the run's end. */
static kerrnit_state assert_run_jumps(kerrnit_state start, double t_end) {
    kerrnit_error error;
    kerrnit_tables *tables = tables_with_jump(jump);
    const kerrnit_inspiral_parameters parameters = from_state(start, tables, t_end);
    kerrnit_inspiral *kept, *streamed;
    trajectory path;
    assert_ok(kerrnit_inspiral_open(&parameters, &kept, &error), error);
    assert_ok(trajectory_open(kept, &path, &error), error);
    assert_int_equal(path.breaks, 1);
    const trajectory_break found = trajectory_break_at(&path, 0);
    assert_is_the_jump(found, path.direction);
    assert_steps_meet(&path, found);

    const double t = found.before.t;
    const double times[] = {t / 2, t * (1 - 1e-9), t, t * (1 + 1e-9), (t + t_end) / 2, t_end};
    kerrnit_state rows[COUNT(times)], again[COUNT(times)];
    assert_ok(trajectory_states(&path, COUNT(times), times, rows, &error), error);
    assert_ok(kerrnit_inspiral_open(&parameters, &streamed, &error), error);
    assert_ok(kerrnit_inspiral_evaluate(streamed, KERRNIT_TIME, COUNT(times), times, again, NULL,
                                        NULL, &error),
              error);
    start.t = 0;
    for (size_t i = 0; i < COUNT(times); i++) {
        assert_same(rows[i], plainly(fabs(times[i]) <= fabs(t) ? start : found.after, times[i]));
        assert_same(again[i], rows[i]);
    }
    kerrnit_inspiral_close(kept);
    kerrnit_inspiral_close(streamed);
    kerrnit_tables_close(tables);
    return rows[COUNT(times) - 1];
}

static void a_run_jumps_in_both_directions(void **state) {
    (void)state;
    const kerrnit_state start = {.p = 7.1, .e = 0.48};
    const kerrnit_state last = assert_run_jumps(start, 6e5), back = assert_run_jumps(last, -6e5);
    assert_near(back.p, start.p, 1e-6);
    assert_near(back.e, start.e, 1e-6);
}

static void a_surface_behind_the_start_does_nothing(void **state) {
    (void)state;
    kerrnit_tables *tables = tables_with_jump(jump);
    const kerrnit_state start = {.p = 4.5, .e = 0.3};
    assert_same(end_of(from_state(start, tables, 1e4), KERRNIT_STOP_T_END), plainly(start, 1e4));
    kerrnit_tables_close(tables);
}

static void a_jump_past_a_stop_ends_the_run_before_it(void **state) {
    (void)state;
    kerrnit_tables *tables = tables_with_jump((test_jump){.u = -5, .u_change = -2});
    kerrnit_inspiral_parameters run =
        from_state((kerrnit_state){.p = 7.1, .e = 0.48}, tables, INFINITY);
    run.method = KERRNIT_ADIABATIC;
    const kerrnit_state last = end_of(run, KERRNIT_STOP_SEPARATRIX);
    assert_near(place_of_orbit((kerrnit_orbit){0.9, last.p, last.e, 1}).u, -4, 1e-11);
    kerrnit_tables_close(tables);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_run_jumps_in_both_directions),
                                       cmocka_unit_test(a_surface_behind_the_start_does_nothing),
                                       cmocka_unit_test(a_jump_past_a_stop_ends_the_run_before_it)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
