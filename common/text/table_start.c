/* Looks ahead in a table to find its header, units, separator and decimal mark. */
#include <stdio.h>
#include <string.h>

#include "common/text/table_reader.h"
#include "common/text/words.h"

enum { TITLE_LINE_LIMIT = 1000, SEPARATOR_LINES = 100, LOOK_AHEAD_BYTES = 1 << 20 };
enum { SEPARATOR_COUNT = sizeof SEPARATORS - 1 };

/* For a second look, which leaves failures to the reading proper. */
static const char *peek(text_table *self) {
    char *line;
    line_reader_next(self->reader, &line, NULL);
    return line;
}

/* The separator that makes the line numbers and nothing else, or 0. It takes two or more, unless
   only one column is wanted. */
static char numbers_separator(text_table *self, const char *line) {
    const int least = self->request->columns[1].name ? 2 : 1;
    for (const char *one = SEPARATORS; *one; one++) {
        table_split(self, line, *one);
        int numbers = 0;
        while (is_number(cells_at(self->row, numbers)))
            numbers++;
        if (numbers >= least && numbers == self->row->filled)
            return *one;
    }
    return 0;
}

typedef struct {
    bool found;
    line_mark above, below; /* the header */
    kerrnit_error fault;    /* what is wrong with it, or else with the nearest miss */
    int nearest_score;
    line_mark numbers; /* the first line of numbers alone, if it has a separator */
    char numbers_separator;
} search;

/* A title or comment may name the columns too. So of several such lines above the rows, the header
   is the last that is no comment, or else the comment with the fewest other words. */
static void weigh_header(text_table *self, search *state, char separator, bool commented,
                         line_mark above) {
    header_line head;
    kerrnit_error fault = {""};
    if (table_read_header(self, separator, commented, &head, &fault) != KERRNIT_OK) {
        text_table_blame(self, &fault);
        head.names.count = self->row->filled;
    }
    const bool wordier = head.names.count > self->head.names.count &&
                         (*fault.message || head.names.unknown > self->head.names.unknown);
    if (state->found && commented && (!self->head.commented || wordier))
        return;
    self->head = head;
    state->found = true;
    state->fault = fault;
    state->above = above;
    state->below = line_reader_mark(self->reader);
}

static void note_near_miss(text_table *self, search *state, char separator, int score) {
    header_line unused;
    if (state->found || score <= state->nearest_score)
        return;
    state->nearest_score = score;
    table_read_header(self, separator, false, &unused, &state->fault);
    text_table_blame(self, &state->fault);
}

static kerrnit_status find_header(text_table *self, search *state, kerrnit_error *error) {
    while (line_reader_number(self->reader) < state->below.number + TITLE_LINE_LIMIT) {
        const line_mark above = line_reader_mark(self->reader);
        char *line;
        TRY(line_reader_next(self->reader, &line, error));
        if (!line || above.offset > LOOK_AHEAD_BYTES)
            break;
        if (is_filler(line))
            continue;
        self->line = line_reader_number(self->reader);
        const char *comment = comment_of(line);
        snprintf(self->text, sizeof self->text, "%s", comment ? comment : line);
        if (comment)
            TRY(table_note_key(self, comment, error));
        else
            table_join_header_lines(self);
        char separator;
        bool complete;
        const int score = table_try_header(self, self->text, &separator, &complete);
        if (complete && above.number < TITLE_LINE_LIMIT) {
            weigh_header(self, state, separator, comment != NULL, above);
        } else if (!comment && state->found) {
            break;
        } else if (!comment) {
            note_near_miss(self, state, separator, score);
            if (!state->numbers_separator) {
                state->numbers_separator = numbers_separator(self, self->text);
                state->numbers = above;
            }
        }
    }
    return KERRNIT_OK;
}

/* Whether a line above the rows has a name for each of their cells, so that it may be a header. */
static bool has_foreign_header(text_table *self, const search *state, int count) {
    line_reader_return(self->reader, (line_mark){0});
    for (const char *line;
         line_reader_number(self->reader) < state->numbers.number && (line = peek(self));) {
        const char *text = comment_of(line) ? comment_of(line) : line;
        for (const char *one = SEPARATORS; *one && !strchr(text, '='); one++) {
            bool complete;
            table_split_names(self, text, *one);
            if (self->row->filled == count &&
                (*one != ' ' || state->numbers_separator == ' ' ||
                 header_score(self->row->cell, count, self->request->columns, &complete) > 0))
                return true;
        }
    }
    return false;
}

static bool go_without_header(text_table *self, search *state) {
    const wanted_column *columns = self->request->columns;
    if (!self->request->header_optional || !state->numbers_separator)
        return false;
    line_reader_return(self->reader, state->numbers);
    table_split(self, peek(self), state->numbers_separator);
    const int count = self->row->filled;
    self->head = (header_line){.names.count = count, .separator = state->numbers_separator};
    int column = 0;
    for (; columns[column].name; column++)
        self->head.names.columns[column] =
            (found_column){.place = column < count ? column : -1, .unit = {1, false}};
    state->above = state->below = state->numbers;
    return count <= column && !has_foreign_header(self, state, count);
}

static kerrnit_status refuse_missing_header(const text_table *self, const search *state,
                                            kerrnit_error *error) {
    if (*state->fault.message)
        return bad_input(error, "%s", state->fault.message);
    char names[256] = "";
    for (const wanted_column *column = self->request->columns; column->name; column++)
        if (!column->optional)
            append(names, sizeof names, "%s%s", *names ? "," : "", column->name);
    return bad_input(error, "%s has no header row that names the columns %s", self->path, names);
}

/* The header's own, unless no row fits that. Names between spaces may stand above any rows. */
static char choose_separator(text_table *self) {
    int scores[SEPARATOR_COUNT] = {0}, lines = 0;
    const size_t limit = line_reader_mark(self->reader).offset + LOOK_AHEAD_BYTES;
    for (const char *line; lines < SEPARATOR_LINES &&
                           line_reader_mark(self->reader).offset < limit && (line = peek(self));) {
        if (comment_of(line) || is_filler(line))
            continue;
        lines++;
        size_t length = 0;
        while (line[length] && strncmp(line + length, " # ", 3) != 0)
            length++;
        for (int i = 0; i < SEPARATOR_COUNT; i++) {
            cells_split(self->row, line, length, SEPARATORS[i]);
            if (table_row_fits(self))
                scores[i] += 1 + (self->row->count == self->head.names.count);
            if (scores[i] > 0 && SEPARATORS[i] == self->head.separator && SEPARATORS[i] != ' ')
                return SEPARATORS[i];
        }
    }
    int best = 0;
    for (int i = 1; i < SEPARATOR_COUNT; i++)
        best = scores[i] > scores[best] ? i : best;
    return (char)(scores[best] > 0 ? SEPARATORS[best] : self->head.separator);
}

/* Astropy's ECSV has a comment for each column, such as "- {name: t_end, unit: yr, ...}". */
static kerrnit_status read_ecsv_unit(text_table *self, const char *comment, kerrnit_error *error) {
    char name[64], given[64];
    if (sscanf(comment, "- {name: %63[^,], unit: %63[^,}]", name, given) != 2)
        return KERRNIT_OK;
    for (int i = 0; self->request->columns[i].name; i++) {
        found_column *found = &self->head.names.columns[i];
        if (found->place >= 0 && found->name && same_name(unquote(name), found->name))
            TRY(header_set_unit(&self->request->columns[i], unquote(given), found, error));
    }
    return KERRNIT_OK;
}

static kerrnit_status read_titles(text_table *self, const search *state, kerrnit_error *error) {
    line_reader_return(self->reader, (line_mark){0});
    for (const char *line;
         line_reader_number(self->reader) < state->above.number && (line = peek(self));) {
        const char *comment = comment_of(line);
        table_split(self, line, self->separator);
        kerrnit_status status = KERRNIT_OK;
        if (comment)
            status = read_ecsv_unit(self, comment, error);
        else if (table_row_fits(self))
            status = bad_input(error, "a row stands above the header, which is on line %ld",
                               state->above.number + 1);
        if (status != KERRNIT_OK)
            return line_reader_blame(self->reader, error);
    }
    return KERRNIT_OK;
}

/* The line under the header may give the units. It does if it has a dash or one that we know, and
   no number but 1. Between spaces it needs one for each column. */
static kerrnit_status read_units_row(text_table *self, line_mark *rows, kerrnit_error *error) {
    const char *line = peek(self);
    if (!line)
        return KERRNIT_OK;
    const char *comment = comment_of(line);
    table_split(self, comment ? comment : line,
                (char)(comment ? self->head.separator : self->separator));
    const bool whole = self->row->count == self->head.names.count;
    header_map names = self->head.names;
    kerrnit_status status = KERRNIT_OK;
    bool any = false;
    for (int i = 0; self->request->columns[i].name; i++) {
        const char *cell = text_table_cell(self, i);
        if (strcmp(cell, "1") == 0)
            continue;
        if (is_number(cell))
            return KERRNIT_OK;
        found_column alone = {0};
        header_set_unit(&self->request->columns[i], cell, &alone, NULL);
        any |= (alone.has_unit && alone.unit.factor > 0) || strcmp(cell, "-") == 0;
        if (status == KERRNIT_OK)
            status = header_set_unit(&self->request->columns[i], cell, &names.columns[i], error);
    }
    if (!any || (!whole && (comment || self->separator == ' ')))
        return KERRNIT_OK;
    if (status != KERRNIT_OK)
        return line_reader_blame(self->reader, error);
    self->head.names = names;
    *rows = line_reader_mark(self->reader);
    return KERRNIT_OK;
}

/* The comments between the header and the rows have been weighed as headers already. */
static line_mark skip_prose(text_table *self) {
    for (;;) {
        const line_mark mark = line_reader_mark(self->reader);
        const char *line = peek(self), *comment = line ? comment_of(line) : NULL;
        if (!line || (!comment && !is_filler(line)) || mark.number >= 2L * TITLE_LINE_LIMIT)
            return mark;
        table_split(self, line, self->separator);
        for (int i = 0; self->request->columns[i].name; i++)
            if (is_number(text_table_cell(self, i)))
                return mark;
    }
}

static bool ahead_has_comma(text_table *self, size_t limit) {
    const char sign = self->separator == ',' ? '"' : ',';
    for (const char *line; line_reader_mark(self->reader).offset < limit && (line = peek(self));)
        if (strchr(line, sign))
            return true;
    return false;
}

/* The first megabyte decides for the whole file, so that a pipe need not be stored. */
static void find_decimal_marks(text_table *self, line_mark rows) {
    const size_t limit = rows.offset + LOOK_AHEAD_BYTES;
    line_reader_return(self->reader, rows);
    if (self->separator != ';' && !ahead_has_comma(self, limit))
        return;
    line_reader_return(self->reader, rows);
    const header_line head = self->head;
    const char separator = self->separator;
    for (bool found; line_reader_mark(self->reader).offset < limit &&
                     text_table_next(self, &found, NULL) == KERRNIT_OK && found;)
        for (int i = 0; self->request->columns[i].name; i++) {
            const char *cell = text_table_cell(self, i);
            if (!*cell || self->row->filled > self->head.names.count)
                continue;
            char number[128];
            snprintf(number, sizeof number, "%.*s", (int)time_number_length(cell), cell);
            number_inspect(number, &self->marks);
        }
    self->head = head;
    self->separator = separator;
    memset(self->doubts, 0, sizeof self->doubts);
}

kerrnit_status table_start(text_table *self, kerrnit_error *error) {
    search state = {0};
    TRY(find_header(self, &state, error));
    if (state.found ? *state.fault.message != '\0' : !go_without_header(self, &state))
        return refuse_missing_header(self, &state, error);
    line_reader_return(self->reader, state.below);
    self->separator = choose_separator(self);
    TRY(read_titles(self, &state, error));
    line_mark rows = state.below;
    line_reader_return(self->reader, rows);
    TRY(read_units_row(self, &rows, error));
    line_reader_return(self->reader, rows);
    rows = skip_prose(self);
    find_decimal_marks(self, rows);
    line_reader_return(self->reader, rows);
    line_reader_forget(self->reader);
    return KERRNIT_OK;
}
