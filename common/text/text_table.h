/* Delimited tables with a header row, as programs and spreadsheets save them. */
#ifndef KERRNIT_COMMON_TEXT_TEXT_TABLE_H
#define KERRNIT_COMMON_TEXT_TEXT_TABLE_H

#include <stdio.h>

#include "common/text/header.h"
#include "common/text/time_value.h"

enum { TABLE_KEY_LIMIT = 4, TABLE_KEY_SIZE = 64 };

typedef struct {
    const wanted_column *columns;
    const char *keys[TABLE_KEY_LIMIT]; /* to take from "# key=value" lines */
    bool header_optional;              /* without one, the columns are in the order wanted */
} table_request;

typedef struct text_table text_table;

/* Finds the header, and decides the separator and the decimal mark. The path and the stream are
   as for line_reader_open. The request must outlive the table. */
kerrnit_status text_table_open(const char *path, FILE *stream, const table_request *request,
                               text_table **table, kerrnit_error *error);

/* That of the current row: files that were joined have several. Its names are NULL if the file has
   no header. */
const header_map *text_table_header(const text_table *table);

/* Moves to the next row. A failure here is of the whole file. */
kerrnit_status text_table_next(text_table *table, bool *found, kerrnit_error *error);

/* A cell of the current row, converted from its column's unit; NaN for an optional one that is
   absent or empty. A failure here is of this row alone, and names its line. */
kerrnit_status text_table_number(const text_table *table, int column, double *value,
                                 kerrnit_error *error);
kerrnit_status text_table_time(const text_table *table, int column, time_value *time,
                               kerrnit_error *error);

/* "" if the cell is absent or empty. */
const char *text_table_cell(const text_table *table, int column);

/* Where the current row starts. */
long text_table_line(const text_table *table);

/* Puts "PATH, line N: " before the message, and returns KERRNIT_BAD_INPUT. */
kerrnit_status text_table_blame(const text_table *table, kerrnit_error *error);
#define bad_row(table, error, ...) (error_write(error, __VA_ARGS__), text_table_blame(table, error))

/* The value that the lines so far gave the request's key with this index, or "". */
const char *text_table_key(const text_table *table, int key);

/* Lines that start with '#' and yet fit the header, so that either reading may have been meant. */
typedef struct {
    long count, first_line;
} doubtful_lines;

/* Those so far that were taken as rows, or those taken as comments. */
doubtful_lines text_table_doubts(const text_table *table, bool taken_as_rows);

/* Accepts NULL. */
void text_table_close(text_table *table);

#endif
