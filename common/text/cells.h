/* One row of a delimited table, which libcsv splits into cells. */
#ifndef KERRNIT_COMMON_TEXT_CELLS_H
#define KERRNIT_COMMON_TEXT_CELLS_H

#include "common/text/line_reader.h"

enum { CELL_LIMIT = 4096 };

/* Those that a table may have, the likeliest first. ' ' stands for any run of spaces and tabs. */
#define SEPARATORS ",;\t| "

/* Each cell is trimmed and unquoted, and they lie in order in one buffer. */
typedef struct {
    int count;  /* of all cells, even past the limit */
    int filled; /* the same, without the empty ones at the end */
    bool open;  /* whether the text ends within a quoted cell */
    char *cell[CELL_LIMIT];
} cells;

/* NULL if memory runs out. */
cells *cells_new(void);

/* Splits at most LINE_LENGTH_LIMIT bytes. */
void cells_split(cells *row, const char *text, size_t length, char separator);

/* The same, for text whose quotes do not hold cells together. */
void cells_split_plainly(cells *row, const char *text, size_t length, char separator);

/* "" if the row has no such cell. */
const char *cells_at(const cells *row, int index);

/* Makes one cell of this and the next, with a space between them. */
void cells_join(cells *row, int index);

/* Accepts NULL. */
void cells_free(cells *row);

#endif
