#include "tools/command/command.h"
#include "tools/command/message.h"
#include "tools/help/suggest.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

const flag common_flags[] = {
    {"json", NULL, "print the report as one JSON object"},
    {"help", NULL, "print this help"},
    {NULL, NULL, NULL},
};

const flag *find_flag(const flag *flags, const char *name)
{
    for (; flags->name; flags++)
        if (strcmp(flags->name, name) == 0)
            return flags;
    return NULL;
}

flag option_flag(int number)
{
    const hicond_description *option = hicond_describe_option(number);
    return option ? (flag){option->name, option->values, option->help} : (flag){0};
}

flag any_flag(const command *subcommand, int number)
{
    const flag *lists[] = {subcommand->flags, common_flags};
    for (int k = 0; k < 2; k++)
        for (const flag *entry = lists[k]; entry->name; entry++)
            if (number-- == 0)
                return *entry;
    return option_flag(number);
}

flag flag_named(const command *subcommand, const char *name)
{
    for (int k = 0;; k++) {
        flag entry = any_flag(subcommand, k);
        if (!entry.name || strcmp(entry.name, name) == 0)
            return entry;
    }
}

bool is_choice(flag entry)
{
    return entry.value && strchr(entry.value, '|');
}

static int refuse_flag(const command *subcommand, const char *argument, int length)
{
    char typed[64];
    int dashes = (int)strspn(argument, "-");
    snprintf(typed, sizeof typed, "%.*s", length - dashes, argument + dashes);
    suggestion nearest = {.typed = typed};
    flag entry;
    for (int k = 0; (entry = any_flag(subcommand, k)).name; k++)
        consider(&nearest, entry.name);
    return complain(EXIT_BAD_INPUT, "unknown option %.*s; %s 'hicond %s --help'", length, argument,
                    hint_or_see(&nearest, "--"), subcommand->name);
}

static int set_option(hicond_solver *solver, flag option, const char *value)
{
    hicond_status status = hicond_set(solver, option.name, value);
    suggestion nearest = {.typed = value};
    if (status == HICOND_BAD_OPTION && is_choice(option))
        consider(&nearest, option.value);
    if (!nearest.word[0])
        return checked(status);
    return complain(EXIT_BAD_INPUT, "%s; did you mean %s?", hicond_last_error(), nearest.word);
}

/* Takes "--name", "--name=value" or "--name value" at arguments[*at], and moves *at to its end. */
static int take_flag(invocation *call, int count, char **arguments, int *at)
{
    const char *argument = strcmp(arguments[*at], "-h") == 0 ? "--help" : arguments[*at];
    const char *equals = strchr(argument, '=');
    int length = equals ? (int)(equals - argument) : (int)strlen(argument);
    char name[64] = "";
    if (argument[1] == '-')
        snprintf(name, sizeof name, "%.*s", length - 2, argument + 2);

    bool own = find_flag(call->command->flags, name) || find_flag(common_flags, name);
    flag found = flag_named(call->command, name);
    if (!found.name)
        return refuse_flag(call->command, argument, length);
    if (equals && !found.value)
        return complain(EXIT_BAD_INPUT, "--%s takes no value", name);

    const char *value = equals ? equals + 1 : "";
    if (found.value && !equals && *at + 1 < count && strncmp(arguments[*at + 1], "--", 2) != 0)
        value = arguments[++*at];
    if (found.value && !*value)
        return complain(EXIT_BAD_INPUT, "--%s needs a value: %s", name, found.value);
    call->given[call->given_count++] = (given_flag){found.name, value};
    return own ? 0 : set_option(call->solver, found, value);
}

static int take_operand(invocation *call, const char *argument)
{
    if (call->operand)
        return complain(EXIT_BAD_INPUT,
                        "%s takes one %s, but got '%s' and '%s'; see 'hicond %s --help'",
                        call->command->name, call->command->operand, call->operand, argument,
                        call->command->name);
    call->operand = argument;
    return 0;
}

int parse_arguments(invocation *call, int count, char **arguments)
{
    call->given = calloc((size_t)count + 1, sizeof *call->given);
    if (!call->given)
        return out_of_memory();
    bool flags_ended = false;
    int code = 0;
    for (int at = 0; at < count && !code; at++) {
        const char *argument = arguments[at];
        if (flags_ended || argument[0] != '-' || argument[1] == '\0')
            code = take_operand(call, argument);
        else if (strcmp(argument, "--") == 0)
            flags_ended = true;
        else
            code = take_flag(call, count, arguments, &at);
    }
    if (!code && !call->operand && !flag_value(call, "help"))
        code = complain(EXIT_BAD_INPUT, "%s needs a %s; see 'hicond %s --help'",
                        call->command->name, call->command->operand, call->command->name);
    return code;
}

const char *flag_next(const invocation *call, const char *name, int *position)
{
    while (*position < call->given_count) {
        const given_flag *given = &call->given[(*position)++];
        if (strcmp(given->name, name) == 0)
            return given->value;
    }
    return NULL;
}

const char *flag_value(const invocation *call, const char *name)
{
    const char *last = NULL;
    int position = 0;
    for (const char *value; (value = flag_next(call, name, &position));)
        last = value;
    return last;
}

int flag_integer(const invocation *call, const char *name, int64_t low, int64_t high,
                 int64_t *value)
{
    const char *text = flag_value(call, name);
    if (!text)
        return 0;
    char *end;
    errno = 0;
    int64_t number = strtoll(text, &end, 10);
    if (*end || errno || number < low || number > high)
        return complain(EXIT_BAD_INPUT,
                        "--%s takes a whole number from %" PRId64 " to %" PRId64 ", not '%s'", name,
                        low, high, text);
    *value = number;
    return 0;
}

/* The command never calls setlocale, so strtod reads a decimal point. */
int flag_number(const invocation *call, const char *name, double low, double high, double *value)
{
    const char *text = flag_value(call, name);
    if (!text)
        return 0;
    char *end;
    double number = strtod(text, &end);
    if (*end)
        return complain(EXIT_BAD_INPUT, "--%s takes a number such as 0.5, not '%s'", name, text);
    if (!(number >= low && number <= high))
        return complain(EXIT_BAD_INPUT, "--%s takes a number from %g to %g, not '%s'", name, low,
                        high, text);
    *value = number;
    return 0;
}
