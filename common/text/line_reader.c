#include "common/text/line_reader.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct line_reader {
    FILE *file;
    const char *path;
    enum { UTF8, UTF16_LITTLE, UTF16_BIG } encoding;
    unsigned char start[3]; /* bytes that were read in search of a byte-order mark */
    size_t start_length, start_used;
    bool after_return;
    long number;
    char line[LINE_LENGTH_LIMIT + 4];
};

static void detect_encoding(line_reader *self) {
    self->start_length = fread(self->start, 1, sizeof self->start, self->file);
    if (memcmp(self->start, "\xEF\xBB\xBF", 3) == 0) {
        self->start_used = 3;
    } else if (memcmp(self->start, "\xFF\xFE", 2) == 0 || memcmp(self->start, "\xFE\xFF", 2) == 0) {
        self->encoding = self->start[0] == 0xFF ? UTF16_LITTLE : UTF16_BIG;
        self->start_used = 2;
    }
}

kerrnit_status line_reader_open(const char *path, line_reader **reader, kerrnit_error *error) {
    line_reader *self = calloc(1, sizeof *self);
    if (!self)
        return out_of_memory(error);
    self->path = path;
    self->file = strcmp(path, "-") == 0 ? stdin : fopen(path, "rb");
    if (self->file)
        detect_encoding(self);
    if (!self->file || ferror(self->file)) {
        const int cause = errno;
        line_reader_close(self);
        return bad_input(error, "cannot read %s: %s", path, strerror(cause));
    }
    *reader = self;
    return KERRNIT_OK;
}

static int next_byte(line_reader *self) {
    return self->start_used < self->start_length ? self->start[self->start_used++]
                                                 : getc_unlocked(self->file);
}

static int next_unit(line_reader *self) {
    const int first = next_byte(self);
    if (self->encoding == UTF8 || first == EOF)
        return first;
    const int second = next_byte(self);
    if (second == EOF)
        return 0; /* half a unit is as wrong as a NUL */
    return self->encoding == UTF16_LITTLE ? first | second << 8 : first << 8 | second;
}

static char *put_utf8(char *end, int unit) {
    if (unit < 0x800) {
        *end++ = (char)(0xC0 | unit >> 6);
    } else {
        *end++ = (char)(0xE0 | unit >> 12);
        *end++ = (char)(0x80 | (unit >> 6 & 0x3F));
    }
    *end++ = (char)(0x80 | (unit & 0x3F));
    return end;
}

kerrnit_status line_reader_next(line_reader *reader, char **line, kerrnit_error *error) {
    const int dos_end_of_file = 0x1A;
    int unit = next_unit(reader);
    if (unit == '\n' && reader->after_return)
        unit = next_unit(reader);
    *line = unit == EOF ? NULL : reader->line;
    reader->number += unit != EOF;
    char *end = reader->line;
    for (; unit != EOF && unit != '\n' && unit != '\r'; unit = next_unit(reader)) {
        if (unit == 0 || end >= reader->line + LINE_LENGTH_LIMIT) {
            if (unit == 0)
                error_write(error, "this is not a text file; save it as plain text or CSV");
            else
                error_write(error, "the line is past the limit of %d bytes", LINE_LENGTH_LIMIT);
            return line_reader_blame(reader, error);
        }
        if (reader->encoding != UTF8 && unit >= 0x80)
            end = put_utf8(end, unit);
        else if (unit != dos_end_of_file)
            *end++ = (char)unit;
    }
    *end = '\0';
    reader->after_return = unit == '\r';
    if (ferror(reader->file))
        return bad_input(error, "cannot read %s: %s", reader->path, strerror(errno));
    return KERRNIT_OK;
}

long line_reader_number(const line_reader *reader) {
    return reader->number;
}

kerrnit_status line_reader_blame(const line_reader *reader, kerrnit_error *error) {
    error_add_context(error, "%s, line %ld", reader->path, reader->number);
    return KERRNIT_BAD_INPUT;
}

void line_reader_close(line_reader *reader) {
    if (reader && reader->file && reader->file != stdin)
        fclose(reader->file);
    free(reader);
}
