#include "common/cli/help.h"

#include <stdio.h>
#include <string.h>

#include "common/text/words.h"

enum { WIDTH = 96, HELP_COLUMN = 30, TEXT_SIZE = 512 };

static const char exit_statuses[] =
    "Exit status: 0 done; 2 bad input; 1 any other failure; 3 stopped early and resumable.";

/* The cursor stands at `indent`. */
static void print_wrapped(const char *text, int indent) {
    int column = indent;
    while (*text) {
        const int length = (int)strcspn(text, " \n");
        if (column > indent && column + 1 + length > WIDTH)
            column = printf("\n%*s", indent, "") - 1;
        column += printf("%s%.*s", column > indent ? " " : "", length, text);
        text += length;
        if (*text == '\n')
            column = printf("\n\n%*s", indent, "") - 2;
        text += *text != '\0';
    }
    putchar('\n');
}

static void print_entry(const char *label, const char *text) {
    if (printf("  %-*s", HELP_COLUMN - 2, label) > HELP_COLUMN || strlen(label) >= HELP_COLUMN - 3)
        printf("\n%*s", HELP_COLUMN, "");
    print_wrapped(text, HELP_COLUMN);
}

static void print_roff(const char *text) {
    for (fputs("\\&", stdout); *text; text++)
        if (*text == '\n')
            fputs("\n.sp\n\\&", stdout);
        else if (*text == '-' || *text == '\\')
            fputs(*text == '-' ? "\\-" : "\\e", stdout);
        else
            putchar(*text);
    putchar('\n');
}

static void print_roff_entry(const char *label, const char *text) {
    puts(".TP");
    print_roff(label);
    print_roff(text);
}

typedef void entry_printer(const char *label, const char *text);

static void print_fields(const field *fields, bool are_options, entry_printer *print) {
    for (const field *self = fields; self->name; self++) {
        char label[TEXT_SIZE] = "", text[TEXT_SIZE] = "", choices[TEXT_SIZE / 2];
        const bool named = are_options && !self->positional;
        if (self->letter)
            append(label, sizeof label, "-%c, ", self->letter);
        append(label, sizeof label, "%s%s", named ? "--" : "", self->name);
        if (named && self->type != FIELD_FLAG)
            append(label, sizeof label, " %s", self->value_name ? self->value_name : "VALUE");
        append(text, sizeof text, "%s", self->help);
        if (self->choices) {
            field_join_choices(self, "|", choices, sizeof choices);
            append(text, sizeof text, ": %s", choices);
        }
        if (self->range)
            append(text, sizeof text, ", in %s", self->range);
        if (self->preset)
            append(text, sizeof text, " (default %s)", self->preset);
        if (self->required)
            append(text, sizeof text, " (required)");
        print(label, text);
    }
}

static void print_examples(const char *examples) {
    puts("\nExamples:");
    while (*examples) {
        const int length = (int)strcspn(examples, "\n");
        printf("  %.*s\n", length, examples);
        examples += length + (examples[length] != '\0');
    }
}

void print_program_help(const program *self) {
    printf("Usage: %s COMMAND [OPTIONS]\n\n", self->name);
    print_wrapped(self->description, 0);
    puts("\nCommands:");
    for (const command *const *one = self->commands; *one; one++)
        print_entry((*one)->name, (*one)->summary);
    print_examples(self->examples);
    printf("\n'%s COMMAND --help' describes a command, and --version gives the version.\n%s\n",
           self->name, exit_statuses);
}

void print_command_help(const program *owner, const command *self) {
    printf("Usage: %s %s", owner->name, self->name);
    for (const option_group *group = self->groups; group->fields; group++)
        for (const field *one = group->fields; one->name; one++)
            if (one->positional)
                printf(" %s", one->name);
    puts(" [OPTIONS]\n");
    print_wrapped(self->description, 0);
    for (const option_group *group = self->groups; group->fields; group++) {
        if (group->title || group == self->groups)
            printf("\n%s:\n", group->title ? group->title : "Options");
        print_fields(group->fields, true, print_entry);
    }
    if (self->config_keys) {
        puts("\nKeys of the config, as section.key:");
        print_fields(self->config_keys, false, print_entry);
    }
    print_examples(self->examples);
}

void print_man_page(const program *self) {
    printf(".TH %s 1 \"\" \"kerrnit %s\"\n.SH NAME\n%s \\- %s\n", self->name, kerrnit_version(),
           self->name, self->summary);
    printf(".SH SYNOPSIS\n.B %s\nCOMMAND [OPTIONS]\n.SH DESCRIPTION\n", self->name);
    print_roff(self->description);
    puts(".SH COMMANDS");
    for (const command *const *one = self->commands; *one; one++) {
        printf(".SS %s\n", (*one)->name);
        print_roff((*one)->description);
        for (const option_group *group = (*one)->groups; group->fields; group++)
            print_fields(group->fields, true, print_roff_entry);
        if ((*one)->config_keys)
            print_fields((*one)->config_keys, false, print_roff_entry);
        print_roff_entry("Examples", (*one)->examples);
    }
    puts(".SH EXIT STATUS");
    print_roff(exit_statuses);
}
