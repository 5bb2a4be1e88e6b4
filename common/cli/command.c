#include "common/cli/command.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/cli/help.h"
#include "common/io/same_file.h"
#include "common/text/words.h"

enum { OPTION_LIMIT = 64 };

typedef struct {
    const field *field;
    void *settings; /* of its group */
    bool given;
} option;

typedef struct {
    const program *program;
    const command *command;
    int count;
    option options[OPTION_LIMIT];
} parser;

void warn(const char *format, ...) {
    char text[sizeof(kerrnit_error)];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    kerrnit_error line;
    error_write(&line, "%s", text);
    fprintf(stderr, "warning: %s\n", line.message);
}

static void list_options(parser *self, void *settings) {
    for (const option_group *group = self->command->groups; group->fields; group++) {
        void *members = (char *)settings + group->offset;
        fields_reset(group->fields, members);
        for (const field *one = group->fields; one->name; one++)
            self->options[self->count++] = (option){one, members, false};
    }
}

static kerrnit_status give(option *target, const char *text, kerrnit_error *error) {
    const field *self = target->field;
    if (target->given && self->type != FIELD_LIST)
        return bad_input(error, "--%s is given twice", self->name);
    target->given = true;
    return field_set(self, text, target->settings, error);
}

static kerrnit_status give_positional(parser *self, const char *text, kerrnit_error *error) {
    for (option *one = self->options; one < self->options + self->count; one++)
        if (one->field->positional && !one->given)
            return give(one, text, error);
    return bad_input(error, "unexpected argument '%.60s'; see '%s %s --help'", text,
                     self->program->name, self->command->name);
}

static kerrnit_status find_option(parser *self, const char *name, option **found,
                                  kerrnit_error *error) {
    suggestion meant = {.typed = name};
    for (*found = self->options; *found < self->options + self->count; ++*found) {
        const field *one = (*found)->field;
        if (one->positional)
            continue;
        if (same_name(name, one->name) || (one->letter && name[1] == one->letter && !name[2]))
            return KERRNIT_OK;
        suggestion_offer(&meant, one->name);
    }
    if (meant.best)
        return bad_input(error, "unknown option %s; did you mean --%s?", name, meant.best);
    return bad_input(error, "unknown option %s; see '%s %s --help'", name, self->program->name,
                     self->command->name);
}

/* Takes the option at argv[*at], and steps over its value. */
static kerrnit_status give_named(parser *self, int argc, char **argv, int *at,
                                 kerrnit_error *error) {
    const char *text = argv[*at], *equals = strchr(text, '=');
    char name[64];
    snprintf(name, sizeof name, "%.*s", (int)strcspn(text, "="), text);
    option *target;
    TRY(find_option(self, name, &target, error));
    if (equals)
        return give(target, equals + 1, error);
    if (target->field->type == FIELD_FLAG)
        return give(target, "yes", error);
    if (*at + 1 == argc || strncmp(argv[*at + 1], "--", 2) == 0)
        return bad_input(error, "%s needs a value: %s", name, target->field->help);
    return give(target, argv[++*at], error);
}

static kerrnit_status parse(parser *self, int argc, char **argv, kerrnit_error *error) {
    bool options_ended = false;
    for (int at = 2; at < argc; at++)
        if (options_ended || argv[at][0] != '-' || !argv[at][1])
            TRY(give_positional(self, argv[at], error));
        else if (strcmp(argv[at], "--") == 0)
            options_ended = true;
        else
            TRY(give_named(self, argc, argv, &at, error));
    for (const option *one = self->options; one < self->options + self->count; one++)
        if (one->field->required && !one->given)
            return bad_input(error, "%s needs %s%s: %s", self->command->name,
                             one->field->positional ? "" : "--", one->field->name,
                             one->field->help);
    return KERRNIT_OK;
}

static const char *text_of(const option *one) {
    if (one->field->type != FIELD_TEXT)
        return NULL;
    return *(const char *const *)((const char *)one->settings + one->field->offset);
}

/* Any option's text may name an input, so a new option is safe without a word. A folder is left
   to its reader, as one may well be named after a method. */
static kerrnit_status protect_inputs(const parser *self, kerrnit_error *error) {
    const option *end = self->options + self->count;
    for (const option *input = self->options; input < end; input++) {
        if (!input->field->is_output)
            TRY(refuse_output_onto_file("-", text_of(input), error));
        for (const option *output = self->options; output < end; output++)
            if (output->field->is_output && output != input)
                TRY(refuse_output_onto_file(text_of(output), text_of(input), error));
    }
    return KERRNIT_OK;
}

static kerrnit_status find_command(const program *self, const char *name, const command **found,
                                   kerrnit_error *error) {
    suggestion meant = {.typed = name};
    char names[256] = "";
    for (const command *const *one = self->commands; *one; one++) {
        *found = *one;
        if (same_name(name, (*one)->name))
            return KERRNIT_OK;
        suggestion_offer(&meant, (*one)->name);
        append(names, sizeof names, "%s%s", *names ? ", " : "", (*one)->name);
    }
    if (meant.best)
        return bad_input(error, "unknown command '%.60s'; did you mean %s?", name, meant.best);
    if (!*name)
        return bad_input(error, "give a command: %s; or --help", names);
    return bad_input(error, "unknown command '%.60s'; the commands are %s", name, names);
}

static bool asks_for(int argc, char **argv, const char *flag) {
    for (int at = 1; at < argc && strcmp(argv[at], "--") != 0; at++)
        if (strcmp(argv[at], flag) == 0)
            return true;
    return false;
}

bool program_explain(const program *self, int argc, char **argv) {
    const command *found;
    const bool help_command = argc > 1 && strcmp(argv[1], "help") == 0;
    const int topic = help_command ? 2 : 1;
    if (asks_for(argc, argv, "--version"))
        printf("%s %s\n", self->name, kerrnit_version());
    else if (asks_for(argc, argv, "--man"))
        print_man_page(self);
    else if (!help_command && !asks_for(argc, argv, "--help") && !asks_for(argc, argv, "-h"))
        return false;
    else if (argc > topic && find_command(self, argv[topic], &found, NULL) == KERRNIT_OK)
        print_command_help(self, found);
    else
        print_program_help(self);
    return true;
}

kerrnit_status program_run(const program *self, int argc, char **argv, void *context,
                           kerrnit_error *error) {
    parser arguments = {.program = self};
    TRY(find_command(self, argc > 1 ? argv[1] : "", &arguments.command, error));
    void *settings = calloc(1, arguments.command->settings_size);
    if (!settings)
        return out_of_memory(error);
    list_options(&arguments, settings);
    kerrnit_status status = parse(&arguments, argc, argv, error);
    if (status == KERRNIT_OK)
        status = protect_inputs(&arguments, error);
    if (status == KERRNIT_OK)
        status = arguments.command->run(settings, context, error);
    free(settings);
    return status;
}
