/* Reads a text file line by line, with any line ending. A byte-order mark chooses the encoding,
   which is otherwise UTF-8. */
#ifndef KERRNIT_COMMON_TEXT_LINE_READER_H
#define KERRNIT_COMMON_TEXT_LINE_READER_H

#include <stdio.h>

#include "common/error.h"

enum { LINE_LENGTH_LIMIT = 65536 };

typedef struct line_reader line_reader;

/* The path "-" is standard input. If there is a `stream`, the reader takes it over, and the path is
   only its name. The path must outlive the reader. */
kerrnit_status line_reader_open(const char *path, FILE *stream, line_reader **reader,
                                kerrnit_error *error);

/* Gives the next line without its ending, or NULL after the last or on failure. The caller may
   change the line, which lasts until the next call. */
kerrnit_status line_reader_next(line_reader *reader, char **line, kerrnit_error *error);

/* Of the latest line, from 1. */
long line_reader_number(const line_reader *reader);

/* To look ahead, even in a pipe: from the first call of line_reader_mark until line_reader_forget,
   the text stays in memory, and the reader can return to any mark. */
typedef struct {
    size_t offset;
    long number;
} line_mark;

line_mark line_reader_mark(line_reader *reader);
void line_reader_return(line_reader *reader, line_mark mark);
void line_reader_forget(line_reader *reader);

/* Puts "PATH, line N: " before the message, and returns KERRNIT_BAD_INPUT. */
kerrnit_status line_reader_blame(const line_reader *reader, kerrnit_error *error);

/* Accepts NULL. */
void line_reader_close(line_reader *reader);

#endif
