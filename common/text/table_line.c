/* Looks at one line of a table. */
#include <stdio.h>
#include <string.h>

#include "common/text/table_reader.h"
#include "common/text/words.h"

kerrnit_status text_table_blame(const text_table *table, kerrnit_error *error) {
    error_add_context(error, "%s, line %ld", table->path, table->line);
    return KERRNIT_BAD_INPUT;
}

const char *text_table_cell(const text_table *table, int column) {
    return cells_at(table->row, table->head.names.columns[column].place);
}

int table_column_at(const text_table *self, int place) {
    for (int column = 0; self->request->columns[column].name; column++)
        if (self->head.names.columns[column].place == place)
            return column;
    return -1;
}

bool table_wants_cell_from(const text_table *self, int place) {
    for (int column = 0; self->request->columns[column].name; column++)
        if (self->head.names.columns[column].place >= place)
            return true;
    return false;
}

void table_split(text_table *self, const char *text, char separator) {
    cells_split(self->row, text, strlen(text), separator);
}

bool is_spreadsheet_error(const char *cell) {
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

bool table_needs_cell(const text_table *self, int column) {
    const wanted_column *wanted = &self->request->columns[column];
    return !wanted->optional && !(wanted->stand_in && !*text_table_cell(self, column) &&
                                  *text_table_cell(self, wanted->stand_in));
}

int table_count_numbers(const text_table *self, int *others) {
    int numbers = *others = 0;
    for (int column = 0; self->request->columns[column].name; column++)
        if (table_needs_cell(self, column))
            ++*(is_number(text_table_cell(self, column)) ? &numbers : others);
    return numbers;
}

bool table_row_fits(const text_table *self) {
    int others;
    table_count_numbers(self, &others);
    return others == 0 && self->row->filled <= self->head.names.count;
}

bool table_extend_text(text_table *self, int line_limit) {
    char *line;
    const size_t length = strlen(self->text);
    if (line_reader_number(self->reader) - self->line + 1 >= line_limit ||
        line_reader_next(self->reader, &line, NULL) != KERRNIT_OK || !line ||
        length + strlen(line) >= LINE_LENGTH_LIMIT)
        return false;
    snprintf(self->text + length, sizeof self->text - length, "\n%s", line);
    return true;
}
