/* hicond --complete WORD...: what the scripts of bash, zsh and fish ask. */
#include "tools/help/help.h"

#include <string.h>

enum { OFFER_FILES = 1 };

/* Prints those of the words "a|b|c" that begin with `start`, each after the prefix. */
static void offer(const char *prefix, const char *words, const char *start)
{
    while (*words) {
        size_t length = strcspn(words, "|");
        if (strlen(start) <= length && strncmp(words, start, strlen(start)) == 0)
            printf("%s%.*s\n", prefix, (int)length, words);
        words += length + (words[length] != '\0');
    }
}

static int offer_values(flag entry, const char *prefix, const char *start)
{
    if (is_choice(entry))
        offer(prefix, entry.value, start);
    return strstr(entry.value, "FILE") || strstr(entry.value, "PATH") ? OFFER_FILES : 0;
}

/* `start` is what follows the dashes. */
static int offer_flags(const command *subcommand, const char *start)
{
    flag entry;
    for (int k = 0; (entry = any_flag(subcommand, k)).name; k++) {
        char joined[64];
        int length = snprintf(joined, sizeof joined, "--%s=", entry.name) - 2;
        if (flag_named(subcommand, entry.name).help != entry.help)
            continue; /* hidden by a flag of the same name */
        if (entry.value && strncmp(start, joined + 2, (size_t)length) == 0)
            return offer_values(entry, joined, start + length);
        offer("--", entry.name, start);
    }
    return 0;
}

int print_completions(const command *const *commands, int count, char **words)
{
    const char *last = count > 0 ? words[count - 1] : "";
    if (count <= 1 || (count == 2 && strcmp(words[0], "help") == 0)) {
        for (; *commands; commands++)
            offer("", (*commands)->name, last);
        if (count <= 1 && last[0] == '-')
            offer("", "--help|--version|--manual", last);
        return 0;
    }
    const command *subcommand = find_command(commands, words[0]);
    if (!subcommand)
        return 0;
    if (last[0] == '-')
        return offer_flags(subcommand, last + strspn(last, "-"));
    const char *before = words[count - 2];
    flag entry = strncmp(before, "--", 2) == 0 ? flag_named(subcommand, before + 2) : (flag){0};
    return entry.value ? offer_values(entry, "", last) : OFFER_FILES;
}
