#include <math.h>
#include <stdlib.h>

#include "common/text/table_reader.h"

kerrnit_status text_table_open(const char *path, FILE *stream, const table_request *request,
                               text_table **table, kerrnit_error *error) {
    line_reader *reader;
    TRY(line_reader_open(path, stream, &reader, error));
    text_table *self = calloc(1, sizeof *self);
    if (!self) {
        line_reader_close(reader);
        return out_of_memory(error);
    }
    self->path = path;
    self->request = request;
    self->reader = reader;
    self->row = cells_new();
    const kerrnit_status status = self->row ? table_start(self, error) : out_of_memory(error);
    if (status == KERRNIT_OK)
        *table = self;
    else
        text_table_close(self);
    return status;
}

/* Spaces cannot show an empty cell, so a short row may lack any cell that need not be there. */
static bool may_be_shifted(const text_table *self) {
    if (self->separator != ' ' || self->row->count >= self->head.names.count)
        return false;
    for (int place = 0; place < self->row->count; place++) {
        const int column = table_column_at(self, place);
        if ((column < 0 || self->request->columns[column].optional ||
             header_has_stand_in(&self->head.names, &self->request->columns[column])) &&
            table_wants_cell_from(self, self->row->count))
            return true;
    }
    return false;
}

static kerrnit_status check_cell_count(const text_table *self, kerrnit_error *error) {
    const int count = self->row->filled, expected = self->head.names.count;
    if (count > expected)
        return bad_row(self, error, "the row has %d cells and the header %d%s", count, expected,
                       self->separator == ',' ? "; decimal commas need quotes or semicolons" : "");
    if (self->head.loose_unit && self->row->count < expected)
        return bad_row(self, error,
                       "the row has %d cells and the header %d; put a unit in brackets", count,
                       expected);
    if (may_be_shifted(self))
        return bad_row(
            self, error,
            "the row has %d cells and the header %d, and spaces do not show which is empty", count,
            expected);
    return KERRNIT_OK;
}

/* Semicolons are the sign of a locale whose points group thousands, unless other numbers show
   decimal points. A mass such as 500.000 is more likely grouped even then. */
static decimal_marks marks_for(const text_table *self, const wanted_column *wanted) {
    decimal_marks marks = self->marks;
    marks.may_group = wanted->kind == QUANTITY_MASS ? self->separator != ','
                                                    : self->separator == ';' && marks.points == 0;
    return marks;
}

static kerrnit_status read_cell(const text_table *self, int column, bool is_time, time_value *time,
                                kerrnit_error *error) {
    const char *cell = text_table_cell(self, column);
    const wanted_column *wanted = &self->request->columns[column];
    const unit_scale bare = self->head.names.columns[column].unit;
    *time = (time_value){.value = NAN};
    TRY(check_cell_count(self, error));
    kerrnit_status status = KERRNIT_OK;
    if (!*cell && table_needs_cell(self, column)) {
        status = bad_input(error, "the value is missing");
    } else if (*cell && is_time) {
        status = time_parse_among(cell, marks_for(self, wanted), bare, time, error);
        time->is_bare &= !self->head.names.columns[column].has_unit;
    } else if (*cell) {
        status = number_parse_among(cell, marks_for(self, wanted), &time->value, error);
        time->value *= bare.factor;
    }
    if (status == KERRNIT_OK)
        return status;
    error_add_context(error, "%s", wanted->name);
    return text_table_blame(self, error);
}

kerrnit_status text_table_number(const text_table *table, int column, double *value,
                                 kerrnit_error *error) {
    time_value read;
    const kerrnit_status status = read_cell(table, column, false, &read, error);
    *value = read.value;
    return status;
}

kerrnit_status text_table_time(const text_table *table, int column, time_value *time,
                               kerrnit_error *error) {
    return read_cell(table, column, true, time, error);
}

const header_map *text_table_header(const text_table *table) {
    return &table->head.names;
}

long text_table_line(const text_table *table) {
    return table->line;
}

const char *text_table_key(const text_table *table, int key) {
    return table->keys[key];
}

doubtful_lines text_table_doubts(const text_table *table, bool taken_as_rows) {
    return table->doubts[taken_as_rows];
}

void text_table_close(text_table *table) {
    if (table) {
        line_reader_close(table->reader);
        cells_free(table->row);
    }
    free(table);
}
