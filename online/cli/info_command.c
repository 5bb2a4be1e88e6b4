#include <stdio.h>
#include <string.h>

#include "common/formats/amplitude_file.h"
#include "common/formats/inspect.h"
#include "common/formats/survey_file.h"
#include "common/io/column_file.h"
#include "common/text/number.h"
#include "online/cli/commands.h"

typedef struct {
    const char *path;
} settings;

/* Copies the value from the line that has this start, such as "\n# a=", if there is one. */
static void find_key(const char *keys, const char *start, char *value, size_t size) {
    const char *line = strstr(keys, start), *found = line ? line + strlen(start) : "";
    snprintf(value, size, "%.*s", (int)strcspn(found, "\n"), found);
}

/* Opens the file as its users would, which finds a newer or inconsistent one. */
static kerrnit_status check_by_format(const char *path, const char *keys, kerrnit_error *error) {
    char format[64], spin[64];
    find_key(keys, "\n# format=", format, sizeof format);
    if (strcmp(format, "kerrnit result") == 0) {
        column_file unused;
        return column_file_read(path, &(table_request){.columns = (wanted_column[]){{0}}}, 0,
                                &unused, error);
    }
    if (strcmp(format, AMPLITUDE_FORMAT_NAME) == 0) {
        piece_terms terms;
        const kerrnit_status status = amplitude_file_read(path, &terms, error);
        piece_terms_free(&terms);
        return status;
    }
    if (strcmp(format, "kerrnit survey") == 0) {
        survey found = {0};
        const kerrnit_status status = survey_read(path, &found, error);
        survey_free(&found);
        return status;
    }
    if (strcmp(format, "kerrnit model") == 0) {
        char spec[4200];
        snprintf(spec, sizeof spec, "plain:%s", path);
        double a = 0;
        find_key(keys, "\n# a=", spin, sizeof spin);
        TRY(number_parse(spin, &a, error));
        kerrnit_force *force;
        TRY(kerrnit_force_open(spec, a, KERRNIT_FULL, &force, error));
        kerrnit_force_close(force);
        return KERRNIT_OK;
    }
    kerrnit_tables *tables;
    TRY(kerrnit_tables_open(path, &tables, error));
    kerrnit_tables_close(tables);
    return KERRNIT_OK;
}

static kerrnit_status run(const void *given, void *context, kerrnit_error *error) {
    (void)context;
    const char *path = ((const settings *)given)->path;
    char keys[16384] = "\n", datasets[8192];
    TRY(inspect_keys(path, keys + 1, sizeof keys - 1, error));
    TRY(check_by_format(path, keys, error));
    TRY(inspect_datasets(path, datasets, sizeof datasets, error));
    printf("%sdataset,shape\n%s", keys + 1, datasets);
    return fflush(stdout) == 0 ? KERRNIT_OK : failure(error, "cannot write to standard output");
}

static const field fields[] = {
    {"FILE", FIELD(settings, path), .required = true, .positional = true,
     .help = "tables, a model, a survey, amplitudes or a result, in HDF5"},
    {0}};

const command info_command = {
    .name = "info",
    .summary = "what a file holds and how it was made",
    .description = "Lists a file's attributes and datasets, and tests all of its checksums.",
    .examples = "kerrnit info table.h5",
    .groups = {{.fields = fields}},
    .settings_size = sizeof(settings),
    .run = run};
