/* The free ranges of a space that is handed out in pieces. */
#ifndef HICOND_RUNTIME_GAPS_H
#define HICOND_RUNTIME_GAPS_H

#include <stdbool.h>
#include <stdint.h>

struct gap {
    int64_t start, end;
};

/* The owner keeps room in `list` for one more gap than there are pieces in use. */
struct gaps {
    struct gap *list; /* ascending */
    int32_t count;
};

/* From the lowest gap that fits or from the highest; -1 if none does. */
int64_t gaps_take(struct gaps *gaps, int64_t size, bool from_top);
/* From the top, and no lower than `lowest`. */
int64_t gaps_take_above(struct gaps *gaps, int64_t size, int64_t lowest);
void gaps_give_back(struct gaps *gaps, struct gap freed);

#endif
