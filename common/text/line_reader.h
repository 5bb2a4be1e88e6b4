/* Reads a text file line by line, however it was saved: any line ending, with or without a
   byte-order mark, in UTF-8 or UTF-16. */
#ifndef KERRNIT_COMMON_TEXT_LINE_READER_H
#define KERRNIT_COMMON_TEXT_LINE_READER_H

#include "common/error.h"

enum { LINE_LENGTH_LIMIT = 65536 };

typedef struct line_reader line_reader;

/* The path "-" is standard input. The path must outlive the reader. */
kerrnit_status line_reader_open(const char *path, line_reader **reader, kerrnit_error *error);

/* Gives the next line without its ending, or NULL after the last. The caller may change the line,
   which lasts until the next call. */
kerrnit_status line_reader_next(line_reader *reader, char **line, kerrnit_error *error);

/* Of the latest line, from 1. */
long line_reader_number(const line_reader *reader);

/* Puts "PATH, line N: " before the message, and returns KERRNIT_BAD_INPUT. */
kerrnit_status line_reader_blame(const line_reader *reader, kerrnit_error *error);

/* Accepts NULL. */
void line_reader_close(line_reader *reader);

#endif
