#include "tools/command/message.h"

#include "tools/command/progress.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static void print_message(const char *prefix, const char *format, va_list arguments)
{
    progress_clear();
    fputs(prefix, stderr);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
}

int complain(int code, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    print_message("hicond: ", format, arguments);
    va_end(arguments);
    return code;
}

void warning(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    print_message("hicond: warning: ", format, arguments);
    va_end(arguments);
}

const char *shown_name(const char *path)
{
    return strcmp(path, "-") == 0 ? "standard input" : path;
}

int out_of_memory(void)
{
    return complain(EXIT_EXHAUSTED, "out of memory");
}

int exit_code_of(hicond_status status)
{
    switch (status) {
    case HICOND_OK:
        return 0;
    case HICOND_NOT_DEFINITE:
    case HICOND_SINGULAR:
    case HICOND_INACCURATE:
    case HICOND_NOT_CONVERGED:
        return EXIT_NUMERICAL;
    case HICOND_NO_MEMORY:
        return EXIT_EXHAUSTED;
    default:
        return EXIT_BAD_INPUT;
    }
}

int checked(hicond_status status)
{
    return status == HICOND_OK ? 0 : complain(exit_code_of(status), "%s", hicond_last_error());
}
