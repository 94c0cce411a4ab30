/* hicond --manual: the manual page, in roff. */
#include "tools/help/help.h"

#include <ctype.h>

/* Text may have several lines, and blank ones between its paragraphs. */
static void print_escaped(const char *text)
{
    for (char before = '\n'; *text; before = *text++) {
        if (before == '\n' && *text == '\n')
            fputs(".PP", stdout);
        else if (before == '\n' && (*text == '.' || *text == ' '))
            fputs("\\&", stdout);
        if (*text == '-')
            fputs("\\-", stdout);
        else if (*text == '\\')
            fputs("\\e", stdout);
        else if (*text == '\'')
            fputs("\\(aq", stdout);
        else if (*text == '^')
            fputs("\\(ha", stdout);
        else
            putchar(*text);
    }
}

static void print_entry(flag entry, const char *default_value)
{
    fputs(".TP\n\\fB\\-\\-", stdout);
    print_escaped(entry.name);
    fputs(entry.value ? "\\fR \\fI" : "", stdout);
    print_escaped(entry.value ? entry.value : "");
    fputs("\\fR\n", stdout);
    print_escaped(entry.help);
    if (default_value)
        printf(" (default: %s)", default_value);
    putchar('\n');
}

static void print_entries(const flag *flags)
{
    for (; flags->name; flags++)
        print_entry(*flags, NULL);
}

static void print_subcommand(const command *subcommand)
{
    fputs(".SS hicond ", stdout);
    print_escaped(subcommand->name);
    printf(" %s\n%c", subcommand->operand, toupper((unsigned char)subcommand->summary[0]));
    print_escaped(subcommand->summary + 1);
    puts(".");
    if (subcommand->details) {
        print_escaped(subcommand->details);
        putchar('\n');
    }
    print_entries(subcommand->flags);
}

void print_manual(const command *const *commands)
{
    printf(".TH HICOND 1 \"\" \"hicond %s\" \"User Commands\"\n.ad l\n.nh\n", hicond_version());
    puts(".SH NAME\nhicond \\- " COMMAND_SUMMARY "\n"
         ".SH SYNOPSIS\n"
         "\\fBhicond\\fR \\fICOMMAND FILE\\fR [\\fIOPTION\\fR]...\n.br\n"
         "\\fBhicond\\fR [\\fICOMMAND\\fR] \\fB\\-\\-help\\fR\n.br\n"
         "\\fBhicond \\-\\-version\\fR | \\fB\\-\\-manual\\fR\n"
         ".SH DESCRIPTION\n"
         "\\fBhicond\\fR solves sparse linear systems, and finite-element problems on meshes.\n"
         "It reads Matrix Market, Harwell-Boeing, Rutherford-Boeing and Gmsh files, gzipped or\n"
         "not, and knows each by its content.\n"
         "The file name \\fB\\-\\fR stands for standard input or output.\n.PP\n"
         "Results go to standard output or to \\fB\\-\\-out\\fR, which is replaced whole or not\n"
         "at all. Messages and progress go to standard error.\n"
         ".SH COMMANDS");
    for (; *commands; commands++)
        print_subcommand(*commands);
    puts(".SH OPTIONS\nEvery command takes these, written \\fB\\-\\-threads 2\\fR or\n"
         "\\fB\\-\\-threads=2\\fR.");
    print_entries(common_flags);
    const hicond_description *row;
    for (int k = 0; (row = hicond_describe_option(k)); k++)
        print_entry(option_flag(k), row->default_value);
    puts(".SH STATISTICS\nThe object of \\fB\\-\\-json\\fR has these members, among others.");
    for (int k = 0; (row = hicond_describe_stat(k)); k++) {
        printf(".TP\n.B %s\n", row->name);
        print_escaped(row->help);
        putchar('\n');
    }
    puts(".SH EXIT STATUS\n"
         ".TP\n.B 0\nsolved\n"
         ".TP\n.B 1\na numerical failure: singular, not definite or inaccurate\n"
         ".TP\n.B 2\nbad usage or a bad file\n"
         ".TP\n.B 3\nout of memory or disk\n"
         ".SH EXAMPLES\n.nf");
    print_escaped("hicond solve matrix.mtx --rhs b.mtx --out x.mtx\n"
                  "hicond info matrix.mtx --plot matrix.svg\n"
                  "hicond poisson part.msh --degree 3 --out u.vtu\n");
    puts(".fi\n.SH SEE ALSO\nThe manual in \\fIshare/doc/hicond\\fR, under the prefix of the\n"
         "installation.");
}
