#include "online/cli/time_column.h"

static const wanted_column columns[] = {TIME_COLUMN, {0}};

kerrnit_status time_column_convert(column_file *file, const char *t_unit, bool *seconds,
                                   kerrnit_error *error) {
    found_column t = file->header.columns[0];
    const bool converted = t.has_unit;
    TRY(header_set_unit(&columns[0], t_unit, &t, error));
    for (size_t i = 0; !converted && t.unit.factor != 1 && i < file->rows; i++)
        file->values[0][i] *= t.unit.factor;
    if (t.has_unit)
        *seconds = t.unit.in_seconds;
    return KERRNIT_OK;
}

kerrnit_status time_column_read(const char *path, bool seconds, double mass, column_file *file,
                                kerrnit_error *error) {
    static const table_request request = {columns, {"t_unit"}, .header_optional = true};
    TRY(column_file_read(path, &request, KERRNIT_SIGNAL_LIMIT, file, error));
    TRY_IN(time_column_convert(file, file->keys[0], &seconds, error), error, "%s", path);
    for (double *t = file->values[0]; t < file->values[0] + file->rows; t++)
        TRY_IN(time_in_M((time_value){*t, .in_seconds = seconds}, mass, t, error), error, "%s",
               path);
    return KERRNIT_OK;
}
