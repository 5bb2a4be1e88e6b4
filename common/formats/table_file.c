#include <stdlib.h>

#include "common/formats/table_datasets.h"

static struct stat status_now(int descriptor) {
    struct stat status;
    return fstat(descriptor, &status) == 0 ? status : (struct stat){.st_size = -1};
}

kerrnit_status table_file_open(const char *path, table_file **file, kerrnit_error *error) {
    table_file *self = *file = calloc(1, sizeof *self);
    if (!self)
        return out_of_memory(error);
    HOLD_H5_LOCK;
    TRY(h5_open(path, &(h5_format){TABLES_FORMAT_NAME, SPLINES_VERSION}, &self->h5, error));
    void *descriptor = NULL;
    H5Fget_vfd_handle(self->h5.id, H5P_DEFAULT, &descriptor);
    self->descriptor = descriptor ? *(int *)descriptor : -1;
    self->as_opened = status_now(self->descriptor);
    return KERRNIT_OK;
}

int table_file_version(const table_file *file) {
    return file->h5.version;
}

bool table_file_reads_lazily(void) {
    HOLD_H5_LOCK;
    hbool_t threadsafe = false;
    H5is_library_threadsafe(&threadsafe);
    return threadsafe;
}

kerrnit_status table_file_close(table_file *file, kerrnit_error *error) {
    if (!file)
        return KERRNIT_OK;
    for (int slot = 0; slot < TABLE_DATASET_LIMIT; slot++)
        h5_close_dataset(&file->h5, file->datasets[slot]);
    const kerrnit_status status = file->h5.id > 0 ? h5_finish(&file->h5, error) : KERRNIT_OK;
    free(file);
    return status;
}

kerrnit_status table_dataset_open(table_file *file, int slot, const char *name, value_list values,
                                  int rank, hsize_t *shape, kerrnit_error *error) {
    TRY(value_order_read(&file->h5, name, values, &file->orders[slot], error));
    shape[rank - 1] = (hsize_t)file->orders[slot].stored;
    return h5_open_dataset(&file->h5, name, rank, shape, &file->datasets[slot], error);
}

kerrnit_status table_dataset_read(const table_file *file, int slot, int rank, const hsize_t *start,
                                  hsize_t *count, double *values, kerrnit_error *error) {
    count[rank - 1] = (hsize_t)file->orders[slot].stored;
    const kerrnit_status status =
        h5_read_block(&file->h5, file->datasets[slot], start, count, values, error);
    const struct stat now = status_now(file->descriptor), *then = &file->as_opened;
    if (now.st_size != then->st_size || now.st_mtim.tv_sec != then->st_mtim.tv_sec ||
        now.st_mtim.tv_nsec != then->st_mtim.tv_nsec)
        return bad_input(error, "%s has changed since it was opened; open it again", file->h5.path);
    TRY(status);
    size_t groups = 1;
    for (int axis = 0; axis < rank - 1; axis++)
        groups *= count[axis];
    value_order_apply(&file->orders[slot], groups, values);
    return KERRNIT_OK;
}
