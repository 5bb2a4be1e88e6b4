/* Prints a program's description on standard output, as help or as a man page. */
#ifndef KERRNIT_COMMON_CLI_HELP_H
#define KERRNIT_COMMON_CLI_HELP_H

#include "common/cli/command.h"

void print_program_help(const program *self);
void print_command_help(const program *owner, const command *self);
void print_man_page(const program *self);

#endif
