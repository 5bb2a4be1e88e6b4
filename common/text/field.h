/* A field ties a name that users type to a member of a struct. One table of fields drives the
   parsing, checking and documentation of a command's options or of a config's keys:

       static const field fields[] = {
           {"e", FIELD(settings, e), .required = true, .range = "[0, 1)", .help = "eccentricity"},
           {"samples", FIELD(settings, samples), .preset = "16", .value_name = "N", .help = "..."},
           {0}};

   The member's type decides what is accepted, and what it holds if nothing is given:

       double        a finite number          NaN
       int           a whole number           0
       an enum       one of .choices          0
       bool          a flag, or yes or no     false
       const char *  any text                 NULL
       time_value    a time                   NaN
       text_list     text, any number of times */
#ifndef KERRNIT_COMMON_TEXT_FIELD_H
#define KERRNIT_COMMON_TEXT_FIELD_H

#include "common/text/time_value.h"

enum { TEXT_LIST_CAPACITY = 64 };

typedef struct {
    int count;
    const char *items[TEXT_LIST_CAPACITY];
} text_list;

typedef enum {
    FIELD_NUMBER,
    FIELD_INTEGER,
    FIELD_CHOICE,
    FIELD_FLAG,
    FIELD_TEXT,
    FIELD_TIME,
    FIELD_LIST
} field_type;

typedef struct {
    const char *name; /* "mass-ratio" for an option, "grid.n_y" for a config key */
    size_t offset;
    field_type type;
    bool required;
    bool positional;            /* an argument without "--name" before it */
    bool is_output;             /* names a file to write, which no other option may name */
    char letter;                /* the short form of an option: 'o' for -o */
    const char *preset;         /* the default, as a user would type it */
    const char *range;          /* an interval, such as "[0, 1)" or "(0, inf)" */
    const char *const *choices; /* an enum's names, in order; "" is one that users cannot give */
    const char *value_name;     /* stands for the value in help, such as "FILE" */
    const char *help;           /* a phrase; the default and the choices are added to it */
} field;

/* clang-format off */
#define FIELD(structure, member)                                                                   \
    .offset = offsetof(structure, member),                                                         \
    .type = _Generic(((structure *)0)->member, double: FIELD_NUMBER, int: FIELD_INTEGER,           \
                     unsigned: FIELD_CHOICE, bool: FIELD_FLAG, const char *: FIELD_TEXT,           \
                     time_value: FIELD_TIME, text_list: FIELD_LIST)
#define CHOICES(...) .choices = (const char *const[]){__VA_ARGS__, NULL}
/* clang-format on */

/* Gives each field its preset, or the value that means "not given". */
void fields_reset(const field *fields, void *settings);

/* Parses and checks `text`, which must outlive the settings. An error names the field. */
kerrnit_status field_set(const field *self, const char *text, void *settings, kerrnit_error *error);

/* Writes the choices with `separator` between them. */
void field_join_choices(const field *self, const char *separator, char *text, size_t size);

#endif
