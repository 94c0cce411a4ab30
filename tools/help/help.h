/* What the command says of itself, all from the tables of subcommands, flags and options. */
#ifndef HICOND_TOOLS_HELP_H
#define HICOND_TOOLS_HELP_H

#include "tools/command/command.h"

#define COMMAND_SUMMARY "sparse direct solver for finite-element systems"

/* In all of these, `commands` ends with NULL. */
const command *find_command(const command *const *commands, const char *name);
/* Handles arguments that begin with no subcommand: --help, --version and the like, or a mistake. */
int answer_without_command(const command *const *commands, int count, char **arguments);
void print_command_help(const command *subcommand);
/* The manual page, for man. */
void print_manual(const command *const *commands);
/* Lists what may complete the last of the words after "hicond". The exit code is 1 where the shell
 * should offer file names instead. */
int print_completions(const command *const *commands, int count, char **words);

#endif
