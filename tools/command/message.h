/* Exit codes, and the messages that go to standard error. Every function of the command that can
 * fail prints its own message and returns an exit code, which is 0 on success. */
#ifndef HICOND_TOOLS_MESSAGE_H
#define HICOND_TOOLS_MESSAGE_H

#include <hicond.h>

enum {
    EXIT_NUMERICAL = 1, /* singular, inaccurate, not converged */
    EXIT_BAD_INPUT = 2, /* bad usage or a bad file */
    EXIT_EXHAUSTED = 3  /* out of memory or disk */
};

/* Prints "hicond: ..." and returns `code`. */
int complain(int code, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* Prints "hicond: warning: ...". */
void warning(const char *format, ...) __attribute__((format(printf, 1, 2)));
/* What messages and reports call an input file. */
const char *shown_name(const char *path);
/* Says that memory ran out, and returns the code for that. */
int out_of_memory(void);

int exit_code_of(hicond_status status);
/* 0 for HICOND_OK; otherwise prints hicond_last_error() and returns the status's exit code. */
int checked(hicond_status status);

#endif
