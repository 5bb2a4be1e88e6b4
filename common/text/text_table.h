/* Delimited tables with a header row, as programs and spreadsheets save them. */
#ifndef KERRNIT_COMMON_TEXT_TEXT_TABLE_H
#define KERRNIT_COMMON_TEXT_TEXT_TABLE_H

#include "common/text/time_value.h"

enum { WANTED_COLUMN_LIMIT = 16 };

/* A column to look for. A list of them ends with {0}, and they are then known by their index in
   it, whatever their order in the file. */
typedef struct {
    const char *name;
    bool optional;
} wanted_column;

typedef struct text_table text_table;

/* Reads up to the header. Other columns are ignored, unless one looks like a misspelling. The path
   and the list must outlive the table. */
kerrnit_status text_table_open(const char *path, const wanted_column *columns, text_table **table,
                               kerrnit_error *error);

bool text_table_has_column(const text_table *table, int column);

/* Moves to the next row. A failure here is of the whole file. */
kerrnit_status text_table_next(text_table *table, bool *found, kerrnit_error *error);

/* A cell of the current row; NaN for an optional one that is absent or empty. A failure here is of
   this row alone, and names its line. */
kerrnit_status text_table_number(const text_table *table, int column, double *value,
                                 kerrnit_error *error);
kerrnit_status text_table_time(const text_table *table, int column, time_value *time,
                               kerrnit_error *error);

long text_table_line(const text_table *table);

/* The "# key=value" lines read so far, each as "key=value\n". */
const char *text_table_keys(const text_table *table);

/* Accepts NULL. */
void text_table_close(text_table *table);

#endif
