/* Times with an optional unit, such as "1yr", "5 s" or "2e5". */
#ifndef KERRNIT_COMMON_TEXT_TIME_VALUE_H
#define KERRNIT_COMMON_TEXT_TIME_VALUE_H

#include "common/text/number.h"
#include "common/text/units.h"

typedef struct {
    double value;    /* in seconds if in_seconds, else the bare number; NaN if not given */
    bool in_seconds; /* whether it carried a physical unit */
    bool is_bare;    /* whether it carried none, not even M */
} time_value;

/* The units are s, min, h, d, wk and yr, also spelt out; M is the same as none. A clock time as
   Slurm writes it, [DAYS-]HH:MM:SS, is in seconds. */
kerrnit_status time_parse(const char *text, time_value *time, kerrnit_error *error);

/* The same for a table's cell, where a bare number has the column's unit. */
kerrnit_status time_parse_among(const char *text, decimal_marks marks, unit_scale bare,
                                time_value *time, kerrnit_error *error);

/* The bytes of `text` before the letters that it ends with. */
size_t time_number_length(const char *text);

/* Refuses a bare time where results are in seconds, since it could mean either unit. */
kerrnit_status time_require_unit(time_value time, kerrnit_error *error);

/* In units of M, for a primary of `mass` solar masses, which is NaN if unknown. */
kerrnit_status time_in_M(time_value time, double mass, double *value, kerrnit_error *error);

#endif
