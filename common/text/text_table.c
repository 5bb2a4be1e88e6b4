#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/text/table_reader.h"
#include "common/text/words.h"

enum { CELL_LINE_LIMIT = 100, REMARK_TRIES = 16 };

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

kerrnit_status text_table_blame(const text_table *table, kerrnit_error *error) {
    error_add_context(error, "%s, line %ld", table->path, table->line);
    return KERRNIT_BAD_INPUT;
}

/* Such a cell is data, which must not vanish as a comment. */
static bool is_spreadsheet_error(const char *cell) {
    static const char *const errors[] = {"#N/A",  "#VALUE!", "#DIV/0!", "#REF!",
                                         "#NUM!", "#NAME?",  "#NULL!"};
    for (size_t i = 0; i < sizeof errors / sizeof *errors; i++)
        if (strncmp(cell, errors[i], strlen(errors[i])) == 0)
            return true;
    return false;
}

const char *comment_of(const char *line) {
    while (space_length(line))
        line += space_length(line);
    line += *line == '"';
    return *line == '#' && !is_spreadsheet_error(line) ? line + strspn(line, "# \t") : NULL;
}

bool is_filler(const char *line) {
    return !line[strspn(line, SEPARATORS "\"")] || strncmp(line, "```", 3) == 0 ||
           (!line[strspn(line, SEPARATORS "-=+:")] && (strstr(line, "---") || strstr(line, "===")));
}

kerrnit_status table_note_key(text_table *self, const char *comment, kerrnit_error *error) {
    const char *equals = strchr(comment, '=');
    if (!equals)
        return KERRNIT_OK;
    char name[TABLE_KEY_SIZE], copy[TABLE_KEY_SIZE];
    snprintf(name, sizeof name, "%.*s", (int)(equals - comment), comment);
    size_t length = strlen(equals + 1);
    while (length > 0 && strchr(SEPARATORS "\"", equals[length]))
        length--;
    snprintf(copy, sizeof copy, "%.*s", (int)length, equals + 1);
    const char *value = trim(copy);
    value += strspn(value, "\"");
    for (int key = 0; key < TABLE_KEY_LIMIT && self->request->keys[key]; key++) {
        if (!same_name(name, self->request->keys[key]))
            continue;
        if (*self->keys[key] && strcmp(self->keys[key], value) != 0) {
            error_write(error, "%s is %s here, and %s above", self->request->keys[key], value,
                        self->keys[key]);
            return line_reader_blame(self->reader, error);
        }
        snprintf(self->keys[key], sizeof self->keys[key], "%s", value);
    }
    return KERRNIT_OK;
}

const char *text_table_cell(const text_table *table, int column) {
    return cells_at(table->row, table->head.names.columns[column].place);
}

static bool is_number(const char *text) {
    return number_inspect(text, &(decimal_marks){0});
}

/* Counts the required cells that are numbers, and those that are not. */
static int count_numbers(const text_table *self, int *others) {
    int numbers = *others = 0;
    for (int column = 0; self->request->columns[column].name; column++)
        if (!self->request->columns[column].optional)
            ++*(is_number(text_table_cell(self, column)) ? &numbers : others);
    return numbers;
}

bool table_row_fits(const text_table *self) {
    int others;
    count_numbers(self, &others);
    return others == 0 && self->row->filled <= self->head.names.count;
}

/* The wanted column whose value is read from this cell, or -1. */
static int column_at(const text_table *self, int place) {
    for (int column = 0; self->request->columns[column].name; column++)
        if (self->head.names.columns[column].place == place)
            return column;
    return -1;
}

static bool wants_cell_from(const text_table *self, int place) {
    for (int column = 0; self->request->columns[column].name; column++)
        if (self->head.names.columns[column].place >= place)
            return true;
    return false;
}

/* Whether a line that starts with '#' is a row, whose first cell is a label such as "#1" or a
   spreadsheet's complaint. A row that was commented out has a space or a value after the sign. */
static bool is_row_in_disguise(text_table *self, const char *line) {
    cells_split(self->row, line, strlen(line), self->separator);
    const char *first = cells_at(self->row, 0);
    int others;
    if (self->row->filled > self->head.names.count || count_numbers(self, &others) == 0)
        return false;
    const bool spaced = !first[0] || !first[1] || space_length(first + strspn(first, "#"));
    if (column_at(self, 0) >= 0)
        return !spaced && others == 1 && !strpbrk(first, "123456789=") &&
               !is_number(first + strspn(first, "#"));
    if (spaced && others > 0)
        return false;
    doubtful_lines *doubts = &self->doubts[!spaced];
    if (doubts->count++ == 0)
        doubts->first_line = self->line;
    return !spaced;
}

/* A '#' after a space starts a remark, except within quotes, or in a label such as "source #1" that
   has wanted cells to its right. */
static void cut_remark(text_table *self) {
    char *text = self->text, *sign = text;
    for (int tries = 0; tries < REMARK_TRIES && *sign && (sign = strchr(sign + 1, '#')); tries++) {
        const bool spaced = sign[-1] == ' ' || (sign[-1] == '\t' && self->separator != '\t');
        if ((!spaced && (sign[-1] != '\t' || sign[1] != ' ')) || is_spreadsheet_error(sign))
            continue;
        cells_split(self->row, text, (size_t)(sign + 1 - text), self->separator);
        const int place = self->row->count - 1;
        const bool is_label = column_at(self, place) < 0 && wants_cell_from(self, place) &&
                              (self->separator != ' ' || sign[1] > ' ');
        if (!self->row->open && !is_label) {
            *sign = '\0';
            return;
        }
    }
}

bool table_extend_text(text_table *self) {
    char *line;
    const size_t length = strlen(self->text);
    if (line_reader_number(self->reader) - self->line + 1 >= CELL_LINE_LIMIT ||
        line_reader_next(self->reader, &line, NULL) != KERRNIT_OK || !line ||
        length + strlen(line) >= LINE_LENGTH_LIMIT)
        return false;
    snprintf(self->text + length, sizeof self->text - length, "\n%s", line);
    return true;
}

/* A stray quote takes whole rows into its cell, up to the next one. */
static bool holds_several_rows(text_table *self) {
    int rows = 0;
    for (const char *line = self->text; *line;) {
        const size_t length = strcspn(line, "\n");
        cells_split_plainly(self->row, line, length, self->separator);
        int others;
        count_numbers(self, &others);
        rows += others == 0;
        line += length + (line[length] != '\0');
    }
    return rows > 1;
}

static bool has_paired_quotes(const char *text) {
    bool paired = true;
    for (; (text = strchr(text, '"')); text++)
        paired = !paired;
    return paired;
}

static void split_text(text_table *self) {
    cells_split(self->row, self->text, strlen(self->text), self->separator);
}

/* Text after a closing quote, as in `"big" one`, keeps libcsv within the cell. */
static bool runs_on_after_quotes(const text_table *self) {
    for (int place = 0; place < self->row->count; place++) {
        const char *quote = strchr(cells_at(self->row, place), '"');
        if (quote && strchr(quote, self->separator))
            return true;
    }
    return false;
}

static kerrnit_status split_row(text_table *self, kerrnit_error *error) {
    split_text(self);
    if (!strchr(self->text, '"') ||
        (!self->row->open &&
         (self->row->count >= self->head.names.count || !runs_on_after_quotes(self))))
        return KERRNIT_OK;
    if (has_paired_quotes(self->text)) {
        cells_split_plainly(self->row, self->text, strlen(self->text), self->separator);
        return KERRNIT_OK;
    }
    while (self->row->open && table_extend_text(self))
        split_text(self);
    if (self->row->open || holds_several_rows(self)) {
        error_write(error, "a quote opens a cell that %s; write a quote within a cell as \"\"",
                    self->row->open ? "is not closed" : "takes in the rows below");
        return text_table_blame(self, error);
    }
    split_text(self);
    return KERRNIT_OK;
}

/* Files that were joined have several headers, and each holds for the rows below it. In a comment,
   one with more unknown names than the last is taken for prose. */
static kerrnit_status follow_header(text_table *self, const char *text, bool commented,
                                    bool *is_header, kerrnit_error *error) {
    char separator;
    table_try_header(self, text, &separator, is_header);
    if (!*is_header)
        return KERRNIT_OK;
    header_line head;
    if (table_read_header(self, separator, commented, &head, error) != KERRNIT_OK)
        return commented ? KERRNIT_OK : text_table_blame(self, error);
    if (commented && head.names.unknown > self->head.names.unknown)
        return KERRNIT_OK;
    for (int column = 0; self->request->columns[column].name; column++) {
        const found_column *before = &self->head.names.columns[column];
        found_column *now = &head.names.columns[column];
        if (now->place >= 0 && !now->has_unit && before->has_unit &&
            (before->unit.factor != 1 || before->unit.in_seconds)) {
            error_write(error, "%s has a unit above, and none in this header", now->name);
            return text_table_blame(self, error);
        }
    }
    if (separator != self->head.separator && !commented)
        self->separator = separator;
    self->head = head;
    return KERRNIT_OK;
}

static kerrnit_status read_line(text_table *self, const char *line, bool *is_row,
                                kerrnit_error *error) {
    bool is_header = false;
    *is_row = false;
    const char *comment = comment_of(line);
    if (comment && !is_row_in_disguise(self, line)) {
        TRY(table_note_key(self, comment, error));
        return follow_header(self, comment, true, &is_header, error);
    }
    if (is_filler(line))
        return KERRNIT_OK;
    memcpy(self->text, line, strlen(line) + 1);
    cut_remark(self);
    TRY(split_row(self, error));
    if (!table_row_fits(self)) {
        TRY(follow_header(self, self->text, false, &is_header, error));
        split_text(self);
    }
    *is_row = !is_header && self->row->filled > 0;
    return KERRNIT_OK;
}

kerrnit_status text_table_next(text_table *table, bool *found, kerrnit_error *error) {
    for (*found = false; !*found;) {
        char *line;
        TRY(line_reader_next(table->reader, &line, error));
        if (!line)
            break;
        table->line = line_reader_number(table->reader);
        TRY(read_line(table, line, found, error));
    }
    return KERRNIT_OK;
}

/* Spaces cannot show an empty cell, so a short row may lack any cell that need not be there. */
static bool may_be_shifted(const text_table *self) {
    if (self->separator != ' ' || self->row->count >= self->head.names.count)
        return false;
    for (int place = 0; place < self->row->count; place++) {
        const int column = column_at(self, place);
        if ((column < 0 || self->request->columns[column].optional) &&
            wants_cell_from(self, self->row->count))
            return true;
    }
    return false;
}

static kerrnit_status check_cell_count(const text_table *self, kerrnit_error *error) {
    const int count = self->row->filled, expected = self->head.names.count;
    if (count > expected)
        error_write(error, "the row has %d cells and the header %d%s", count, expected,
                    self->separator == ',' ? "; decimal commas need quotes or semicolons" : "");
    else if (self->head.loose_unit && self->row->count < expected)
        error_write(error, "the row has %d cells and the header %d; put a unit in brackets", count,
                    expected);
    else if (may_be_shifted(self))
        error_write(error,
                    "the row has %d cells and the header %d, and spaces do not show which is empty",
                    count, expected);
    else
        return KERRNIT_OK;
    return text_table_blame(self, error);
}

static kerrnit_status read_cell(const text_table *self, int column, bool is_time, time_value *time,
                                kerrnit_error *error) {
    const char *cell = text_table_cell(self, column);
    const wanted_column *wanted = &self->request->columns[column];
    const unit_scale bare = self->head.names.columns[column].unit;
    *time = (time_value){NAN, false};
    TRY(check_cell_count(self, error));
    kerrnit_status status = KERRNIT_OK;
    if (!*cell && !wanted->optional) {
        status = bad_input(error, "the value is missing");
    } else if (*cell && is_time) {
        status = time_parse_among(cell, self->marks, bare, time, error);
    } else if (*cell) {
        status = number_parse_among(cell, self->marks, &time->value, error);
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
