#include "online/cli/batch.h"

#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "common/cli/command.h"
#include "common/io/column_file.h"
#include "online/cli/batch_columns.h"

enum { BLOCK = 4096 };

typedef struct {
    const run_setup *setup;
    const char *path;
    batch_columns columns;
    text_table *table;
    result *out;
    const char *stop_names[KERRNIT_STOP_ERROR + 2];
    size_t rows_left; /* of the piece that was asked for */
    echoed_columns echoed;
    size_t total, continued, ignored_ends, stops[KERRNIT_STOP_ERROR + 1];
    long first_ignored_end; /* its line */
    kerrnit_status gravest;
    long header_line; /* of the last header whose columns were looked at */
    char unread[3 * sizeof((header_map *)0)->unknown_names];

    size_t count;
    long lines[BLOCK];
    batch_row given[BLOCK];
    kerrnit_population_row rows[BLOCK];
    kerrnit_population_result results[BLOCK];
    bool unreadable[BLOCK];
    kerrnit_error read_errors[BLOCK], run_errors[BLOCK];
} batch;

/* Files that were joined have several headers. */
static void warn_of_unread_columns(batch *self) {
    const long line = text_table_header(self->table)->line;
    if (line == self->header_line)
        return;
    self->header_line = line;
    char unread[sizeof self->unread];
    batch_columns_unread(&self->columns, self->table, unread, sizeof unread);
    if (*unread && strcmp(unread, self->unread) != 0)
        fprintf(stderr, "warning: the batch does not read the columns %s\n",
                unread); /* any length */
    memcpy(self->unread, unread, strlen(unread) + 1);
}

/* A column that cannot be honoured refuses the file while no work would be lost, and then its row.
 */
static kerrnit_status read_row(batch *self, size_t i, kerrnit_error *error) {
    kerrnit_error *cause = &self->read_errors[i];
    self->lines[i] = text_table_line(self->table);
    self->unreadable[i] =
        batch_columns_read(&self->columns, self->table, &self->given[i], cause) != KERRNIT_OK;
    if (!self->unreadable[i] &&
        batch_columns_check(&self->columns, self->table, &self->given[i], cause) != KERRNIT_OK) {
        if (self->total == 0)
            return bad_input(error, "%s", cause->message);
        self->unreadable[i] = true;
    }
    self->rows[i] = self->given[i].run;
    if (self->unreadable[i])
        self->rows[i].mass_ratio = NAN; /* so that its run is refused */
    else
        warn_of_unread_columns(self);
    return KERRNIT_OK;
}

static kerrnit_status read_block(batch *self, kerrnit_error *error) {
    for (self->count = 0; self->count < BLOCK && self->rows_left > 0;
         self->count++, self->rows_left--) {
        bool found;
        TRY(text_table_next(self->table, &found, error));
        if (!found)
            break;
        TRY(read_row(self, self->count, error));
    }
    return KERRNIT_OK;
}

static void write_head(batch *self) {
    run_setup shown = *self->setup;
    for (int i = 0; i < self->echoed.count; i++)
        if (self->echoed.offsets[i] == offsetof(batch_row, run.chi2))
            shown.parameters.chi2 = NAN;
    write_setup_keys(self->out, &shown);
    result_columns(self->out, "p0,e0,mass_ratio,t,p,e,Phi_r,Phi_phi");
    result_label_column(self->out, "stop", self->stop_names);
    for (int i = 0; i < self->echoed.count; i++)
        result_columns(self->out, self->echoed.names[i]);
}

static kerrnit_status write_row(const batch *self, const batch_row *row,
                                const kerrnit_population_result *end, kerrnit_error *error) {
    enum { FIXED = 9 };
    const kerrnit_state *last = &end->last;
    double values[FIXED + ECHO_LIMIT] = {end->p0,     end->e0,       row->run.mass_ratio,
                                         last->t,     last->p,       last->e,
                                         last->Phi_r, last->Phi_phi, end->stop};
    for (int i = 0; i < self->echoed.count; i++)
        memcpy(&values[FIXED + i], (const char *)row + self->echoed.offsets[i], sizeof *values);
    return result_row(self->out, values, error);
}

static kerrnit_status write_block(batch *self, kerrnit_error *error) {
    for (size_t i = 0; i < self->count; i++, self->total++) {
        const kerrnit_population_result *end = &self->results[i];
        if (end->status != KERRNIT_OK && !self->unreadable[i])
            error_add_context(&self->run_errors[i], "%s, line %ld", self->path, self->lines[i]);
        if (end->status != KERRNIT_OK)
            fprintf(stderr, "kerrnit: %s\n",
                    (self->unreadable[i] ? self->read_errors : self->run_errors)[i].message);
        self->gravest = end->status > self->gravest ? end->status : self->gravest;
        self->stops[end->stop]++;
        self->continued += end->continued;
        if (end->end_was_ignored && end->status == KERRNIT_OK && self->ignored_ends++ == 0)
            self->first_ignored_end = self->lines[i];
        TRY(write_row(self, &self->given[i], end, error));
    }
    return KERRNIT_OK;
}

static void warn_of_doubts(const batch *self) {
    const doubtful_lines rows = text_table_doubts(self->table, true);
    const doubtful_lines comments = text_table_doubts(self->table, false);
    if (rows.count > 0)
        warn("%s, line %ld: a line that starts with a label such as '#1' is run as a row (%ld in "
             "all); a comment has a space after its '#'",
             self->path, rows.first_line, rows.count);
    if (comments.count > 0)
        warn("%s, line %ld: a line that fits the header is skipped as a comment (%ld in all); a "
             "label has no space after its '#'",
             self->path, comments.first_line, comments.count);
}

static kerrnit_status run_blocks(batch *self, int threads, kerrnit_error *error) {
    do {
        TRY(read_block(self, error));
        if (self->total + self->count == 0 && self->rows_left > 0)
            return bad_input(error, "%s has no rows below its header", self->path);
        TRY(kerrnit_inspiral_population(&self->setup->parameters, self->count, self->rows, threads,
                                        self->results, self->run_errors, error));
        if (self->total == 0)
            write_head(self);
        TRY(write_block(self, error));
    } while (self->count == BLOCK);
    warn_of_doubts(self);
    if (self->ignored_ends > 0)
        warn("%s, line %ld: the row has p0 and e0 and starts there, so its duration or e_final is "
             "unused (%zu in all)",
             self->path, self->first_ignored_end, self->ignored_ends);
    if (self->continued > 0)
        warn("%zu of %zu runs go where the post-adiabatic terms have no data and are only "
             "continued, at high e",
             self->continued, self->total);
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

static bool is_stream(const char *path) {
    struct stat file;
    return strcmp(path, "-") == 0 || (stat(path, &file) == 0 && !S_ISREG(file.st_mode));
}

static kerrnit_status open_piece(batch *self, const char *piece, kerrnit_error *error) {
    int part[2];
    if (piece && (integers_parse(piece, 2, part, NULL) != KERRNIT_OK || part[0] < 1 ||
                  part[0] > part[1] || is_stream(self->path)))
        return bad_input(error, "--piece '%.40s' must be K,N with 1 <= K <= N, and needs a file",
                         piece);
    self->rows_left = SIZE_MAX;
    TRY(column_file_open(self->path, &self->columns.request, &self->table, error));
    TRY(batch_columns_check_header(&self->columns, self->table, error));
    self->echoed = batch_columns_echoed(self->table);
    if (!piece)
        return KERRNIT_OK;
    size_t total = SIZE_MAX;
    TRY(skip_rows(self->table, &total, error));
    text_table_close(self->table);
    self->table = NULL;
    TRY(column_file_open(self->path, &self->columns.request, &self->table, error));
    size_t first = total * (size_t)(part[0] - 1) / (size_t)part[1];
    if (total > 0)
        self->rows_left = total * (size_t)part[0] / (size_t)part[1] - first;
    return skip_rows(self->table, &first, error);
}

kerrnit_status batch_run(const run_options *run, const run_setup *setup,
                         const batch_options *options, const char *output, kerrnit_error *error) {
    batch *self = calloc(1, sizeof *self);
    if (!self)
        return out_of_memory(error);
    self->setup = setup;
    self->path = options->path;
    batch_columns_init(&self->columns, run, setup);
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
