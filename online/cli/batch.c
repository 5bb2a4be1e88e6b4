#include "online/cli/batch.h"

#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/cli/command.h"
#include "common/text/number.h"
#include "common/text/text_table.h"

enum { BLOCK = 4096 };
enum { P0, E0, MASS_RATIO, QR0, PHI0, T_END };

static const wanted_column columns[] = {{"p0", false},
                                        {"e0", false},
                                        {"mass_ratio", false},
                                        {"qr0", true},
                                        {"phi0", true},
                                        {"t_end", true},
                                        {0}};

typedef struct {
    const run_setup *setup;
    const char *path;
    text_table *table;
    result *out;
    const char *stop_names[KERRNIT_STOP_ERROR + 2];
    size_t rows_left; /* of the piece that was asked for */
    size_t total, stops[KERRNIT_STOP_ERROR + 1];
    kerrnit_status gravest;

    size_t count;
    long lines[BLOCK];
    kerrnit_batch_row given[BLOCK], rows[BLOCK];
    kerrnit_batch_result results[BLOCK];
    bool unreadable[BLOCK];
    kerrnit_error read_errors[BLOCK], run_errors[BLOCK];
} batch;

/* An optional cell that is empty takes the command line's value. */
static kerrnit_status read_row(const batch *self, kerrnit_batch_row *row, kerrnit_error *error) {
    const kerrnit_inspiral_parameters *shared = &self->setup->parameters;
    *row = (kerrnit_batch_row){.p0 = NAN, .e0 = NAN, .mass_ratio = NAN};
    double *const cells[] = {&row->p0, &row->e0, &row->mass_ratio, &row->qr0, &row->phi0};
    kerrnit_status status = KERRNIT_OK;
    for (int column = PHI0; column >= P0; column--)
        if (text_table_number(self->table, column, cells[column], error) != KERRNIT_OK)
            status = KERRNIT_BAD_INPUT;
    TRY(status);
    time_value t_end;
    TRY(text_table_time(self->table, T_END, &t_end, error));
    if (time_in_M(t_end, self->setup->mass, &row->t_end, error) != KERRNIT_OK) {
        error_add_context(error, "%s, line %ld", self->path, text_table_line(self->table));
        return KERRNIT_BAD_INPUT;
    }
    row->qr0 = isnan(row->qr0) ? shared->qr0 : row->qr0;
    row->phi0 = isnan(row->phi0) ? shared->phi0 : row->phi0;
    row->t_end = isnan(row->t_end) ? shared->t_end : row->t_end;
    return KERRNIT_OK;
}

static kerrnit_status read_block(batch *self, kerrnit_error *error) {
    for (self->count = 0; self->count < BLOCK && self->rows_left > 0;
         self->count++, self->rows_left--) {
        bool found;
        TRY(text_table_next(self->table, &found, error));
        if (!found)
            break;
        const size_t i = self->count;
        self->lines[i] = text_table_line(self->table);
        self->unreadable[i] = read_row(self, &self->given[i], &self->read_errors[i]) != KERRNIT_OK;
        self->rows[i] = self->given[i];
        if (self->unreadable[i])
            self->rows[i].mass_ratio = NAN; /* so that its run is refused */
    }
    return KERRNIT_OK;
}

static kerrnit_status write_block(batch *self, kerrnit_error *error) {
    for (size_t i = 0; i < self->count; i++, self->total++) {
        const kerrnit_batch_result *end = &self->results[i];
        if (end->status != KERRNIT_OK && !self->unreadable[i])
            error_add_context(&self->run_errors[i], "%s, line %ld", self->path, self->lines[i]);
        if (end->status != KERRNIT_OK)
            fprintf(stderr, "kerrnit: %s\n",
                    (self->unreadable[i] ? self->read_errors : self->run_errors)[i].message);
        self->gravest = end->status > self->gravest ? end->status : self->gravest;
        self->stops[end->stop]++;
        const kerrnit_batch_row *row = &self->given[i];
        const kerrnit_state *last = &end->last;
        TRY(result_row(self->out,
                       (double[]){row->p0, row->e0, row->mass_ratio, last->t, last->p, last->e,
                                  last->Phi_r, last->Phi_phi, end->stop},
                       error));
    }
    return KERRNIT_OK;
}

static kerrnit_status run_blocks(batch *self, int threads, kerrnit_error *error) {
    do {
        TRY(read_block(self, error));
        if (self->total + self->count == 0 && self->rows_left > 0)
            return bad_input(error, "%s has no rows below its header", self->path);
        TRY(kerrnit_inspiral_batch(&self->setup->parameters, self->count, self->rows, threads,
                                   self->results, self->run_errors, error));
        if (self->total == 0) {
            write_setup_keys(self->out, self->setup);
            result_columns(self->out, "p0,e0,mass_ratio,t,p,e,Phi_r,Phi_phi");
            result_label_column(self->out, "stop", self->stop_names);
        }
        TRY(write_block(self, error));
    } while (self->count == BLOCK);
    for (kerrnit_stop stop = KERRNIT_STOP_DOMAIN; stop <= KERRNIT_STOP_BREAKDOWN; stop++)
        if (self->stops[stop] > 0)
            warn("%zu of %zu runs stopped early, with stop=%s", self->stops[stop], self->total,
                 kerrnit_stop_name(stop));
    return KERRNIT_OK;
}

/* Passes at most `*count` rows, and leaves in it how many there were. */
static kerrnit_status skip_rows(text_table *table, size_t *count, kerrnit_error *error) {
    bool found = true;
    for (size_t row = 0; row < *count; row++) {
        TRY(text_table_next(table, &found, error));
        *count = found ? *count : row;
    }
    return KERRNIT_OK;
}

static kerrnit_status open_piece(batch *self, const char *piece, kerrnit_error *error) {
    int part[2];
    if (piece && (integers_parse(piece, 2, part, NULL) != KERRNIT_OK || part[0] < 1 ||
                  part[0] > part[1] || strcmp(self->path, "-") == 0))
        return bad_input(error, "--piece '%.40s' must be K,N with 1 <= K <= N, and needs a file",
                         piece);
    self->rows_left = SIZE_MAX;
    TRY(text_table_open(self->path, columns, &self->table, error));
    if (!piece)
        return KERRNIT_OK;
    size_t total = SIZE_MAX;
    TRY(skip_rows(self->table, &total, error));
    text_table_close(self->table);
    self->table = NULL;
    TRY(text_table_open(self->path, columns, &self->table, error));
    size_t first = total * (size_t)(part[0] - 1) / (size_t)part[1];
    if (total > 0)
        self->rows_left = total * (size_t)part[0] / (size_t)part[1] - first;
    return skip_rows(self->table, &first, error);
}

kerrnit_status batch_run(const run_setup *setup, const batch_options *options, const char *output,
                         kerrnit_error *error) {
    batch *self = calloc(1, sizeof *self);
    if (!self)
        return out_of_memory(error);
    self->setup = setup;
    self->path = options->path;
    for (kerrnit_stop stop = 0; stop <= KERRNIT_STOP_ERROR; stop++)
        self->stop_names[stop] = kerrnit_stop_name(stop);
    kerrnit_status status = open_piece(self, options->piece, error);
    if (status == KERRNIT_OK)
        status = result_open(output, &self->out, error);
    if (status == KERRNIT_OK)
        status = result_close(self->out, run_blocks(self, options->threads, error), error);
    if (status == KERRNIT_OK && self->gravest != KERRNIT_OK) {
        status = self->gravest;
        *error->message = '\0'; /* each row has had its message */
    }
    text_table_close(self->table);
    free(self);
    return status;
}
