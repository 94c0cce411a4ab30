#include "tools/command/output.h"

#include "tools/command/message.h"
#include "tools/command/progress.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static output *volatile unfinished;
static bool standard_output_taken;

bool standard_output_is_taken(void)
{
    return standard_output_taken;
}

int exit_code_of_error(int error)
{
    bool exhausted = error == ENOSPC || error == EDQUOT || error == EFBIG || error == ENOMEM;
    return exhausted ? EXIT_EXHAUSTED : EXIT_BAD_INPUT;
}

static int cannot_write(const char *name, int error)
{
    return complain(exit_code_of_error(error), "cannot write %s: %s", name, strerror(error));
}

int flush_stream(FILE *stream, const char *name)
{
    if (fflush(stream) == 0 && !ferror(stream))
        return 0;
    int code = cannot_write(name, errno ? errno : EIO);
    clearerr(stream);
    return code;
}

static void remove_unfinished(int number)
{
    progress_clear();
    for (output *out = unfinished; out; out = out->next)
        if (*out->file->temporary)
            unlink(out->file->temporary);
    raise(number);
}

void output_catch_signals(void)
{
    static const int endings[] = {SIGHUP, SIGINT, SIGTERM, SIGPIPE};
    for (size_t k = 0; k < sizeof endings / sizeof *endings; k++) {
        struct sigaction action;
        if (sigaction(endings[k], NULL, &action) != 0 || action.sa_handler != SIG_DFL)
            continue;
        action.sa_handler = remove_unfinished;
        action.sa_flags = SA_RESETHAND;
        sigaction(endings[k], &action, NULL);
    }
}

static void forget(const output *out)
{
    output *volatile *link = &unfinished;
    while (*link && *link != out)
        link = &(*link)->next;
    if (*link)
        *link = out->next;
}

static bool same_file(const struct stat *a, const struct stat *b)
{
    return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

/* Fills in the facts of the folder of a path, and returns the name within it; or NULL. */
static const char *locate(const char *path, struct stat *folder)
{
    const char *slash = strrchr(path, '/'), *name = slash ? slash + 1 : path;
    char prefix[PATH_MAX + 1];
    snprintf(prefix, sizeof prefix, "%.*s.", (int)(name - path), path);
    return stat(prefix, folder) == 0 ? name : NULL;
}

/* The file need not exist yet, so its folder and its name identify it. */
static bool same_target(const struct replacement *a, const struct replacement *b)
{
    struct stat folders[2];
    const char *first = locate(a->target, &folders[0]), *second = locate(b->target, &folders[1]);
    return first && second && *first && strcmp(first, second) == 0 &&
           same_file(&folders[0], &folders[1]);
}

/* The stream has a descriptor of its own, since closing it must not end a file without a name. */
static int open_file(output *out)
{
    struct replacement *file = malloc(sizeof *file);
    int error = file ? replacement_open(file, out->path) : ENOMEM;
    if (error) {
        free(file);
        return cannot_write(out->path, error);
    }
    out->file = file;
    out->next = unfinished;
    unfinished = out;
    for (const output *other = out->next; other; other = other->next)
        if (same_target(other->file, file))
            return complain(EXIT_BAD_INPUT, "%s and %s are the same file: give each result its own",
                            other->path, out->path);
    int descriptor = dup(file->descriptor);
    out->stream = descriptor < 0 ? NULL : fdopen(descriptor, "w");
    if (out->stream)
        return 0;
    error = errno;
    if (descriptor >= 0)
        close(descriptor);
    return cannot_write(out->path, error);
}

int output_open(output *out, const invocation *call, const char *path)
{
    *out = (output){.path = path};
    if (!path)
        return 0;
    struct stat old, other;
    bool dash = strcmp(path, "-") == 0;
    bool exists = !dash && stat(path, &old) == 0;
    if (!dash && !exists)
        return open_file(out);
    if (exists && S_ISREG(old.st_mode) && stat(call->operand, &other) == 0 &&
        same_file(&old, &other))
        return complain(EXIT_BAD_INPUT, "%s is the input: give the result another name", path);
    if (dash || (fstat(STDOUT_FILENO, &other) == 0 && same_file(&old, &other) &&
                 strcmp(path, "/dev/null") != 0)) {
        if (standard_output_taken)
            return complain(EXIT_BAD_INPUT, "only one result can go to standard output");
        standard_output_taken = true;
        *out = (output){.stream = stdout, .path = "standard output"};
        return 0;
    }
    return open_file(out);
}

int output_close(output *out, int code)
{
    if (out->stream && !code)
        code = flush_stream(out->stream, out->path);
    if (out->stream && out->stream != stdout && fclose(out->stream) != 0 && !code)
        code = cannot_write(out->path, errno);
    if (out->file) {
        int error = code ? 0 : replacement_commit(out->file, false);
        replacement_discard(out->file);
        forget(out);
        free(out->file);
        code = error ? cannot_write(out->path, error) : code;
    }
    *out = (output){0};
    return code;
}

void output_discard(output *out)
{
    (void)output_close(out, EXIT_BAD_INPUT);
}
