/* Tells a table's rows from its comments and headers, and splits them. */
#include <string.h>

#include "common/text/table_reader.h"
#include "common/text/words.h"

enum { ROW_LINE_LIMIT = 100, REMARK_TRIES = 16 };

/* Whether what follows a '#' is a spreadsheet's error in any language, or its "####". */
static bool is_complaint(const char *text) {
    return !strpbrk(text, "abcdefghijklmnopqrstuvwxyz123456789=") && !is_number(text);
}

/* Whether a line that starts with '#' is a row, whose first cell is a label such as "#1" or a
   spreadsheet's complaint. A row that was commented out has a space or a value after the sign. */
static bool is_row_in_disguise(text_table *self, const char *line) {
    table_split(self, line, self->separator);
    const char *first = cells_at(self->row, 0);
    int others;
    const int numbers = table_count_numbers(self, &others);
    if (self->row->filled > self->head.names.count || numbers == 0)
        return false;
    const char *after = first + strspn(first, "#");
    const bool spaced = !first[0] || !first[1] || space_length(after);
    if (table_column_at(self, 0) >= 0)
        return !spaced && others == 1 && is_complaint(after);
    if (others >= (spaced ? 1 : numbers))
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
        const int column = table_column_at(self, place);
        const bool is_label = (column < 0 || self->request->columns[column].watched) &&
                              table_wants_cell_from(self, place + 1) &&
                              (self->separator != ' ' || sign[1] > ' ');
        if (!self->row->open && !is_label) {
            *sign = '\0';
            return;
        }
    }
}

/* A stray quote takes whole rows into its cell, up to the next one. */
static bool holds_several_rows(text_table *self) {
    int rows = 0;
    for (const char *line = self->text; *line;) {
        const size_t length = strcspn(line, "\n");
        cells_split_plainly(self->row, line, length, self->separator);
        int others;
        table_count_numbers(self, &others);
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
    table_split(self, self->text, self->separator);
    if (!strchr(self->text, '"') ||
        (!self->row->open &&
         (self->row->count >= self->head.names.count || !runs_on_after_quotes(self))))
        return KERRNIT_OK;
    if (has_paired_quotes(self->text)) {
        cells_split_plainly(self->row, self->text, strlen(self->text), self->separator);
        return KERRNIT_OK;
    }
    while (self->row->open && table_extend_text(self, ROW_LINE_LIMIT))
        table_split(self, self->text, self->separator);
    if (self->row->open || holds_several_rows(self))
        return bad_row(self, error,
                       "a quote opens a cell that %s; write a quote within a cell as \"\"",
                       self->row->open ? "is not closed" : "takes in the rows below");
    table_split(self, self->text, self->separator);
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
            (before->unit.factor != 1 || before->unit.in_seconds))
            return bad_row(self, error, "%s has a unit above, and none in this header", now->name);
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
        table_split(self, self->text, self->separator);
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
