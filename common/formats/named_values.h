/* A dataset whose last axis holds named values. Its attribute "values" lists them, with commas
   between, and readers go by those names. */
#ifndef KERRNIT_COMMON_FORMATS_NAMED_VALUES_H
#define KERRNIT_COMMON_FORMATS_NAMED_VALUES_H

#include "common/formats/h5.h"

enum { NAMED_VALUE_LIMIT = 32 };

typedef struct {
    const char *name;
    bool optional; /* it is 0 where a file lacks it */
} value_name;

/* The values that this code knows, in its own order. */
typedef struct {
    const value_name *names;
    int count;
    int first_release_count; /* a dataset without the attribute holds these first ones */
} value_list;

/* The i-th of a file's `stored` values is number place[i] of the `known` ones. */
typedef struct {
    int stored, known;
    int place[NAMED_VALUE_LIMIT];
} value_order;

void value_list_write(h5_file *file, const char *dataset, value_list list);

/* Refuses a name that it does not know, since leaving that value out could change a result. */
kerrnit_status value_order_read(const h5_file *file, const char *dataset, value_list list,
                                value_order *order, kerrnit_error *error);

/* Turns `groups` groups of stored values into as many of known ones, in place. */
void value_order_apply(const value_order *order, size_t groups, double *values);

#endif
