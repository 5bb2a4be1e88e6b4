/* What the parts of text_table share. Each calls only those before it: table_line.c looks at one
   line, table_names.c reads a header, table_rows.c finds the rows, table_start.c finds out how a
   file is laid out, and text_table.c converts the cells. */
#ifndef KERRNIT_COMMON_TEXT_TABLE_READER_H
#define KERRNIT_COMMON_TEXT_TABLE_READER_H

#include "common/text/cells.h"
#include "common/text/text_table.h"

/* What a header line says. */
typedef struct {
    header_map names;
    char separator;
    bool commented;
    bool loose_unit; /* a name such as "yr" follows a column that could have it as its unit */
} header_line;

struct text_table {
    const char *path;
    const table_request *request;
    line_reader *reader;
    header_line head;
    char separator; /* of the rows */
    decimal_marks marks;
    doubtful_lines doubts[2];
    char keys[TABLE_KEY_LIMIT][TABLE_KEY_SIZE];

    long line;
    cells *row;
    char text[LINE_LENGTH_LIMIT + 1]; /* of the row, which may span lines */
};

/* ---- table_line.c ---- */

/* Such a cell, as "#N/A", is data, which must not vanish as a comment. */
bool is_spreadsheet_error(const char *cell);

/* The text of a comment, also one that a spreadsheet has quoted, or NULL. */
const char *comment_of(const char *line);

/* Whether it is blank, or only draws a rule or a fence, as Markdown does. */
bool is_filler(const char *line);

kerrnit_status table_note_key(text_table *self, const char *comment, kerrnit_error *error);

/* Splits the text into `row`. */
void table_split(text_table *self, const char *text, char separator);

/* The wanted column that is read from this cell, or -1. */
int table_column_at(const text_table *self, int place);

/* Whether any is read from this cell or from one to its right. */
bool table_wants_cell_from(const text_table *self, int place);

/* Whether the current row must have this cell: it is required, and no stand-in takes its place. */
bool table_needs_cell(const text_table *self, int column);

/* Counts the required cells that are numbers, and those that are not. */
int table_count_numbers(const text_table *self, int *others);

/* Whether `row` has a number in each required column, and no more cells than the header. */
bool table_row_fits(const text_table *self);

/* Appends the next line to `text`, which ends within a quoted cell. False if none is left or fits.
 */
bool table_extend_text(text_table *self, int line_limit);

/* ---- table_names.c ---- */

/* As table_split, but between spaces "qr0 [rad]" and "mass ratio" are each still one name. */
void table_split_names(text_table *self, const char *text, char separator);

/* Extends `text` if it starts a header with a line break in a quoted cell, as in a spreadsheet's
   "t_end" above "[yr]". */
void table_join_header_lines(text_table *self);

/* Splits `text` as a header, and says how well it names the required columns: see header_score. */
int table_try_header(text_table *self, const char *text, char *separator, bool *complete);

/* Reads the header that table_try_header has just split. */
kerrnit_status table_read_header(const text_table *self, char separator, bool commented,
                                 header_line *head, kerrnit_error *error);

/* ---- table_start.c ---- */

/* Leaves the reader before the first row, with the header, separator and decimal marks set. */
kerrnit_status table_start(text_table *self, kerrnit_error *error);

#endif
