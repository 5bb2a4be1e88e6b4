#include "common/formats/inspect.h"

#include <stdlib.h>
#include <string.h>

#include "common/formats/h5.h"
#include "common/text/number.h"
#include "common/text/words.h"

typedef struct {
    h5_file file;
    char *text;
    size_t size;
    kerrnit_status status;
    kerrnit_error *error;
} listing;

void disable_hdf5_exit_handler(void) {
    H5dont_atexit();
}

static herr_t list_attribute(hid_t object, const char *name, const H5A_info_t *info, void *data) {
    (void)object, (void)info;
    listing *self = data;
    char value[4096];
    double number;
    if (h5_read_number(&self->file, "/", name, &number, NULL) == KERRNIT_OK)
        number_format_short(number, value);
    else if (h5_read_text(&self->file, "/", name, value, sizeof value, NULL) != KERRNIT_OK)
        return 0;
    for (char *c = value; (c = strpbrk(c, "\r\n"));)
        *c = ' ';
    append(self->text, self->size, "# %s=%s\n", name, value);
    return 0;
}

/* One slice of the first axis that is longer than 1 at a time, so that memory stays small. */
static bool read_through(hid_t dataset, hid_t space, int rank, const hsize_t *shape) {
    hsize_t start[H5_RANK_LIMIT] = {0}, count[H5_RANK_LIMIT], slice = 1;
    int axis = 0;
    while (axis < rank - 1 && shape[axis] == 1)
        axis++;
    for (int i = 0; i < rank; i++) {
        count[i] = shape[i];
        slice *= i == axis ? 1 : shape[i];
    }
    const hid_t type = H5Dget_type(dataset);
    const hsize_t bytes = slice * H5Tget_size(type) + 1;
    const hsize_t step = bytes < 1 << 19 ? (1 << 22) / bytes / 8 * 8 : 8;
    void *buffer = bytes < 1 << 26 ? malloc(bytes * step) : NULL;
    bool whole = buffer != NULL;
    for (; whole && start[axis] < shape[axis]; start[axis] += step) {
        count[axis] = shape[axis] - start[axis] < step ? shape[axis] - start[axis] : step;
        const hid_t memory = H5Screate_simple(rank, count, NULL);
        whole = H5Sselect_hyperslab(space, H5S_SELECT_SET, start, NULL, count, NULL) >= 0 &&
                H5Dread(dataset, type, memory, space, H5P_DEFAULT, buffer) >= 0;
        H5Sclose(memory);
    }
    free(buffer);
    H5Tclose(type);
    return whole;
}

static herr_t list_dataset(hid_t root, const char *name, const H5L_info_t *info, void *data) {
    listing *self = data;
    if (info->type != H5L_TYPE_HARD)
        return 0;
    const hid_t object = H5Oopen(root, name, H5P_DEFAULT);
    bool whole = object >= 0;
    if (whole && H5Iget_type(object) == H5I_DATASET) {
        const hid_t space = H5Dget_space(object);
        const int rank = H5Sget_simple_extent_ndims(space);
        hsize_t shape[H5S_MAX_RANK];
        H5Sget_simple_extent_dims(space, shape, NULL);
        append(self->text, self->size, "%s,", name);
        for (int i = 0; i < rank; i++)
            append(self->text, self->size, "%s%llu", i ? "x" : "", (unsigned long long)shape[i]);
        append(self->text, self->size, "\n");
        whole = rank < 1 || rank > H5_RANK_LIMIT || read_through(object, space, rank, shape);
        H5Sclose(space);
        if (!whole)
            self->status = h5_refuse_unreadable(&self->file, object, self->error);
    } else if (!whole) {
        self->status =
            bad_input(self->error, "%s is damaged: %s fails its checksum", self->file.path, name);
    }
    H5Oclose(object);
    return whole ? 0 : -1;
}

static kerrnit_status inspect(const char *path, bool datasets, char *text, size_t size,
                              kerrnit_error *error) {
    HOLD_H5_LOCK;
    listing self = {.text = text, .size = size, .error = error};
    *text = '\0';
    TRY(h5_open(path, NULL, &self.file, error));
    const herr_t outcome =
        datasets
            ? H5Lvisit(self.file.id, H5_INDEX_NAME, H5_ITER_INC, list_dataset, &self)
            : H5Aiterate2(self.file.id, H5_INDEX_NAME, H5_ITER_INC, NULL, list_attribute, &self);
    h5_close(&self.file);
    if (outcome < 0 && self.status == KERRNIT_OK)
        return bad_input(error, "%s is damaged: its contents cannot be listed", path);
    return self.status;
}

kerrnit_status inspect_keys(const char *path, char *text, size_t size, kerrnit_error *error) {
    return inspect(path, false, text, size, error);
}

kerrnit_status inspect_datasets(const char *path, char *text, size_t size, kerrnit_error *error) {
    return inspect(path, true, text, size, error);
}
