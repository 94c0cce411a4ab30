#include "runtime/heap.h"

#include "runtime/gaps.h"
#include "runtime/memory.h"

#include <pthread.h>
#include <string.h>

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/asan_interface.h>
#else
#define ASAN_POISON_MEMORY_REGION(start, bytes) ((void)0)
#define ASAN_UNPOISON_MEMORY_REGION(start, bytes) ((void)0)
#endif

/* A header holds a piece's size, or a chunk's link to the one before it. */
enum { HEADER = 64, SMALLEST_CHUNK = 256 << 10, LARGEST_CHUNK = 64 << 20 };

struct heap {
    pthread_mutex_t lock;
    struct ledger *ledger;
    void **last_chunk;
    struct gaps gaps; /* of addresses */
    int64_t gap_room, most_gaps, bytes;
};

struct heap *heap_create(void)
{
    struct heap *heap = allocate_zeroed(1, sizeof *heap);
    if (!heap)
        return NULL;
    pthread_mutex_init(&heap->lock, NULL);
    heap->ledger = ledger_current();
    return heap;
}

void heap_release(struct heap *heap)
{
    if (!heap)
        return;
    for (void **chunk = heap->last_chunk, **earlier; chunk; chunk = earlier) {
        earlier = *chunk;
        release(chunk);
    }
    pthread_mutex_destroy(&heap->lock);
    release(heap->gaps.list);
    release(heap);
}

/* Giving back must not fail, so the gap that it may leave is provided for here. */
static bool provide_gaps(struct heap *heap)
{
    if (heap->most_gaps + 2 <= heap->gap_room)
        return true;
    struct gap *list = allocate(2 * heap->gap_room + 64, sizeof *list);
    if (!list)
        return false;
    if (heap->gaps.count > 0)
        memcpy(list, heap->gaps.list, (size_t)heap->gaps.count * sizeof *list);
    release(heap->gaps.list);
    heap->gaps.list = list;
    heap->gap_room = 2 * heap->gap_room + 64;
    return true;
}

static void add_chunk(struct heap *heap, int64_t needed)
{
    int64_t bytes = heap->bytes / 2 / HEADER * HEADER;
    bytes = bytes < SMALLEST_CHUNK ? SMALLEST_CHUNK : bytes > LARGEST_CHUNK ? LARGEST_CHUNK : bytes;
    int64_t affordable = ledger_room() / 8 / HEADER * HEADER;
    bytes = bytes < affordable ? bytes : affordable;
    bytes = bytes > needed ? bytes : needed;
    void **chunk = allocate(bytes + HEADER, 1);
    if (!chunk)
        return;
    *chunk = heap->last_chunk;
    heap->last_chunk = chunk;
    heap->bytes += bytes;
    heap->most_gaps++;
    ASAN_POISON_MEMORY_REGION((char *)chunk + HEADER, (size_t)bytes);
    int64_t start = (intptr_t)chunk + HEADER;
    gaps_give_back(&heap->gaps, (struct gap){start, start + bytes});
}

void *heap_take(struct heap *heap, int64_t bytes)
{
    int64_t size = (bytes + HEADER - 1) / HEADER * HEADER + HEADER, place = -1;
    pthread_mutex_lock(&heap->lock);
    struct ledger *callers = ledger_enter(heap->ledger);
    if (provide_gaps(heap) && (place = gaps_take(&heap->gaps, size, false)) < 0) {
        add_chunk(heap, size);
        place = gaps_take(&heap->gaps, size, false);
    }
    heap->most_gaps += place >= 0;
    ledger_enter(callers);
    pthread_mutex_unlock(&heap->lock);
    if (place < 0)
        return NULL;
    char *start = (char *)(intptr_t)place; /* NOLINT(performance-no-int-to-ptr) */
    ASAN_UNPOISON_MEMORY_REGION(start, sizeof size);
    ASAN_UNPOISON_MEMORY_REGION(start + HEADER, (size_t)bytes);
    memcpy(start, &size, sizeof size);
    return start + HEADER;
}

void heap_give_back(struct heap *heap, void *piece)
{
    if (!piece)
        return;
    char *start = (char *)piece - HEADER;
    int64_t size;
    memcpy(&size, start, sizeof size);
    ASAN_POISON_MEMORY_REGION(start, (size_t)size);
    pthread_mutex_lock(&heap->lock);
    gaps_give_back(&heap->gaps, (struct gap){(intptr_t)start, (intptr_t)start + size});
    heap->most_gaps--;
    pthread_mutex_unlock(&heap->lock);
}

int64_t heap_bytes(const struct heap *heap)
{
    return heap ? heap->bytes : 0;
}
