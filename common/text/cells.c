#include "common/text/cells.h"

#include <csv.h>
#include <stdlib.h>
#include <string.h>

#include "common/text/words.h"

typedef struct {
    cells row; /* first, so that a pointer to it is one to the splitter */
    struct csv_parser parser;
    bool by_spaces;
    char *end;
    char input[LINE_LENGTH_LIMIT + 1], output[LINE_LENGTH_LIMIT + 2];
} splitter;

cells *cells_new(void) {
    splitter *self = calloc(1, sizeof *self);
    if (!self)
        return NULL;
    /* libcsv takes its one buffer now, so that no later call can fail. */
    csv_init(&self->parser, CSV_EMPTY_IS_NULL);
    csv_set_blk_size(&self->parser, sizeof self->output);
    if (csv_parse(&self->parser, "\n", 1, NULL, NULL, NULL) == 1)
        return &self->row;
    free(self);
    return NULL;
}

static void take_cell(void *text, size_t length, void *context) {
    splitter *self = context;
    if (!text && self->by_spaces)
        return;
    char *cell = self->end;
    if (text)
        memcpy(cell, text, length);
    cell[length] = '\0';
    self->end += length + 1;
    for (char *c = cell; (c = strchr(c, '\n'));)
        *c = ' ';
    cell = trim(cell);
    char *inside = unquote(cell);
    cell = inside == cell ? cell : trim(inside);
    if (self->row.count < CELL_LIMIT)
        self->row.cell[self->row.count] = cell;
    self->row.count++;
    if (*cell)
        self->row.filled = self->row.count;
}

static void end_row(int ending, void *context) {
    ((splitter *)context)->row.open = ending < 0; /* libcsv's sign for the end of the text */
}

static void split(splitter *self, const char *text, size_t length, char separator, char quote) {
    self->row.count = self->row.filled = 0;
    self->row.open = false;
    self->end = self->output;
    self->by_spaces = separator == ' ';
    memcpy(self->input, text, length);
    self->input[length] = '\n';
    for (size_t i = 0; self->by_spaces && i < length; i++)
        if (self->input[i] == '\t')
            self->input[i] = ' ';
    csv_set_delim(&self->parser, (unsigned char)separator);
    csv_set_quote(&self->parser, (unsigned char)quote);
    csv_parse(&self->parser, self->input, length + 1, take_cell, end_row, self);
    csv_fini(&self->parser, take_cell, end_row, self);
}

void cells_split(cells *row, const char *text, size_t length, char separator) {
    split((splitter *)row, text, length, separator, '"');
}

void cells_split_plainly(cells *row, const char *text, size_t length, char separator) {
    split((splitter *)row, text, length, separator, '\0');
}

const char *cells_at(const cells *row, int index) {
    return index >= 0 && index < row->count && index < CELL_LIMIT ? row->cell[index] : "";
}

void cells_join(cells *row, int index) {
    char *end = row->cell[index] + strlen(row->cell[index]);
    *end = ' ';
    memmove(end + 1, row->cell[index + 1], strlen(row->cell[index + 1]) + 1);
    const int stored = row->count < CELL_LIMIT ? row->count : CELL_LIMIT;
    for (int i = index + 1; i + 1 < stored; i++)
        row->cell[i] = row->cell[i + 1];
    row->count--;
    row->filled -= row->filled > index + 1;
}

void cells_free(cells *row) {
    if (row)
        csv_free(&((splitter *)row)->parser);
    free(row);
}
