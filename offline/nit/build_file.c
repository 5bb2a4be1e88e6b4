/* Builds a whole table in this process, and writes its file. */
#include <unistd.h>

#include "common/defaults.h"
#include "common/formats/tile_file.h"
#include "common/io/atomic_file.h"
#include "offline/nit/builder.h"

kerrnit_tables_parameters kerrnit_tables_defaults(void) {
    return (kerrnit_tables_parameters){.y_min = DEFAULT_Y_MIN,
                                       .y_max = DEFAULT_Y_MAX,
                                       .e_max = DEFAULT_E_MAX,
                                       .n_y = DEFAULT_N_Y,
                                       .n_e = DEFAULT_N_E,
                                       .threads = 1};
}

static kerrnit_status write_sheet(table_builder *builder, sheet_kind kind, table_file *file,
                                  kerrnit_error *error) {
    const sheet layout = sheet_of(table_builder_header(builder), kind);
    double *values = malloc(sheet_block_bytes(&layout));
    kerrnit_status status = values ? KERRNIT_OK : out_of_memory(error);
    for (size_t block = 0; status == KERRNIT_OK && block < sheet_blocks(&layout); block++) {
        status = table_builder_block(builder, kind, block, values, error);
        if (status == KERRNIT_OK)
            tile_file_write(file, &layout, block, values);
    }
    free(values);
    return status;
}

static kerrnit_status write_table(table_builder *builder, const atomic_file *output,
                                  kerrnit_error *error) {
    table_file *file;
    TRY(tile_file_create(output->temporary, output->path, (table_file_sharing){0}, &file, error));
    tile_file_describe(file, table_builder_header(builder));
    kerrnit_status status = KERRNIT_OK;
    for (sheet_kind kind = 0; status == KERRNIT_OK && kind < SHEET_COUNT; kind++)
        status = write_sheet(builder, kind, file, error);
    const kerrnit_status closed = table_file_close(file, status == KERRNIT_OK ? error : NULL);
    return status == KERRNIT_OK ? closed : status;
}

/* Unlike a rename, a link never replaces a file. Where there are no links, the rename must do. */
static kerrnit_status end_unless_present(const atomic_file *output, kerrnit_error *error) {
    if (!sync_path(output->temporary) ||
        (link(output->temporary, output->path) != 0 && access(output->path, F_OK) != 0))
        return atomic_file_end(output, KERRNIT_OK, error);
    unlink(output->temporary);
    return KERRNIT_OK;
}

static kerrnit_status write_file(table_builder *builder, const char *path, bool keep_existing,
                                 kerrnit_error *error) {
    atomic_file output;
    TRY(atomic_file_begin(path, &output, error));
    const kerrnit_status status = write_table(builder, &output, error);
    return status == KERRNIT_OK && keep_existing ? end_unless_present(&output, error)
                                                 : atomic_file_end(&output, status, error);
}

kerrnit_status kerrnit_tables_build_file(const kerrnit_force *force,
                                         const kerrnit_tables_parameters *parameters,
                                         const char *path, kerrnit_error *error) {
    const kerrnit_tables_parameters given = parameters ? *parameters : kerrnit_tables_defaults();
    if (!force || !path)
        return bad_input(error, "building tables needs a force and a path");
    table_builder *builder;
    kerrnit_status status = table_builder_open(force, &given, path, &builder, error);
    if (status == KERRNIT_OK && !(given.keep_existing && access(path, F_OK) == 0))
        status = write_file(builder, path, given.keep_existing, error);
    table_builder_destroy(builder);
    return status;
}
