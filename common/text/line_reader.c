#include "common/text/line_reader.h"

#include <errno.h>
#include <iconv.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { BLOCK = 16384, DOS_END_OF_FILE = 0x1A };

/* UTF-8 is not converted, so a comment in a legacy code page does no harm. */
static const struct {
    const char *bytes;
    size_t length;
    const char *encoding;
} byte_order_marks[] = {{"\xEF\xBB\xBF", 3, NULL},
                        {"\xFF\xFE\0\0", 4, "UTF-32LE"},
                        {"\0\0\xFE\xFF", 4, "UTF-32BE"},
                        {"\xFF\xFE", 2, "UTF-16LE"},
                        {"\xFE\xFF", 2, "UTF-16BE"}};

struct line_reader {
    FILE *file;
    const char *path, *encoding;
    iconv_t decoder; /* if there is an encoding */
    char bytes[BLOCK];
    size_t byte_count;

    char *text; /* decoded, with a NUL at `length` */
    size_t capacity, length;
    line_mark next;
    bool marked, ended, undecodable;
    char line[LINE_LENGTH_LIMIT + 1];
};

static kerrnit_status read_bytes(line_reader *self, kerrnit_error *error) {
    self->byte_count +=
        fread(self->bytes + self->byte_count, 1, BLOCK - self->byte_count, self->file);
    if (ferror(self->file))
        return bad_input(error, "cannot read %s: %s", self->path, strerror(errno));
    return KERRNIT_OK;
}

static kerrnit_status choose_encoding(line_reader *self, kerrnit_error *error) {
    for (size_t i = 0; i < sizeof byte_order_marks / sizeof *byte_order_marks; i++) {
        const size_t length = byte_order_marks[i].length;
        if (self->byte_count < length ||
            memcmp(self->bytes, byte_order_marks[i].bytes, length) != 0)
            continue;
        self->byte_count -= length;
        memmove(self->bytes, self->bytes + length, self->byte_count);
        const char *encoding = byte_order_marks[i].encoding;
        if (encoding && (intptr_t)(self->decoder = iconv_open("UTF-8", encoding)) == -1)
            return failure(error, "cannot decode %s, which is in %s: %s", self->path, encoding,
                           strerror(errno));
        self->encoding = encoding;
        break;
    }
    return KERRNIT_OK;
}

static void decode(line_reader *self) {
    char *from = self->bytes, *to = self->text + self->length;
    size_t room = self->capacity - self->length - 1;
    if (self->encoding) {
        /* EINVAL is a character that the next block completes. */
        if (iconv(self->decoder, &from, &self->byte_count, &to, &room) == (size_t)-1)
            self->undecodable = errno != EINVAL || feof(self->file);
        memmove(self->bytes, from, self->byte_count);
    } else {
        memcpy(to, from, self->byte_count);
        to += self->byte_count;
        self->byte_count = 0;
    }
    *to = '\0';
    self->length = (size_t)(to - self->text);
    self->ended = self->undecodable || feof(self->file);
}

static kerrnit_status read_more(line_reader *self, kerrnit_error *error) {
    if (!self->marked && self->next.offset > 0) {
        self->length -= self->next.offset;
        memmove(self->text, self->text + self->next.offset, self->length + 1);
        self->next.offset = 0;
    }
    const size_t needed = self->length + 2 * (size_t)BLOCK;
    if (needed > self->capacity) {
        char *grown = realloc(self->text, 2 * needed);
        if (!grown)
            return out_of_memory(error);
        self->text = grown;
        self->capacity = 2 * needed;
    }
    TRY(read_bytes(self, error));
    decode(self);
    return KERRNIT_OK;
}

static kerrnit_status start(line_reader *self, kerrnit_error *error) {
    if (!self->file)
        self->file = strcmp(self->path, "-") == 0 ? stdin : fopen(self->path, "rbe");
    if (!self->file)
        return bad_input(error, "cannot read %s: %s", self->path, strerror(errno));
    TRY(read_bytes(self, error));
    TRY(choose_encoding(self, error));
    return read_more(self, error);
}

kerrnit_status line_reader_open(const char *path, FILE *stream, line_reader **reader,
                                kerrnit_error *error) {
    line_reader *self = calloc(1, sizeof *self);
    if (!self && stream)
        fclose(stream);
    if (!self)
        return out_of_memory(error);
    self->path = path;
    self->file = stream;
    const kerrnit_status status = start(self, error);
    if (status == KERRNIT_OK)
        *reader = self;
    else
        line_reader_close(self);
    return status;
}

/* Reads on until the text holds the next line and its ending, which may have two bytes. */
static kerrnit_status measure_line(line_reader *self, size_t *length, kerrnit_error *error) {
    for (;;) {
        *length = strcspn(self->text + self->next.offset, "\r\n");
        if (self->ended || self->next.offset + *length + 1 < self->length ||
            *length > LINE_LENGTH_LIMIT)
            return KERRNIT_OK;
        TRY(read_more(self, error));
    }
}

kerrnit_status line_reader_next(line_reader *reader, char **line, kerrnit_error *error) {
    size_t length;
    *line = NULL;
    TRY(measure_line(reader, &length, error));
    const char *text = reader->text + reader->next.offset, *ending = text + length;
    const bool last = ending == reader->text + reader->length;
    if (last && length == 0 && !reader->undecodable)
        return KERRNIT_OK;
    reader->next.number++;
    if (length > LINE_LENGTH_LIMIT) {
        error_write(error, "the line is past the limit of %d bytes", LINE_LENGTH_LIMIT);
    } else if (last && reader->undecodable) {
        error_write(error, "the text is cut short, or is not valid %s", reader->encoding);
    } else if (!last && !*ending) {
        error_write(error, "this is not a text file; save it as plain text or CSV, in UTF-8");
    } else {
        reader->next.offset += length + !last + (ending[0] == '\r' && ending[1] == '\n');
        while (length > 0 && text[length - 1] == DOS_END_OF_FILE)
            length--;
        *line = memcpy(reader->line, text, length);
        reader->line[length] = '\0';
        return KERRNIT_OK;
    }
    return line_reader_blame(reader, error);
}

long line_reader_number(const line_reader *reader) {
    return reader->next.number;
}

line_mark line_reader_mark(line_reader *reader) {
    reader->marked = true;
    return reader->next;
}

void line_reader_return(line_reader *reader, line_mark mark) {
    reader->next = mark;
}

void line_reader_forget(line_reader *reader) {
    reader->marked = false;
}

kerrnit_status line_reader_blame(const line_reader *reader, kerrnit_error *error) {
    error_add_context(error, "%s, line %ld", reader->path, reader->next.number);
    return KERRNIT_BAD_INPUT;
}

void line_reader_close(line_reader *reader) {
    if (!reader)
        return;
    if (reader->file && reader->file != stdin)
        fclose(reader->file);
    if (reader->encoding)
        iconv_close(reader->decoder);
    free(reader->text);
    free(reader);
}
