#include "runtime/memory.h"

#include "runtime/call.h"
#include "runtime/error.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

enum { ALIGNMENT = 64, HUGE_PAGE = 2 << 20 };

/* AddressSanitizer only guards what comes from malloc. */
#ifdef __SANITIZE_ADDRESS__
static const size_t smallest_mapping = SIZE_MAX;
#else
static const size_t smallest_mapping = HUGE_PAGE * 3 / 4;
#endif

struct header {
    struct ledger *ledger;
    int64_t bytes;
    void *start;
    size_t mapped; /* 0 for a block from malloc */
};

static _Atomic int64_t until_failure = -1, live_blocks;

/* First touch of small pages costs more than most of what is then done with them. Only a tail that
 * would leave most of a huge page unused keeps them. */
static char *map_huge_pages(struct header *header)
{
    size_t used = (size_t)header->bytes + ALIGNMENT, length = used + (size_t)2 * HUGE_PAGE;
    char *start = mmap(NULL, length, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (start == MAP_FAILED)
        return NULL;
    char *base = start + (-(uintptr_t)start & (HUGE_PAGE - 1));
#ifdef MADV_HUGEPAGE
    (void)madvise(base, (used + HUGE_PAGE / 2) / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
#endif
    header->start = start;
    header->mapped = length;
    return base;
}

static void *obtain(int64_t count, size_t size, bool zeroed)
{
    struct header header = {.ledger = ledger_current()};
    if (count < 0 || __builtin_mul_overflow(count, size, &header.bytes) ||
        header.bytes > INT64_MAX / 4) {
        set_error_message("out of memory: %lld items of %zu bytes are too many", (long long)count,
                          size);
        return NULL;
    }
    if (call_is_cancelled()) /* this is how a cancelled analysis unwinds */
        return NULL;
    if (!ledger_charge(header.ledger, header.bytes))
        return NULL;
    char *base = NULL;
    if (until_failure < 0 || atomic_fetch_sub(&until_failure, 1) != 0) {
        if ((size_t)header.bytes >= smallest_mapping)
            base = map_huge_pages(&header);
        else if (posix_memalign(&header.start, ALIGNMENT, (size_t)header.bytes + ALIGNMENT) == 0)
            base = header.start;
    }
    if (!base) {
        ledger_refund(header.ledger, header.bytes);
        set_error_message("out of memory: %lld more bytes could not be allocated",
                          (long long)header.bytes);
        return NULL;
    }
    memcpy(base, &header, sizeof header);
    if (zeroed && !header.mapped)
        memset(base + ALIGNMENT, 0, (size_t)header.bytes);
    live_blocks++;
    return base + ALIGNMENT;
}

void *allocate(int64_t count, size_t size)
{
    return obtain(count, size, false);
}

void *allocate_zeroed(int64_t count, size_t size)
{
    return obtain(count, size, true);
}

void *allocate_copy(const void *source, int64_t count, size_t size)
{
    void *block = obtain(count, size, false);
    if (block && count > 0)
        memcpy(block, source, (size_t)count * size);
    return block;
}

int64_t allocated_bytes(const void *block)
{
    struct header header = {0};
    if (block)
        memcpy(&header, (const char *)block - ALIGNMENT, sizeof header);
    return header.bytes;
}

void release(void *block)
{
    if (!block)
        return;
    struct header header;
    memcpy(&header, (char *)block - ALIGNMENT, sizeof header);
    ledger_refund(header.ledger, header.bytes);
    live_blocks--;
    if (header.mapped)
        (void)munmap(header.start, header.mapped);
    else
        free(header.start);
}

void release_all(void *const *blocks, size_t count)
{
    for (size_t i = 0; i < count; i++)
        release(blocks[i]);
}

int64_t physical_memory(void)
{
    long pages = sysconf(_SC_PHYS_PAGES);
    return pages > 0 ? (int64_t)pages * sysconf(_SC_PAGESIZE) : INT64_MAX;
}

void trim_heap(void)
{
#ifdef __GLIBC__
    (void)malloc_trim(0);
#endif
}

int64_t fail_allocation_after(int64_t count)
{
    return atomic_exchange(&until_failure, count);
}

int64_t live_allocations(void)
{
    return live_blocks;
}
