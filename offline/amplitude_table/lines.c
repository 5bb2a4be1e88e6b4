#include "offline/amplitude_table/lines.h"

typedef struct {
    solved_line *line;
    size_t capacity;
    int node;
} line_writer;

static solver_request request_at(const piece_settings *piece, size_t line, int node) {
    const orbit_place at =
        chebyshev_place(&piece->grid, GAUSS_NODES, piece_line_node(piece, line, node));
    return (solver_request){orbit_at_place(at), .tolerance = piece->tolerance};
}

static kerrnit_status append_series(void *context, period_series series, const float complex *c,
                                    kerrnit_error *error) {
    line_writer *self = context;
    const line_entry head = {.series = series, .node = self->node};
    const size_t start = self->line->size, end = start + line_entry_size(&head);
    if (end > self->capacity) {
        char *longer = realloc(self->line->bytes, 2 * end);
        if (!longer)
            return out_of_memory(error);
        self->line->bytes = longer;
        self->capacity = 2 * end;
    }
    memcpy(self->line->bytes + start, &head, sizeof head);
    memcpy(self->line->bytes + start + sizeof head, c, (size_t)series.count * sizeof *c);
    self->line->size = end;
    return KERRNIT_OK;
}

kerrnit_status piece_line_solve(const piece_settings *piece, size_t line, solved_line *solved,
                                kerrnit_error *error) {
    *solved = (solved_line){0};
    line_writer writer = {.line = solved};
    for (; writer.node < piece->grid.axes[AXIS_Y].nodes; writer.node++) {
        const solver_request request = request_at(piece, line, writer.node);
        const kerrnit_orbit orbit = request.orbit;
        const kerrnit_status status =
            period_solve(request, (period_sink){append_series, &writer}, error);
        if (status != KERRNIT_OK) {
            error_add_context(error, "at a = %g, p = %g, e = %g", orbit.a, orbit.p, orbit.e);
            return status;
        }
    }
    return KERRNIT_OK;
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
