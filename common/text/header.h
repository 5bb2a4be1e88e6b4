/* Finds the columns that a reader wants among the names that a file gives, with their units. */
#ifndef KERRNIT_COMMON_TEXT_HEADER_H
#define KERRNIT_COMMON_TEXT_HEADER_H

#include "common/error.h"
#include "common/text/units.h"

enum { WANTED_COLUMN_LIMIT = 64 };

/* A column to look for. A list of them ends with {0}, and they are then known by their index in
   it, whatever their order in the file. */
typedef struct {
    const char *name;
    bool optional;
    bool watched; /* only its presence matters: any unit passes, and a similar name is another's */
    quantity_kind kind;
    const char *const *aliases; /* other names, the best first; ends with NULL */
    int stand_in; /* a later column that may take the place of this required one, or 0 */
} wanted_column;

/* clang-format off */
#define ALIASES(...) .aliases = (const char *const[]){__VA_ARGS__, NULL}
/* clang-format on */

typedef struct {
    int place;        /* among the file's names, or -1 */
    const char *name; /* the wanted name or the alias that the file has */
    bool has_unit;
    unit_scale unit; /* its factor is NaN for a watched column whose unit is unknown */
} found_column;

typedef struct {
    int count, unknown; /* of the file's names, and of those that no column took */
    long line;          /* where it stands in a file of text */
    found_column columns[WANTED_COLUMN_LIMIT];
    char unknown_names[4096]; /* each ends with a newline */
} header_map;

static inline bool header_has_stand_in(const header_map *found, const wanted_column *wanted) {
    return wanted->stand_in && found->columns[wanted->stand_in].place >= 0;
}

/* How well the names cover the required columns: 0 if not at all. It is quick, and refuses
   nothing. */
int header_score(char *const *names, int count, const wanted_column *columns, bool *complete);

/* Whether it is some column's name, with no unit. */
bool header_knows(const char *name, const wanted_column *columns);

/* Refuses a column that is missing or repeated, an unknown unit, and a name so like that of an
   absent column that it may have been meant. */
kerrnit_status header_read(char *const *names, int count, const wanted_column *columns,
                           header_map *found, kerrnit_error *error);

/* Sets a unit that the file gives apart from the name, with or without brackets. */
kerrnit_status header_set_unit(const wanted_column *wanted, const char *text, found_column *found,
                               kerrnit_error *error);

#endif
