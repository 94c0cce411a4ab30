/* What a subcommand is, and how it reads its flags. main.c holds the table of subcommands. */
#ifndef HICOND_TOOLS_COMMAND_H
#define HICOND_TOOLS_COMMAND_H

#include <hicond.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

typedef struct flag {
    const char *name;  /* without the dashes */
    const char *value; /* what the help calls its value, or NULL for a switch */
    const char *help;
} flag;

typedef struct invocation invocation;

/* Every subcommand also takes --json, --help and each solver option that no flag of its own hides.
 */
typedef struct command {
    const char *name;
    const char *operand; /* what the help calls the one operand */
    const char *summary; /* one line */
    const char *details; /* paragraphs for its own --help, with no last newline; or NULL */
    const flag *flags;   /* ends with an entry whose name is NULL */
    int (*run)(const invocation *call); /* returns the exit code */
} command;

typedef struct given_flag {
    const char *name, *value;
} given_flag;

struct invocation {
    const command *command;
    const char *operand;
    hicond_solver *solver; /* with the options and the progress bar set; main frees it */
    given_flag *given;     /* flags and solver options, in the order given */
    int given_count;
};

/* Fills in `call`, whose command and solver are set, from the arguments after the subcommand's
 * name. The caller frees call->given. */
int parse_arguments(invocation *call, int count, char **arguments);

/* The last value given for a flag ("" for a switch), or NULL. */
const char *flag_value(const invocation *call, const char *name);
/* Each value of a flag that may be repeated, then NULL. Start with *position = 0. */
const char *flag_next(const invocation *call, const char *name, int *position);
/* These leave *value alone if the flag is absent, and refuse a value outside low..high. */
int flag_integer(const invocation *call, const char *name, int64_t low, int64_t high,
                 int64_t *value);
int flag_number(const invocation *call, const char *name, double low, double high, double *value);

/* The flags of every subcommand. */
extern const flag common_flags[];
/* The entry of that name in a list of flags, or NULL. */
const flag *find_flag(const flag *flags, const char *name);
/* Solver option `number` as a flag; its name is NULL past the end. */
flag option_flag(int number);
/* Flag `number` of all that a subcommand takes: its own, the common ones, then the solver's
 * options, of which its own may hide some. The name is NULL past the end. */
flag any_flag(const command *subcommand, int number);
/* The first of those with that name; the name is NULL if there is none. */
flag flag_named(const command *subcommand, const char *name);
/* Whether a flag's value is one of a list "a|b|c". */
bool is_choice(flag entry);

#endif
