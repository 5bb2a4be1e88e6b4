/* inih finds the sections and keys. We hand it the lines one by one, since its settings are fixed
   when it is built: it has a short buffer, takes an indented line as part of the value before, and
   knows neither quotes nor titles. */
#include "common/text/config.h"

#include <ini.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/text/line_reader.h"
#include "common/text/words.h"

enum { KEY_LIMIT = 64, NAME_SIZE = 128, LINE_COUNT_LIMIT = 100000, VALUE_LIMIT = 1024 };

struct config {
    const field *fields;
    void *settings;
    char *values[VALUE_LIMIT];
    int value_count;
    long lines[KEY_LIMIT]; /* where each key was set; -1 for --set */
};

static kerrnit_status refuse_key(const config *self, const char *name, kerrnit_error *error) {
    const char *dot = strchr(name, '.');
    suggestion meant = {.typed = dot ? dot + 1 : name};
    char keys[400] = "";
    for (const field *key = self->fields; key->name; key++) {
        suggestion_offer(&meant, strchr(key->name, '.') + 1);
        append(keys, sizeof keys, "%s%s", *keys ? ", " : "", key->name);
    }
    for (const field *key = self->fields; key->name; key++)
        if (meant.best == strchr(key->name, '.') + 1)
            return bad_input(error, "unknown key %.60s; did you mean %s?", name, key->name);
    return bad_input(error, "unknown key %.60s; the keys are %s", name, keys);
}

static kerrnit_status set_key(config *self, const char *name, const char *value, long line,
                              kerrnit_error *error) {
    const field *key = self->fields;
    while (key->name && !same_name(key->name, name))
        key++;
    if (!key->name)
        return refuse_key(self, name, error);
    const ptrdiff_t index = key - self->fields;
    /* A list takes an item from each line, and the first --set replaces them all. */
    const bool is_list = key->type == FIELD_LIST;
    if (is_list && line < 0 && self->lines[index] > 0)
        ((text_list *)((char *)self->settings + key->offset))->count = 0;
    if (!is_list && line > 0 && self->lines[index])
        return bad_input(error, "%s is repeated: line %ld set it", key->name, self->lines[index]);
    if (!is_list && self->lines[index] < 0)
        return bad_input(error, "%s is repeated: another --set gave it", key->name);
    self->lines[index] = line;
    if (self->value_count == VALUE_LIMIT)
        return bad_input(error, "a config has at most %d values", VALUE_LIMIT);
    char *copy = self->values[self->value_count++] = strdup(value);
    return copy ? field_set(key, unquote(trim(copy)), self->settings, error) : out_of_memory(error);
}

/* A comment starts at ';' or '#' outside double quotes, after a space or at the line's start. */
static void cut_comment(char *line) {
    char quote = 0;
    for (char *c = line; *c; c++) {
        const bool word_starts = c == line || strchr(" \t=", c[-1]);
        if (*c == quote) {
            quote = 0;
        } else if (!quote && word_starts && (*c == '"' || *c == '\'') && strchr(c + 1, *c)) {
            quote = *c;
        } else if (!quote && (*c == ';' || *c == '#') && (word_starts || (*c == ';' && !c[1]))) {
            *c = '\0';
            return;
        }
    }
}

typedef struct {
    config *config;
    line_reader *reader;
    char *line;         /* the latest, whole */
    const char *buffer; /* inih's copy of its start */
    bool in_section;
    kerrnit_status status;
    kerrnit_error *error;
} reading;

static kerrnit_status prepare_line(reading *self, kerrnit_error *error) {
    if (line_reader_number(self->reader) > LINE_COUNT_LIMIT)
        return bad_input(error, "a config has at most %d lines", LINE_COUNT_LIMIT);
    cut_comment(self->line);
    char *line = self->line = trim(self->line);
    if (*line == '[') {
        self->in_section = true;
        const char *end = strchr(line, ']');
        if (end && end[1]) /* which inih would pass over */
            return bad_input(error, "'%.60s' follows a [section] on its line", end + 1);
    } else if (!self->in_section && !strpbrk(line, "=:")) {
        *line = '\0'; /* a title */
    }
    return KERRNIT_OK;
}

static char *give_line(char *buffer, int size, void *context) {
    reading *self = context;
    if (self->status == KERRNIT_OK)
        self->status = line_reader_next(self->reader, &self->line, self->error);
    if (self->status == KERRNIT_OK && self->line && prepare_line(self, self->error) != KERRNIT_OK)
        self->status = line_reader_blame(self->reader, self->error);
    if (self->status != KERRNIT_OK || !self->line)
        return NULL;
    snprintf(buffer, (size_t)size, "%.*s\n", size - 3, self->line);
    self->buffer = buffer;
    return buffer;
}

/* inih parses in place, so the whole value starts as far into our line as its own does. */
static int take_key(void *context, const char *section, const char *key, const char *value) {
    reading *self = context;
    char bare[NAME_SIZE], name[2 * NAME_SIZE];
    snprintf(bare, sizeof bare, "%s", key);
    snprintf(name, sizeof name, "%s%s%s", section, *section ? "." : "", unquote(trim(bare)));
    const char *whole = self->line + strnlen(self->line, (size_t)(value - self->buffer));
    if (set_key(self->config, name, whole, line_reader_number(self->reader), self->error) !=
        KERRNIT_OK)
        self->status = line_reader_blame(self->reader, self->error);
    return true;
}

static kerrnit_status read_file(config *self, const char *path, kerrnit_error *error) {
    reading file = {.config = self, .error = error};
    TRY(line_reader_open(path, NULL, &file.reader, error));
    const int wrong_line = ini_parse_stream(give_line, &file, take_key, &file);
    line_reader_close(file.reader);
    if (wrong_line > 0)
        return bad_input(error, "%s, line %d: it is neither [section] nor key = value", path,
                         wrong_line);
    return wrong_line < 0 ? out_of_memory(error) : file.status;
}

static kerrnit_status apply_override(config *self, const char *text, kerrnit_error *error) {
    const char *equals = strchr(text, '=');
    if (!equals)
        return bad_input(error, "--set '%.60s' is not of the form section.key=value", text);
    char name[NAME_SIZE];
    snprintf(name, sizeof name, "%.*s", (int)(equals - text), text);
    TRY_IN(set_key(self, name, equals + 1, -1, error), error, "--set");
    return KERRNIT_OK;
}

static kerrnit_status fill(config *self, const char *path, const text_list *overrides,
                           kerrnit_error *error) {
    TRY(read_file(self, path, error));
    for (int i = 0; overrides && i < overrides->count; i++)
        TRY(apply_override(self, overrides->items[i], error));
    for (int i = 0; self->fields[i].name; i++)
        if (self->fields[i].required && !self->lines[i])
            return bad_input(error, "%s lacks the key %s: %s", path, self->fields[i].name,
                             self->fields[i].help);
    return KERRNIT_OK;
}

kerrnit_status config_read(const char *path, const field *fields, const text_list *overrides,
                           void *settings, config **result, kerrnit_error *error) {
    *result = calloc(1, sizeof **result);
    if (!*result)
        return out_of_memory(error);
    (*result)->fields = fields;
    (*result)->settings = settings;
    fields_reset(fields, settings);
    const kerrnit_status status = fill(*result, path, overrides, error);
    if (status != KERRNIT_OK) {
        config_free(*result);
        *result = NULL;
    }
    return status;
}

void config_free(config *self) {
    for (int i = 0; self && i < self->value_count; i++)
        free(self->values[i]);
    free(self);
}
