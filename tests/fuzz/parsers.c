/* Gives libFuzzer's bytes to each of our text parsers. */
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/io/column_file.h"
#include "common/text/config.h"
#include "common/text/number.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* A refusal must be one line. */
static bool accepted(kerrnit_status status, const kerrnit_error *error) {
    if (status != KERRNIT_OK && (!*error->message || strchr(error->message, '\n')))
        abort();
    return status == KERRNIT_OK;
}

static void parse_values(const char *text) {
    kerrnit_error error = {""};
    double number;
    time_value time;
    int mode[3];
    if (accepted(number_parse(text, &number, &error), &error) && !isfinite(number))
        abort();
    accepted(time_parse(text, &time, &error), &error);
    accepted(integers_parse(text, 3, mode, &error), &error);
}

static void parse_config(const char *path) {
    typedef struct {
        const char *model;
        double a;
        int n_y;
        kerrnit_part part;
    } settings;
    const field keys[] = {{"force.model", FIELD(settings, model), .required = true, .help = ""},
                          {"force.a", FIELD(settings, a), .range = "(-1, 1)"},
                          {"force.part", FIELD(settings, part), CHOICES("full", "dissipative")},
                          {"grid.n_y", FIELD(settings, n_y), .preset = "320"},
                          {0}};
    kerrnit_error error = {""};
    settings values;
    config *text;
    if (accepted(config_read(path, keys, NULL, &values, &text, &error), &error))
        config_free(text);
}

static void parse_table(const char *path) {
    const wanted_column columns[] = {{.name = "p0", .kind = QUANTITY_LENGTH, ALIASES("p")},
                                     {.name = "e0"},
                                     {.name = "t_end", .optional = true, .kind = QUANTITY_TIME},
                                     {.name = "a", .optional = true, .watched = true},
                                     {0}};
    const table_request request = {columns, {"mass"}, .header_optional = true};
    kerrnit_error error = {""};
    column_file file;
    accepted(column_file_read(path, &request, 1000, &file, &error), &error);
    column_file_free(&file);
    text_table *table;
    if (text_table_open(path, NULL, &request, &table, &error) != KERRNIT_OK)
        return;
    time_value time;
    for (bool found; text_table_next(table, &found, &error) == KERRNIT_OK && found;)
        accepted(text_table_time(table, 2, &time, &error), &error);
    text_table_close(table);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    char *text = strndup(size ? (const char *)data : "", size), path[64];
    FILE *file = tmpfile();
    if (!text || !file || fwrite(data, 1, size, file) != size || fflush(file) != 0)
        abort();
    snprintf(path, sizeof path, "/proc/self/fd/%d", fileno(file));
    parse_values(text);
    parse_config(path);
    parse_table(path);
    fclose(file);
    free(text);
    return 0;
}
