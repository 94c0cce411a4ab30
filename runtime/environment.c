/* setenv frees the list that another thread may be reading. So the whole list is exchanged for
 * another, and neither is freed. */
#include "runtime/environment.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct list {
    struct list *older; /* keeps it reachable, for leak checkers */
    char *entries[];    /* ours, NULL, the host's that are hidden, and then the text of ours */
};

static struct list *lists;

static bool is_among(const char *entry, const struct variable *variables, int count)
{
    size_t length = strcspn(entry, "=");
    for (int k = 0; k < count; k++)
        if (strlen(variables[k].name) == length && strncmp(variables[k].name, entry, length) == 0)
            return true;
    return false;
}

bool with_variables(const struct variable *variables, int count, bool (*function)(void))
{
    char **hosts = environ;
    size_t present = 0, text_bytes = 0;
    while (hosts && hosts[present])
        present++;
    for (int k = 0; k < count; k++)
        if (variables[k].value)
            text_bytes += strlen(variables[k].name) + strlen(variables[k].value) + 2;
    size_t places = present + (size_t)count + 1;
    struct list *list = calloc(1, sizeof *list + places * sizeof(char *) + text_bytes);
    if (!list)
        return false;
    list->older = lists;
    lists = list;

    char **next = list->entries, **end = list->entries + places, **hidden = end;
    char *text = (char *)end;
    for (size_t k = 0; k < present; k++)
        *(is_among(hosts[k], variables, count) ? --hidden : next++) = hosts[k];
    for (int k = 0; k < count; k++) {
        if (!variables[k].value)
            continue;
        *next++ = text;
        text += sprintf(text, "%s=%s", variables[k].name, variables[k].value) + 1;
    }

    __atomic_store_n(&environ, list->entries, __ATOMIC_RELEASE);
    bool result = function();
    if (environ == list->entries) {
        __atomic_store_n(&environ, hosts, __ATOMIC_RELEASE);
        return result;
    }
    /* A driver has called setenv, which may have freed the host's list. */
    for (int k = 0; k < count; k++)
        (void)unsetenv(variables[k].name);
    while (hidden < end)
        (void)putenv(*hidden++);
    return result;
}
