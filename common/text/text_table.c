#include "common/text/text_table.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/text/line_reader.h"
#include "common/text/number.h"
#include "common/text/words.h"

enum { CELL_LIMIT = 256, TITLE_LINE_LIMIT = 1000, KEYS_SIZE = 8192 };

struct text_table {
    line_reader *reader;
    const wanted_column *columns;
    int place[WANTED_COLUMN_LIMIT]; /* of each wanted column among the cells, or -1 */
    char delimiter;                 /* ' ' stands for any run of spaces and tabs */
    bool decimal_comma;             /* once a number has shown that */
    int header_cells, cell_count;
    char *cells[CELL_LIMIT];
    char keys[KEYS_SIZE];
    char trial[LINE_LENGTH_LIMIT + 4];
};

static char *cell_end(char *at, char delimiter) {
    for (bool quoted = false; *at; at++)
        if (*at == '"')
            quoted = !quoted;
        else if (!quoted && (*at == delimiter || (delimiter == ' ' && *at == '\t')))
            break;
    return at;
}

/* Splits the line in place. Empty cells at its end do not count. */
static void split(text_table *self, char *line) {
    self->cell_count = 0;
    for (int count = 0; line && count < CELL_LIMIT; count++) {
        if (self->delimiter == ' ')
            line += strspn(line, " \t");
        char *end = cell_end(line, self->delimiter), *next = *end ? end + 1 : NULL;
        *end = '\0';
        self->cells[count] = trim(unquote(trim(line)));
        if (*self->cells[count])
            self->cell_count = count + 1;
        line = next;
    }
}

/* Such a cell starts a row of data, which must not vanish as a comment. */
static bool is_spreadsheet_error(const char *cell) {
    static const char *const errors[] = {"#N/A",  "#VALUE!", "#DIV/0!", "#REF!",
                                         "#NUM!", "#NAME?",  "#NULL!"};
    for (size_t i = 0; i < sizeof errors / sizeof *errors; i++)
        if (strncmp(cell, errors[i], strlen(errors[i])) == 0)
            return true;
    return false;
}

/* The text of a comment, also one that a spreadsheet has quoted, or NULL. */
static char *comment_of(char *line) {
    line += strspn(line, " \t");
    line += *line == '"';
    return *line == '#' && !is_spreadsheet_error(line) ? line + strspn(line, "# \t") : NULL;
}

static void note_key(text_table *self, const char *comment) {
    size_t length = strlen(comment);
    while (length > 0 && strchr(",; \t\"", comment[length - 1]))
        length--;
    if (strchr(comment, '='))
        append(self->keys, sizeof self->keys, "%.*s\n", (int)length, comment);
}

/* Places the wanted columns among the cells, and counts those that it found. */
static int place_columns(text_table *self) {
    int found = 0;
    for (int column = 0; self->columns[column].name; column++) {
        self->place[column] = -1;
        for (int cell = self->cell_count - 1; cell >= 0; cell--)
            if (same_name(self->cells[cell], self->columns[column].name))
                self->place[column] = cell;
        found += self->place[column] >= 0;
    }
    return found;
}

static int try_header(text_table *self, const char *line, char delimiter) {
    snprintf(self->trial, sizeof self->trial, "%s", line);
    self->delimiter = delimiter;
    split(self, self->trial);
    return place_columns(self);
}

/* Splits the line with the delimiter that finds the most wanted columns, and counts them. */
static int try_delimiters(text_table *self, const char *line) {
    char best = ',';
    int most = 0;
    for (const char *delimiter = ",;\t| "; *delimiter; delimiter++) {
        const int found = try_header(self, line, *delimiter);
        if (found > most) {
            most = found;
            best = *delimiter;
        }
    }
    return try_header(self, line, best);
}

static kerrnit_status check_header(const text_table *self, kerrnit_error *error) {
    for (int cell = 0; cell < self->cell_count; cell++) {
        suggestion meant = {.typed = self->cells[cell]};
        bool wanted = false;
        for (int column = 0; self->columns[column].name; column++) {
            const char *name = self->columns[column].name;
            if (self->place[column] != cell && same_name(name, meant.typed))
                return bad_input(error, "the column %s is repeated", name);
            wanted = wanted || self->place[column] == cell;
            if (self->place[column] < 0)
                suggestion_offer(&meant, name);
        }
        if (!wanted && meant.best && meant.distance <= 2 && strlen(meant.typed) > 1)
            return bad_input(error, "unknown column '%.40s'; did you mean %s?", meant.typed,
                             meant.best);
    }
    for (int column = 0; self->columns[column].name; column++)
        if (self->place[column] < 0 && !self->columns[column].optional)
            return bad_input(error, "the header lacks the column %s", self->columns[column].name);
    return KERRNIT_OK;
}

static bool has_required_columns(const text_table *self) {
    for (int column = 0; self->columns[column].name; column++)
        if (self->place[column] < 0 && !self->columns[column].optional)
            return false;
    return true;
}

static kerrnit_status accept_header(text_table *self, kerrnit_error *error) {
    self->header_cells = self->cell_count;
    return check_header(self, error) == KERRNIT_OK ? KERRNIT_OK
                                                   : line_reader_blame(self->reader, error);
}

static kerrnit_status find_header(text_table *self, const char *path, kerrnit_error *error) {
    kerrnit_error nearest = {""};
    int most = 0;
    while (line_reader_number(self->reader) < TITLE_LINE_LIMIT) {
        char *line;
        TRY(line_reader_next(self->reader, &line, error));
        if (!line)
            break;
        const char *comment = comment_of(line);
        if (comment)
            note_key(self, comment);
        const int found = try_delimiters(self, comment ? comment : line);
        if (has_required_columns(self))
            return accept_header(self, error);
        if (found > most && !comment) {
            most = found;
            check_header(self, &nearest);
            line_reader_blame(self->reader, &nearest);
        }
    }
    if (most > 0)
        return bad_input(error, "%s", nearest.message);
    char names[256] = "";
    for (const wanted_column *column = self->columns; column->name; column++)
        if (!column->optional)
            append(names, sizeof names, "%s%s", *names ? "," : "", column->name);
    return bad_input(error, "%s has no header row that names the columns %s", path, names);
}

kerrnit_status text_table_open(const char *path, const wanted_column *columns, text_table **table,
                               kerrnit_error *error) {
    text_table *self = calloc(1, sizeof *self);
    if (!self)
        return out_of_memory(error);
    self->columns = columns;
    kerrnit_status status = line_reader_open(path, &self->reader, error);
    if (status == KERRNIT_OK)
        status = find_header(self, path, error);
    if (status == KERRNIT_OK)
        *table = self;
    else
        text_table_close(self);
    return status;
}

bool text_table_has_column(const text_table *table, int column) {
    return table->place[column] >= 0;
}

static const char *cell_of(const text_table *self, int column) {
    const int place = self->place[column];
    return place >= 0 && place < self->cell_count ? self->cells[place] : "";
}

/* What passed for the header may have been a title that names the columns, and files that were
   joined have several headers. So a later header takes over. */
static kerrnit_status follow_header(text_table *self, const char *line, bool *is_header,
                                    kerrnit_error *error) {
    const char delimiter = self->delimiter;
    int before[WANTED_COLUMN_LIMIT];
    memcpy(before, self->place, sizeof before);
    *is_header = line[strspn(line, " \t\",;|")] > '9' && try_delimiters(self, line) > 0 &&
                 has_required_columns(self);
    if (*is_header)
        return accept_header(self, error);
    self->delimiter = delimiter;
    memcpy(self->place, before, sizeof before);
    return KERRNIT_OK;
}

kerrnit_status text_table_next(text_table *table, bool *found, kerrnit_error *error) {
    for (bool skip = true; skip;) {
        char *line;
        TRY(line_reader_next(table->reader, &line, error));
        *found = line != NULL;
        if (!line)
            return KERRNIT_OK;
        if (comment_of(line)) {
            note_key(table, comment_of(line));
            continue;
        }
        char *remark = strstr(line, " #");
        if (remark && !strchr(line, '"'))
            *remark = '\0';
        TRY(follow_header(table, line, &skip, error));
        split(table, line);
        skip = skip || table->cell_count == 0;
    }
    for (int column = 0; !table->decimal_comma && table->columns[column].name; column++) {
        double value;
        const char *cell = cell_of(table, column);
        table->decimal_comma = strchr(cell, ',') && number_parse(cell, &value, NULL) == KERRNIT_OK;
    }
    return KERRNIT_OK;
}

static kerrnit_status blame_cell(const text_table *self, int column, kerrnit_error *error) {
    error_add_context(error, "%s", self->columns[column].name);
    return line_reader_blame(self->reader, error);
}

kerrnit_status text_table_number(const text_table *table, int column, double *value,
                                 kerrnit_error *error) {
    const char *cell = cell_of(table, column);
    *value = NAN;
    if (table->cell_count > table->header_cells) {
        error_write(error, "the row has %d cells and the header %d%s", table->cell_count,
                    table->header_cells,
                    table->delimiter == ',' ? "; decimal commas need quotes or semicolons" : "");
        return line_reader_blame(table->reader, error);
    }
    if (!*cell && table->columns[column].optional)
        return KERRNIT_OK;
    kerrnit_status status;
    if (!*cell)
        status = bad_input(error, "the value is missing");
    else if (table->decimal_comma)
        status = number_parse_decimal_comma(cell, value, error);
    else
        status = number_parse(cell, value, error);
    return status == KERRNIT_OK ? status : blame_cell(table, column, error);
}

kerrnit_status text_table_time(const text_table *table, int column, time_value *time,
                               kerrnit_error *error) {
    const char *cell = cell_of(table, column);
    time->in_seconds = false;
    if (!*cell || cell[strlen(cell) - 1] <= '9')
        return text_table_number(table, column, &time->value, error);
    return time_parse(cell, time, error) == KERRNIT_OK ? KERRNIT_OK
                                                       : blame_cell(table, column, error);
}

long text_table_line(const text_table *table) {
    return line_reader_number(table->reader);
}

const char *text_table_keys(const text_table *table) {
    return table->keys;
}

void text_table_close(text_table *table) {
    if (table)
        line_reader_close(table->reader);
    free(table);
}
