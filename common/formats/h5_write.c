#include <fftw3.h>
#include <gsl/gsl_version.h>
#include <stdio.h>
#include <string.h>

#include "common/build_info.h"
#include "common/formats/h5.h"

/* HDF5 must not read back what never reached the disk. Ranks, though, stay in step. */
static bool is_given_up(const h5_file *file) {
    return file->failed && file->driver;
}

static void write_provenance(h5_file *file) {
    char libraries[128];
    snprintf(libraries, sizeof libraries, "HDF5 %d.%d.%d, GSL %s, %s", H5_VERS_MAJOR, H5_VERS_MINOR,
             H5_VERS_RELEASE, GSL_VERSION, fftw_version);
    h5_write_text(file, "/", "kerrnit_version", kerrnit_version());
    h5_write_text(file, "/", "commit", build_commit);
    h5_write_text(file, "/", "compiler", build_compiler);
    h5_write_text(file, "/", "build_options", build_options);
    h5_write_text(file, "/", "libraries", libraries);
}

kerrnit_status h5_create(const char *path, const char *name, const h5_format *format, hid_t access,
                         h5_file *file, kerrnit_error *error) {
    HOLD_H5_LOCK;
    *file = (h5_file){.version = format->version};
    snprintf(file->path, sizeof file->path, "%s", name);
    const hid_t list = h5_access_list(file, access);
    if (list < 0)
        return out_of_memory(error);
    const hid_t creation = H5Pcreate(H5P_FILE_CREATE);
    /* This layout has a checksum on every piece of metadata. */
    H5Pset_libver_bounds(list, H5F_LIBVER_V110, H5F_LIBVER_V110);
    H5Pset_obj_track_times(creation, false);
    file->id = h5_check(file, H5Fcreate(path, H5F_ACC_TRUNC, creation, list));
    H5Pclose(creation);
    H5Pclose(list);
    if (file->failed)
        return h5_finish(file, error);
    h5_write_text(file, "/", "format", format->name);
    h5_write_integer(file, "/", "format_version", format->version);
    write_provenance(file);
    return KERRNIT_OK;
}

static void write_attribute(h5_file *file, const char *object, const char *name, hid_t type,
                            const void *value) {
    const hid_t space = H5Screate(H5S_SCALAR);
    const hid_t owner = H5Oopen(file->id, object, H5P_DEFAULT);
    const hid_t attribute = H5Acreate2(owner, name, type, space, H5P_DEFAULT, H5P_DEFAULT);
    h5_check(file, H5Awrite(attribute, type, value));
    h5_check(file, H5Aclose(attribute));
    H5Oclose(owner);
    H5Sclose(space);
}

void h5_write_number(h5_file *file, const char *object, const char *name, double value) {
    HOLD_H5_LOCK;
    write_attribute(file, object, name, H5T_NATIVE_DOUBLE, &value);
}

void h5_write_integer(h5_file *file, const char *object, const char *name, int value) {
    HOLD_H5_LOCK;
    write_attribute(file, object, name, H5T_NATIVE_INT, &value);
}

void h5_write_text(h5_file *file, const char *object, const char *name, const char *text) {
    HOLD_H5_LOCK;
    const hid_t type = H5Tcopy(H5T_C_S1);
    H5Tset_size(type, file->variable_strings ? H5T_VARIABLE : strlen(text) + 1);
    H5Tset_cset(type, H5T_CSET_UTF8);
    write_attribute(file, object, name, type, file->variable_strings ? (const void *)&text : text);
    H5Tclose(type);
}

static hid_t create_dataset(h5_file *file, const char *name, const char *description, hid_t type,
                            int rank, const hsize_t *shape, const hsize_t *chunk, bool packed) {
    hsize_t start[H5_RANK_LIMIT];
    for (int axis = 0; axis < rank; axis++)
        start[axis] = shape[axis] == H5S_UNLIMITED ? 0 : shape[axis];
    const hid_t space = H5Screate_simple(rank, start, shape);
    const hid_t creation = H5Pcreate(H5P_DATASET_CREATE);
    H5Pset_obj_track_times(creation, false);
    H5Pset_chunk(creation, rank, chunk);
    if (packed) {
        H5Pset_shuffle(creation);
        h5_check(file, H5Pset_deflate(creation, 9));
    }
    H5Pset_fletcher32(creation);
    /* Or else a chunk's place in the file would depend on when its rank wrote it. */
    if (!file->driver)
        H5Pset_alloc_time(creation, H5D_ALLOC_TIME_EARLY);
    const hid_t dataset =
        h5_check(file, H5Dcreate2(file->id, name, type, space, H5P_DEFAULT, creation, H5P_DEFAULT));
    H5Pclose(creation);
    H5Sclose(space);
    if (description)
        h5_write_text(file, name, "description", description);
    return dataset;
}

hid_t h5_create_dataset(h5_file *file, const char *name, const char *description, hid_t type,
                        int rank, const hsize_t *shape, const hsize_t *chunk) {
    HOLD_H5_LOCK;
    return create_dataset(file, name, description, type, rank, shape, chunk, false);
}

void h5_resize_dataset(h5_file *file, hid_t dataset, const hsize_t *shape) {
    HOLD_H5_LOCK;
    if (!is_given_up(file))
        h5_check(file, H5Dset_extent(dataset, shape));
}

void h5_write_block(h5_file *file, hid_t dataset, hid_t type, const hsize_t *start,
                    const hsize_t *count, const void *values) {
    HOLD_H5_LOCK;
    if (is_given_up(file))
        return;
    const hid_t space = H5Dget_space(dataset);
    const hid_t memory = H5Screate_simple(H5Sget_simple_extent_ndims(space), count, NULL);
    if (count[0] == 0)
        H5Sselect_none(space);
    else
        H5Sselect_hyperslab(space, H5S_SELECT_SET, start, NULL, count, NULL);
    h5_check(file, H5Dwrite(dataset, type, memory, space, file->transfer, values));
    H5Sclose(memory);
    H5Sclose(space);
}

void h5_write_array(h5_file *file, const char *name, const char *description, int rank,
                    const hsize_t *shape, const double *values) {
    HOLD_H5_LOCK;
    const hid_t dataset =
        h5_create_dataset(file, name, description, H5T_IEEE_F64LE, rank, shape, shape);
    hsize_t count[H5_RANK_LIMIT];
    memcpy(count, shape, (size_t)rank * sizeof *count);
    if (file->follows)
        count[0] = 0;
    h5_write_block(file, dataset, H5T_NATIVE_DOUBLE, (hsize_t[H5_RANK_LIMIT]){0}, count, values);
    h5_close_dataset(file, dataset);
}

void h5_write_packed(h5_file *file, const char *name, const char *description, hsize_t count,
                     const uint32_t *values) {
    HOLD_H5_LOCK;
    const hsize_t chunk = count < 1 << 16 ? count : 1 << 16;
    const hid_t dataset =
        create_dataset(file, name, description, H5T_STD_U32LE, 1, &count, &chunk, true);
    h5_write_block(file, dataset, H5T_NATIVE_UINT32, (hsize_t[]){0}, &count, values);
    h5_close_dataset(file, dataset);
}

kerrnit_status h5_finish(h5_file *file, kerrnit_error *error) {
    h5_close(file);
    return h5_write_status(file, error);
}
