/* Result files that appear whole or not at all. "-", devices and pipes are written directly.
 *
 *     output out = {0};
 *     code = output_open(&out, call, path);     before the slow work, to fail early
 *     ... write to out.stream, without checking each write ...
 *     return output_close(&out, code);
 */
#ifndef HICOND_TOOLS_OUTPUT_H
#define HICOND_TOOLS_OUTPUT_H

#include "common/replacement.h"
#include "tools/command/command.h"

typedef struct output {
    FILE *stream; /* NULL if no path was given */
    const char *path;
    struct replacement *file; /* NULL for standard output */
    struct output *next;      /* of those that a signal must remove */
} output;

/* Does nothing for a NULL path. Refuses to replace the operand of `call`, or another open result.
 * `path` and the address of `out` must last until output_close. */
int output_open(output *out, const invocation *call, const char *path);
/* With `code` 0, puts the file in place and returns how that went. Otherwise discards it, leaving
 * any older file whole, and returns `code`. A zeroed output may be closed. */
int output_close(output *out, int code);
void output_discard(output *out);

/* Has the signals that end the process first erase the progress bar and any unfinished file. */
void output_catch_signals(void);
/* The exit code for a write that failed with this errno. */
int exit_code_of_error(int error);

/* Whether a result went to standard output, so that the report must keep out of it. */
bool standard_output_is_taken(void);
/* Flushes a stream, and reports any write that failed on it. */
int flush_stream(FILE *stream, const char *name);

#endif
