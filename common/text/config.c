/* inih would serve for clean files, but it splits lines past 200 bytes, takes an indented line as
   part of the value before, and knows nothing of quotes. */
#include "common/text/config.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/text/line_reader.h"
#include "common/text/words.h"

enum { KEY_LIMIT = 32, NAME_SIZE = 128, LINE_COUNT_LIMIT = 100000 };

struct config {
    const field *fields;
    void *settings;
    char section[NAME_SIZE];
    char *values[KEY_LIMIT];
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
    if (line > 0 && self->lines[index])
        return bad_input(error, "%s is repeated: line %ld set it", key->name, self->lines[index]);
    if (self->lines[index] < 0)
        return bad_input(error, "%s is repeated: another --set gave it", key->name);
    self->lines[index] = line;
    free(self->values[index]);
    self->values[index] = strdup(value);
    if (!self->values[index])
        return out_of_memory(error);
    const kerrnit_status status =
        field_set(key, unquote(trim(self->values[index])), self->settings, error);
    if (status != KERRNIT_OK)
        error_add_context(error, "%s", key->name);
    return status;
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

static kerrnit_status read_line(config *self, char *line, long number, kerrnit_error *error) {
    cut_comment(line);
    line = trim(line);
    const size_t length = strlen(line);
    if (length == 0)
        return KERRNIT_OK;
    if (line[0] == '[' && line[length - 1] == ']') {
        line[length - 1] = '\0';
        snprintf(self->section, sizeof self->section, "%s", trim(line + 1));
        return KERRNIT_OK;
    }
    char *equals = strpbrk(line, "=:");
    if (!equals && !*self->section && line[0] != '[')
        return KERRNIT_OK; /* a title */
    if (!equals)
        return bad_input(error, "'%.60s' is neither [section] nor key = value", line);
    *equals = '\0';
    char name[2 * NAME_SIZE];
    snprintf(name, sizeof name, "%s%s%.100s", self->section, *self->section ? "." : "",
             unquote(trim(line)));
    return set_key(self, name, equals + 1, number, error);
}

static kerrnit_status read_lines(config *self, line_reader *reader, kerrnit_error *error) {
    for (;;) {
        char *line;
        TRY(line_reader_next(reader, &line, error));
        if (!line)
            return KERRNIT_OK;
        const long number = line_reader_number(reader);
        if (number > LINE_COUNT_LIMIT)
            error_write(error, "a config has at most %d lines", LINE_COUNT_LIMIT);
        if (number > LINE_COUNT_LIMIT || read_line(self, line, number, error) != KERRNIT_OK)
            return line_reader_blame(reader, error);
    }
}

static kerrnit_status apply_override(config *self, const char *text, kerrnit_error *error) {
    const char *equals = strchr(text, '=');
    if (!equals)
        return bad_input(error, "--set '%.60s' is not of the form section.key=value", text);
    char name[NAME_SIZE];
    snprintf(name, sizeof name, "%.*s", (int)(equals - text), text);
    const kerrnit_status status = set_key(self, name, equals + 1, -1, error);
    if (status != KERRNIT_OK)
        error_add_context(error, "--set");
    return status;
}

static kerrnit_status fill(config *self, const char *path, const text_list *overrides,
                           kerrnit_error *error) {
    line_reader *reader;
    TRY(line_reader_open(path, &reader, error));
    const kerrnit_status status = read_lines(self, reader, error);
    line_reader_close(reader);
    TRY(status);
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
    for (int i = 0; self && i < KEY_LIMIT; i++)
        free(self->values[i]);
    free(self);
}
