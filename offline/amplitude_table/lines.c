#include "offline/amplitude_table/lines.h"

#include "offline/blame_orbit.h"

static solver_request request_at(const piece_settings *piece, size_t line, int node) {
    const orbit_place at =
        chebyshev_place(&piece->grid, GAUSS_NODES, piece_line_node(piece, line, node));
    return (solver_request){orbit_at_place(at), .tolerance = piece->tolerance};
}

kerrnit_status piece_line_solve(const piece_settings *piece, size_t line, solved_line *solved,
                                kerrnit_error *error) {
    *solved = (solved_line){0};
    FILE *entries = open_memstream(&solved->bytes, &solved->size);
    if (!entries)
        return out_of_memory(error);
    kerrnit_status status = KERRNIT_OK;
    for (int node = 0; status == KERRNIT_OK && node < piece->grid.axes[AXIS_Y].nodes; node++) {
        const solver_request request = request_at(piece, line, node);
        status = blame_orbit(period_solve(request, node, entries, error), request.orbit, error);
    }
    return fclose(entries) == 0 ? status : out_of_memory(error);
}

line_cost piece_line_cost(const piece_settings *piece, size_t line) {
    line_cost cost = {0};
    for (int node = 0; node < piece->grid.axes[AXIS_Y].nodes; node++) {
        const kerrnit_orbit orbit = request_at(piece, line, node).orbit;
        const double digits = -log10(piece->tolerance) / 5.4, periapsis = orbit.p / (1 + orbit.e);
        const double rows = digits * (8 + 70 / periapsis);
        cost.seconds += 1e-3 + 1.2e-5 * digits * rows * rows * pow(1 - orbit.e, -1.8);
        cost.bytes += 100 * digits * rows * rows * (0.3 + orbit.e);
    }
    return cost;
}
