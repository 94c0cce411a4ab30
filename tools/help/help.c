#include "tools/help/help.h"

#include "tools/command/message.h"
#include "tools/help/suggest.h"

#include <string.h>

enum { HELP_COLUMN = 26, LINE_WIDTH = 80 };

/* Prints `text` word by word in the help column, on a line that has reached `column`. */
static int print_wrapped(FILE *stream, int column, const char *text)
{
    for (text += strspn(text, " "); *text; text += strspn(text, " ")) {
        int length = (int)strcspn(text, " ");
        if (column > HELP_COLUMN && column + 1 + length > LINE_WIDTH) {
            fputc('\n', stream);
            column = 0;
        }
        int gap = column < HELP_COLUMN ? HELP_COLUMN - column : 1;
        column += fprintf(stream, "%*s%.*s", gap, "", length, text);
        text += length;
    }
    return column;
}

static void print_flag(FILE *stream, flag entry, const char *default_value)
{
    int column = fprintf(stream, "  --%s%s%s", entry.name, entry.value ? " " : "",
                         entry.value ? entry.value : "");
    if (column >= HELP_COLUMN - 1) {
        fputc('\n', stream);
        column = 0;
    }
    column = print_wrapped(stream, column, entry.help);
    if (default_value) {
        char note[80];
        snprintf(note, sizeof note, "(default: %s)", default_value);
        print_wrapped(stream, column, note);
    }
    fputc('\n', stream);
}

static void print_flags(FILE *stream, const flag *flags)
{
    for (; flags->name; flags++)
        print_flag(stream, *flags, NULL);
}

/* Lists the solver's options, but for those that the flags `own` hide. */
static void print_solver_options(FILE *stream, const flag *own)
{
    fputs("\nSolver options:\n", stream);
    const hicond_description *option;
    for (int k = 0; (option = hicond_describe_option(k)); k++)
        if (!find_flag(own, option->name))
            print_flag(stream, option_flag(k), option->default_value);
    fputs("\nExit status: 0 solved; 1 a numerical failure (singular, inaccurate);\n"
          "2 bad usage or a bad file; 3 out of memory or disk.\n",
          stream);
}

static void print_overview(FILE *stream, const command *const *commands)
{
    fputs("Usage: hicond COMMAND FILE [OPTION]...\n"
          "       hicond COMMAND --help\n"
          "       hicond --version | --manual\n\n"
          "A " COMMAND_SUMMARY ".\n\nCommands:\n",
          stream);
    for (; *commands; commands++) {
        int column = fprintf(stream, "  %s %s", (*commands)->name, (*commands)->operand);
        print_wrapped(stream, column, (*commands)->summary);
        fputc('\n', stream);
    }
    fputs("\nOptions of every command:\n", stream);
    print_flags(stream, common_flags);
    print_solver_options(stream, common_flags);
}

void print_command_help(const command *subcommand)
{
    printf("Usage: hicond %s %s [OPTION]...\n  %s\n", subcommand->name, subcommand->operand,
           subcommand->summary);
    if (subcommand->details)
        printf("\n%s\n", subcommand->details);
    fputs("\nOptions:\n", stdout);
    print_flags(stdout, subcommand->flags);
    print_flags(stdout, common_flags);
    print_solver_options(stdout, subcommand->flags);
}

const command *find_command(const command *const *commands, const char *name)
{
    while (*commands && strcmp((*commands)->name, name) != 0)
        commands++;
    return *commands;
}

static int refuse_command(const command *const *commands, const char *typed)
{
    suggestion nearest = {.typed = typed};
    for (; *commands; commands++)
        consider(&nearest, (*commands)->name);
    consider(&nearest, "--help|--version|--manual");
    return complain(EXIT_BAD_INPUT, "unknown command '%s'; %s 'hicond --help'", typed,
                    hint_or_see(&nearest, ""));
}

int answer_without_command(const command *const *commands, int count, char **arguments)
{
    if (count == 0) {
        print_overview(stderr, commands);
        return EXIT_BAD_INPUT;
    }
    const char *first = arguments[0];
    const command *subcommand = count > 1 ? find_command(commands, arguments[1]) : NULL;
    if (strcmp(first, "--complete") == 0)
        return print_completions(commands, count - 1, arguments + 1);
    if (strcmp(first, "--version") == 0)
        printf("hicond %s\n", hicond_version());
    else if (strcmp(first, "--manual") == 0)
        print_manual(commands);
    else if (strcmp(first, "--help") != 0 && strcmp(first, "-h") != 0 && strcmp(first, "help") != 0)
        return refuse_command(commands, first);
    else if (subcommand)
        print_command_help(subcommand);
    else if (count > 1 && arguments[1][0] != '-')
        return refuse_command(commands, arguments[1]);
    else
        print_overview(stdout, commands);
    return 0;
}
