/* A program is a list of commands, and a command is a table of options and a function. Parsing,
   --help, --version and the man page all come from these descriptions. */
#ifndef KERRNIT_COMMON_CLI_COMMAND_H
#define KERRNIT_COMMON_CLI_COMMAND_H

#include "common/text/field.h"

enum { OPTION_GROUP_LIMIT = 10 };

/* Options that fill the struct at `offset` within a command's settings, so that commands can
   share them. */
typedef struct {
    const field *fields;
    size_t offset;
    const char *title; /* a heading in help; NULL continues the one before */
} option_group;

typedef struct {
    const char *name;
    const char *summary;     /* a phrase, for the list of commands */
    const char *description; /* help wraps it; "\n" starts a paragraph */
    const char *examples;    /* whole command lines, with "\n" between them */
    option_group groups[OPTION_GROUP_LIMIT];
    const field *config_keys; /* listed in help, if the command reads a config */
    size_t settings_size;
    /* `context` is what program_run was given. A failure whose message is empty prints nothing. */
    kerrnit_status (*run)(const void *settings, void *context, kerrnit_error *error);
} command;

typedef struct {
    const char *name, *summary, *description, *examples;
    const command *const *commands; /* ends with NULL */
} program;

/* Answers --help, --version and --man, and says whether the arguments asked for one of them. */
bool program_explain(const program *self, int argc, char **argv);

/* Runs the command that the arguments name. */
kerrnit_status program_run(const program *self, int argc, char **argv, void *context,
                           kerrnit_error *error);

/* Writes "warning: ..." as one line on standard error. */
void warn(const char *format, ...) __attribute__((format(printf, 1, 2)));

#endif
