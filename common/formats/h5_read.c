#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/formats/h5.h"
#include "common/formats/inspect.h"

kerrnit_status h5_check_format(h5_file *file, const h5_format *format, kerrnit_error *error) {
    char name[64];
    if (h5_read_text(file, "/", "format", name, sizeof name, NULL) != KERRNIT_OK)
        return bad_input(error, "%s is not a %s file, or is damaged: it names no format",
                         file->path, format->name);
    if (strcmp(name, format->name) != 0)
        return bad_input(error, "%s is a '%s' file, where a '%s' file is needed", file->path, name,
                         format->name);
    TRY(h5_read_integer(file, "/", "format_version", &file->version, error));
    if (file->version < 1 || file->version > format->version)
        return bad_input(error, "%s has format version %d, and kerrnit %s reads 1 to %d%s",
                         file->path, file->version, kerrnit_version(), format->version,
                         file->version < 1 ? "" : "; use a newer kerrnit");
    return KERRNIT_OK;
}

/* The signature comes first, or after a user block of 512 bytes times a power of two. */
bool is_hdf5_file(const char *path) {
    struct stat kind;
    FILE *file = stat(path, &kind) == 0 && S_ISREG(kind.st_mode) ? fopen(path, "rb") : NULL;
    if (!file)
        return false;
    bool matches = false;
    char start[8];
    for (off_t at = 0; !matches && fseeko(file, at, SEEK_SET) == 0 && fread(start, 8, 1, file) == 1;
         at = at ? 2 * at : 512)
        matches = memcmp(start, "\211HDF\r\n\032\n", 8) == 0;
    fclose(file);
    return matches;
}

kerrnit_status h5_open(const char *path, const h5_format *format, h5_file *file,
                       kerrnit_error *error) {
    *file = (h5_file){.id = H5I_INVALID_HID};
    snprintf(file->path, sizeof file->path, "%s", path);
    if (access(path, R_OK) != 0)
        return bad_input(error, "cannot read %s: %s", path, strerror(errno));
    if (!is_hdf5_file(path))
        return bad_input(error, "%s is not an HDF5 file", path);
    HOLD_H5_LOCK;
    const hid_t list = h5_access_list(file, H5P_DEFAULT);
    if (list < 0)
        return out_of_memory(error);
    file->id = H5Fopen(path, H5F_ACC_RDONLY, list);
    H5Pclose(list);
    kerrnit_status status = KERRNIT_OK;
    if (file->id < 0)
        status = bad_input(error, "%s is truncated or damaged: HDF5 cannot open it", path);
    else if (format)
        status = h5_check_format(file, format, error);
    if (status != KERRNIT_OK)
        h5_close(file);
    return status;
}

bool h5_has_attribute(const h5_file *file, const char *object, const char *name) {
    HOLD_H5_LOCK;
    return H5Aexists_by_name(file->id, object, name, H5P_DEFAULT) > 0;
}

bool h5_has_dataset(const h5_file *file, const char *name) {
    HOLD_H5_LOCK;
    return H5Lexists(file->id, name, H5P_DEFAULT) > 0;
}

/* Negative unless the attribute exists and holds one value. */
static hid_t open_scalar(const h5_file *file, const char *object, const char *name) {
    const hid_t attribute = H5Aopen_by_name(file->id, object, name, H5P_DEFAULT, H5P_DEFAULT);
    const hid_t space = H5Aget_space(attribute);
    const bool scalar = H5Sget_simple_extent_npoints(space) == 1;
    H5Sclose(space);
    if (!scalar)
        H5Aclose(attribute);
    return scalar ? attribute : H5I_INVALID_HID;
}

static kerrnit_status refuse_attribute(const h5_file *file, const char *name, const char *kind,
                                       kerrnit_error *error) {
    return bad_input(error, "%s is damaged: its attribute %s is missing, or is not %s", file->path,
                     name, kind);
}

kerrnit_status h5_read_number(const h5_file *file, const char *object, const char *name,
                              double *value, kerrnit_error *error) {
    HOLD_H5_LOCK;
    const hid_t attribute = open_scalar(file, object, name);
    const bool read = H5Aread(attribute, H5T_NATIVE_DOUBLE, value) >= 0;
    H5Aclose(attribute);
    return read && !isnan(*value) ? KERRNIT_OK : refuse_attribute(file, name, "a number", error);
}

kerrnit_status h5_read_integer(const h5_file *file, const char *object, const char *name,
                               int *value, kerrnit_error *error) {
    double number;
    TRY(h5_read_number(file, object, name, &number, error));
    if (number != floor(number) || fabs(number) > 2e9)
        return refuse_attribute(file, name, "a whole number", error);
    *value = (int)number;
    return KERRNIT_OK;
}

kerrnit_status h5_read_text(const h5_file *file, const char *object, const char *name, char *text,
                            size_t size, kerrnit_error *error) {
    HOLD_H5_LOCK;
    const hid_t attribute = open_scalar(file, object, name), type = H5Aget_type(attribute);
    bool read = H5Tget_class(type) == H5T_STRING;
    if (read && H5Tis_variable_str(type) > 0) {
        char *stored = NULL;
        read = H5Aread(attribute, type, (void *)&stored) >= 0;
        snprintf(text, size, "%s", stored ? stored : "");
        H5free_memory(stored);
    } else if (read) {
        const hid_t wanted = H5Tcopy(type);
        read = H5Tset_size(wanted, size) >= 0 && H5Tset_strpad(wanted, H5T_STR_NULLTERM) >= 0 &&
               H5Aread(attribute, wanted, text) >= 0;
        text[size - 1] = '\0';
        H5Tclose(wanted);
    }
    H5Tclose(type);
    H5Aclose(attribute);
    return read ? KERRNIT_OK : refuse_attribute(file, name, "text", error);
}

static kerrnit_status open_with_rank(const h5_file *file, const char *name, int rank,
                                     hsize_t *shape, hid_t *dataset, kerrnit_error *error) {
    *dataset = H5Dopen2(file->id, name, H5P_DEFAULT);
    const hid_t space = H5Dget_space(*dataset);
    const bool fits = H5Sget_simple_extent_ndims(space) == rank &&
                      H5Sget_simple_extent_dims(space, shape, NULL) >= 0;
    H5Sclose(space);
    if (fits)
        return KERRNIT_OK;
    H5Dclose(*dataset);
    return bad_input(error, "%s has no %d-dimensional dataset %s, or is damaged there", file->path,
                     rank, name);
}

kerrnit_status h5_read_shape(const h5_file *file, const char *name, int rank, hsize_t *shape,
                             kerrnit_error *error) {
    HOLD_H5_LOCK;
    hid_t dataset;
    TRY(open_with_rank(file, name, rank, shape, &dataset, error));
    H5Dclose(dataset);
    return KERRNIT_OK;
}

kerrnit_status h5_open_dataset(const h5_file *file, const char *name, int rank,
                               const hsize_t *shape, hid_t *dataset, kerrnit_error *error) {
    HOLD_H5_LOCK;
    hsize_t found[H5_RANK_LIMIT];
    TRY(open_with_rank(file, name, rank, found, dataset, error));
    for (int axis = 0; axis < rank; axis++)
        if (found[axis] != shape[axis]) {
            H5Dclose(*dataset);
            *dataset = H5I_INVALID_HID;
            return bad_input(error, "%s is inconsistent: axis %d of %s has length %llu, not %llu",
                             file->path, axis, name, (unsigned long long)found[axis],
                             (unsigned long long)shape[axis]);
        }
    return KERRNIT_OK;
}

/* Whether the dataset went through a filter that this HDF5 cannot undo. */
static bool find_missing_filter(hid_t dataset, H5Z_filter_t *filter, char *name, size_t size) {
    const hid_t creation = H5Dget_create_plist(dataset);
    bool missing = false;
    for (int i = 0; !missing && i < H5Pget_nfilters(creation); i++) {
        *filter = H5Pget_filter2(creation, (unsigned)i, NULL, NULL, NULL, size, name, NULL);
        missing = *filter >= 0 && H5Zfilter_avail(*filter) <= 0;
    }
    H5Pclose(creation);
    return missing;
}

kerrnit_status h5_refuse_unreadable(const h5_file *file, hid_t dataset, kerrnit_error *error) {
    HOLD_H5_LOCK;
    if (file->driver && file->driver->cause != 0)
        return bad_input(error, "cannot read %s: %s", file->path, strerror(file->driver->cause));
    char name[64] = "", filter_name[64] = "";
    H5Iget_name(dataset, name, sizeof name);
    H5Z_filter_t filter;
    if (find_missing_filter(dataset, &filter, filter_name, sizeof filter_name))
        return bad_input(error,
                         "cannot read %s: %s needs the HDF5 filter '%s' (number %d), which is not "
                         "installed; save it with gzip or without compression",
                         file->path, name, filter_name, filter);
    const hid_t type = H5Dget_type(dataset);
    const H5T_class_t kind = H5Tget_class(type);
    H5Tclose(type);
    if (kind != H5T_FLOAT && kind != H5T_INTEGER)
        return bad_input(error, "%s: %s is damaged, or does not hold real numbers", file->path,
                         name);
    return bad_input(error, "%s is damaged: %s fails its checksum", file->path, name);
}

kerrnit_status h5_read_block(const h5_file *file, hid_t dataset, const hsize_t *start,
                             const hsize_t *count, double *values, kerrnit_error *error) {
    HOLD_H5_LOCK;
    const hid_t space = H5Dget_space(dataset);
    const hid_t memory = H5Screate_simple(H5Sget_simple_extent_ndims(space), count, NULL);
    const bool read = H5Sselect_hyperslab(space, H5S_SELECT_SET, start, NULL, count, NULL) >= 0 &&
                      H5Dread(dataset, H5T_NATIVE_DOUBLE, memory, space, H5P_DEFAULT, values) >= 0;
    const hssize_t size = H5Sget_simple_extent_npoints(memory);
    H5Sclose(memory);
    H5Sclose(space);
    if (!read)
        return h5_refuse_unreadable(file, dataset, error);
    double zero = 0; /* stays so unless a value is not finite */
#pragma omp simd reduction(+ : zero)
    for (hssize_t i = 0; i < size; i++)
        zero += 0 * values[i];
    if (zero == 0)
        return KERRNIT_OK;
    char name[64] = "";
    H5Iget_name(dataset, name, sizeof name);
    return bad_input(error, "%s is damaged: %s holds values that are not finite", file->path, name);
}

kerrnit_status h5_read_array(const h5_file *file, const char *name, int rank, const hsize_t *shape,
                             double *values, kerrnit_error *error) {
    HOLD_H5_LOCK;
    hid_t dataset;
    TRY(h5_open_dataset(file, name, rank, shape, &dataset, error));
    const kerrnit_status status =
        h5_read_block(file, dataset, (hsize_t[H5_RANK_LIMIT]){0}, shape, values, error);
    H5Dclose(dataset);
    return status;
}

kerrnit_status h5_read_packed(const h5_file *file, const char *name, hsize_t count,
                              uint32_t *values, kerrnit_error *error) {
    HOLD_H5_LOCK;
    hid_t dataset;
    TRY(h5_open_dataset(file, name, 1, &count, &dataset, error));
    const kerrnit_status status =
        H5Dread(dataset, H5T_NATIVE_UINT32, H5S_ALL, H5S_ALL, H5P_DEFAULT, values) >= 0
            ? KERRNIT_OK
            : h5_refuse_unreadable(file, dataset, error);
    H5Dclose(dataset);
    return status;
}
