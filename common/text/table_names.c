/* Takes a line of a table as its header. */
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "common/text/table_reader.h"
#include "common/text/words.h"

enum { HEADER_LINE_LIMIT = 10 };

static bool continues_name(const text_table *self, const char *name, const char *next) {
    const char *bracket = strpbrk(name, "[("), *last_word = strrchr(name, ' ');
    if ((bracket && !strpbrk(bracket, "])")) || (*next && strchr("[(/", *next)) ||
        has_extension(name, "/") || (last_word && strcasecmp(last_word, " in") == 0) ||
        strcasecmp(next, "in") == 0)
        return true;
    char both[64];
    snprintf(both, sizeof both, "%s %s", name, next);
    return header_knows(both, self->request->columns);
}

void table_split_names(text_table *self, const char *text, char separator) {
    table_split(self, text, separator);
    cells *row = self->row;
    if (separator != ' ' || row->count > CELL_LIMIT)
        return;
    for (int place = 0; place + 1 < row->count;)
        if (continues_name(self, row->cell[place], row->cell[place + 1]))
            cells_join(row, place);
        else
            place++;
}

static int stored_names(const cells *row) {
    return row->filled < CELL_LIMIT ? row->filled : CELL_LIMIT;
}

int table_try_header(text_table *self, const char *text, char *separator, bool *complete) {
    const size_t label = strspn(text, "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz");
    char word[32];
    snprintf(word, sizeof word, "%.*s", (int)label, text);
    if (text[label] == ':' && text[label + 1] == ' ' && !header_knows(word, self->request->columns))
        text += label + 2; /* as in "columns: t h_plus" */
    int best = 0;
    *separator = ',';
    *complete = false;
    for (const char *one = SEPARATORS; *one; one++) {
        bool names_all;
        table_split_names(self, text, *one);
        const int score = header_score(self->row->cell, stored_names(self->row),
                                       self->request->columns, &names_all);
        if (names_all > *complete || (names_all == *complete && score > best)) {
            best = score;
            *separator = *one;
            *complete = names_all;
        }
    }
    table_split_names(self, text, *separator);
    return best;
}

kerrnit_status table_read_header(const text_table *self, char separator, bool commented,
                                 header_line *head, kerrnit_error *error) {
    const wanted_column *columns = self->request->columns;
    *head = (header_line){.separator = separator, .commented = commented};
    if (self->row->filled > CELL_LIMIT)
        return bad_input(error, "the header is past the limit of %d columns", CELL_LIMIT);
    TRY(header_read(self->row->cell, self->row->filled, columns, &head->names, error));
    head->names.line = self->line;
    for (int i = 0; separator == ' ' && columns[i].name; i++) {
        const int place = head->names.columns[i].place;
        unit_scale unused;
        head->loose_unit |=
            place >= 0 && unit_find(cells_at(self->row, place + 1), columns[i].kind, &unused);
    }
    return KERRNIT_OK;
}

void table_join_header_lines(text_table *self) {
    const line_mark mark = line_reader_mark(self->reader);
    const size_t length = strlen(self->text);
    for (const char *one = SEPARATORS; *one != ' ' && strchr(self->text, '"'); one++) {
        for (table_split(self, self->text, *one);
             self->row->open && table_extend_text(self, HEADER_LINE_LIMIT);)
            table_split(self, self->text, *one);
        bool complete;
        header_score(self->row->cell, stored_names(self->row), self->request->columns, &complete);
        if (complete && !self->row->open)
            return;
        self->text[length] = '\0';
        line_reader_return(self->reader, mark);
    }
}
