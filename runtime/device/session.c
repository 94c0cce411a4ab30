#include "runtime/device/job.h"
#include "runtime/error.h"
#include "runtime/memory.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_PINS = 4 };

struct residence {
    pthread_mutex_t lock;
    struct handles constants;
    const struct back_end *back_end; /* of the pins */
    struct {
        void *memory, *pin;
    } pins[MOST_PINS];
};

struct residence *residence_create(void)
{
    struct residence *residence = allocate_zeroed(1, sizeof *residence);
    if (residence)
        pthread_mutex_init(&residence->lock, NULL);
    return residence;
}

void residence_forget(struct residence *residence)
{
    if (!residence || !residence->constants.root)
        return;
    enum runtime_owner owner = runtime_enter();
    handles_release(&residence->constants, owner != RUNTIME_NONE);
    if (owner != RUNTIME_NONE)
        runtime_leave(owner);
}

void residence_unpin(struct residence *residence)
{
    residence_forget(residence);
    for (int k = 0; residence && k < MOST_PINS; k++) {
        if (residence->pins[k].pin && !devices_are_lost())
            residence->back_end->unpin(residence->pins[k].pin);
        residence->pins[k].memory = residence->pins[k].pin = NULL;
    }
}

void residence_free(struct residence *residence)
{
    residence_unpin(residence);
    release(residence);
}

void session_pin(struct device_session *session, void *memory, int64_t bytes)
{
    struct residence *residence = session->request.residence;
    pthread_mutex_lock(&residence->lock);
    int k = 0;
    while (k < MOST_PINS && residence->pins[k].memory && residence->pins[k].memory != memory)
        k++;
    if (k < MOST_PINS && !residence->pins[k].memory && memory && bytes > 0) {
        residence->back_end = session->workers.back_end;
        residence->pins[k].memory = memory;
        residence->pins[k].pin = residence->back_end->pin(session->workers.first, memory, bytes);
    }
    pthread_mutex_unlock(&residence->lock);
}

/* A task's discarded regions stay at the start of the list until it has been submitted. */
static void discard_regions(struct device_session *session)
{
    for (; session->discard_count > 0; session->discard_count--)
        handle_discard(&session->handles, session->regions[session->discard_count - 1].memory);
}

static void append(struct device_session *session, struct region region)
{
    if (!region.handle) {
        session_fail(session, HICOND_NO_MEMORY);
        return;
    }
    if (session->region_count == session->region_room) {
        int room = 2 * session->region_room + 16;
        struct region *regions = realloc(session->regions, (size_t)room * sizeof *regions);
        if (!regions) {
            session_fail(session,
                         FAIL(HICOND_NO_MEMORY, "out of memory: a task could not be made"));
            return;
        }
        session->regions = regions;
        session->region_room = room;
    }
    session->regions[session->region_count++] = region;
}

/* A host may stop its runtime at any time, so there nothing outlasts the session. */
void session_add_region(struct device_session *session, void *memory, int64_t bytes,
                        enum region_use use)
{
    struct residence *residence = session->request.residence;
    struct region region = {memory, bytes, use, NULL};
    discard_regions(session);
    if (use == REGION_CONSTANT && session->workers.owner == RUNTIME_OURS) {
        pthread_mutex_lock(&residence->lock);
        region.handle = handle_of(&residence->constants, memory, bytes);
        pthread_mutex_unlock(&residence->lock);
    } else {
        region.handle = handle_of(&session->handles, memory, bytes);
    }
    append(session, region);
}

void session_offer(struct device_session *session, void (*body)(const void *, void *),
                   const void *arguments, size_t argument_bytes, double work)
{
    session->offer = (struct offer){.body = body, .work = work};
    memcpy(session->offer.arguments, arguments, argument_bytes);
}

static void adapt(void *context, struct starpu_task *task, const struct access *accesses, int count)
{
    struct device_session *session = context;
    discard_regions(session);
    for (int k = 0; k < count; k++)
        if (!session->request.add_regions(session->request.context, accesses[k]))
            append(session, (struct region){.use = accesses[k].writes ? REGION_UPDATE : REGION_READ,
                                            .handle = STARPU_TASK_GET_HANDLE(task, k)});
    if (task)
        job_adopt(session, task);
    else /* the host's copies may be stale */
        session_fail(session, FAIL(HICOND_NO_MEMORY, "out of memory: StarPU refused a task"));
    for (int k = 0; k < session->region_count; k++)
        if (session->regions[k].use == REGION_DISCARD)
            session->regions[session->discard_count++] = session->regions[k];
    session->region_count = 0;
    session->offer = (struct offer){0};
}

hicond_status session_open(const struct session_request *request, struct device_session **session,
                           struct task_graph **graph)
{
    struct device_workers workers;
    *session = NULL;
    *graph = NULL;
    TRY(device_workers_enter(request->choice, &workers));
    if (!workers.back_end)
        return HICOND_OK;
    struct device_session *opened = calloc(1, sizeof *opened); /* on no ledger, like its graph */
    if (opened)
        *graph = graph_open(request->threads, request->scratch, request->scratch_bytes);
    if (!*graph) {
        bool can_do_without = opened || request->choice == DEVICE_ANY_GPU;
        free(opened);
        device_workers_leave(&workers);
        return can_do_without
                   ? HICOND_OK
                   : FAIL(HICOND_NO_MEMORY, "out of memory: the device could not be opened");
    }
    opened->request = *request;
    opened->workers = workers;
    graph_adapt(*graph, (struct task_adapter){adapt, opened});
    *session = opened;
    return HICOND_OK;
}

bool session_has_failed(const struct device_session *session)
{
    return session->status != HICOND_OK;
}

hicond_status session_close(struct device_session *session, _Atomic int64_t *device_tasks)
{
    discard_regions(session);
    handles_release(&session->handles, true);
    for (int id = 0; id < MOST_DEVICE_WORKERS; id++)
        for (int k = 0; k < WORKSPACES; k++)
            if (session->lanes[id].workspaces[k].buffer)
                session->workers.back_end->release(session->lanes[id].workspaces[k].buffer);
    device_workers_leave(&session->workers);
    *device_tasks += session->device_tasks;
    hicond_status status = session->status;
    if (status != HICOND_OK)
        set_error_message("%s", session->message);
    if (status != HICOND_OK && session->request.choice == DEVICE_ANY_GPU)
        devices_give_up();
    free(session->regions);
    free(session);
    return status;
}
