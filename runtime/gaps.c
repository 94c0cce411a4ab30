#include "runtime/gaps.h"

#include <string.h>

static int64_t take(struct gaps *gaps, int64_t size, bool from_top, int64_t lowest)
{
    for (int32_t k = 0; k < gaps->count; k++) {
        int32_t g = from_top ? gaps->count - 1 - k : k;
        struct gap *gap = &gaps->list[g];
        int64_t place = from_top ? gap->end - size : gap->start;
        if (gap->end - gap->start < size || place < lowest)
            continue;
        *gap = from_top ? (struct gap){gap->start, place} : (struct gap){place + size, gap->end};
        if (gap->start == gap->end)
            memmove(gap, gap + 1, (size_t)(--gaps->count - g) * sizeof *gap);
        return place;
    }
    return -1;
}

int64_t gaps_take(struct gaps *gaps, int64_t size, bool from_top)
{
    return take(gaps, size, from_top, 0);
}

int64_t gaps_take_above(struct gaps *gaps, int64_t size, int64_t lowest)
{
    return take(gaps, size, true, lowest);
}

void gaps_give_back(struct gaps *gaps, struct gap freed)
{
    struct gap *list = gaps->list;
    int32_t low = 0;
    while (low < gaps->count && list[low].end < freed.start)
        low++;
    int32_t high = low;
    for (; high < gaps->count && list[high].start <= freed.end; high++) {
        freed.start = list[high].start < freed.start ? list[high].start : freed.start;
        freed.end = list[high].end > freed.end ? list[high].end : freed.end;
    }
    memmove(list + low + 1, list + high, (size_t)(gaps->count - high) * sizeof freed);
    list[low] = freed;
    gaps->count += low + 1 - high;
}
