#include "runtime/tasks.h"

#include "runtime/call.h"
#include "runtime/clock.h"
#include "runtime/host.h"
#include "runtime/lifecycle.h"
#include "runtime/memory.h"
#include "runtime/recording.h"
#include "runtime/scheduler.h"
#include "runtime/teams.h"

#include <pthread.h>
#include <sched.h>
#include <starpu.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

enum {
    /* Data share this many handles in rotation. Two that collide are only ordered needlessly. */
    HANDLES = 16381,
    MOST_KINDS = 128,
    NEWS_MILLISECONDS = 40
};

/* Closed graphs are kept for their handles, which cost more than the tasks of a solve. */
struct task_graph {
    struct task_graph *next_spare;
    struct ready_queue queue;
    enum runtime_owner owner;
    bool has_teams;
    struct call *call;
    struct recording *recording;
    struct task_adapter adapter;
    struct ledger *ledger; /* the submitter's, which pays for what tasks allocate */
    char *scratch;
    int64_t scratch_bytes;
    _Atomic bool scratch_is_taken[STARPU_MAXCPUS];
    int64_t submitted;

    pthread_mutex_t lock;
    pthread_cond_t changed;
    int64_t pending, wake_at; /* the submitter wakes when pending falls to wake_at */
    bool has_news, wants_news;
    struct ticket *backlog; /* tasks that found no scratch free */

    starpu_data_handle_t handles[HANDLES];
};

struct job {
    struct ticket ticket;
    struct task_graph *graph;
    const struct task_kind *kind;
    struct record *record;
    _Alignas(max_align_t) char arguments[TASK_ARGUMENT_BYTES];
};

static pthread_mutex_t shared_lock = PTHREAD_MUTEX_INITIALIZER;
static struct task_graph *spare_graphs;
static _Thread_local bool is_in_task, works_alone;
static struct {
    const struct task_kind *kind;
    struct starpu_codelet codelet;
} codelets[MOST_KINDS];

static struct starpu_codelet *codelet_of(const struct task_kind *kind)
{
    pthread_mutex_lock(&shared_lock);
    int i = 0;
    while (i < MOST_KINDS && codelets[i].kind && codelets[i].kind != kind)
        i++;
    if (i < MOST_KINDS && !codelets[i].kind) {
        codelets[i].kind = kind;
        starpu_codelet_init(&codelets[i].codelet);
        codelets[i].codelet.cpu_funcs[0] = run_job;
        codelets[i].codelet.nbuffers = STARPU_VARIABLE_NBUFFERS;
        codelets[i].codelet.name = kind->name;
    }
    pthread_mutex_unlock(&shared_lock);
    return i < MOST_KINDS ? &codelets[i].codelet : NULL;
}

static void run_body(struct job *job, int piece, int lane)
{
    struct task_graph *graph = job->graph;
    struct call *outer = call_enter(graph->call);
    struct ledger *outer_ledger = ledger_enter(graph->ledger);
    is_in_task = true;
    record_start(job->record, lane);
    job->kind->body(job->arguments,
                    graph->scratch ? graph->scratch + piece * graph->scratch_bytes : NULL);
    record_stop(job->record);
    is_in_task = false;
    ledger_enter(outer_ledger);
    call_enter(outer);
}

void run_ticket(struct ticket *ticket, int thread)
{
    run_body((struct job *)ticket, thread, thread);
}

/* -1 if all are taken. Under our policy a worker always finds its own piece free. */
static int take_scratch(struct task_graph *graph, int rank)
{
    for (int k = 0; k < graph->queue.threads; k++) {
        int piece = (rank + k) % graph->queue.threads;
        if (!atomic_exchange(&graph->scratch_is_taken[piece], true))
            return piece;
    }
    return -1;
}

/* Another policy may give a graph more workers than it has threads. The task then stays open, for a
 * worker that has scratch, and this one is free again. Real data would not wait for that. */
static int take_scratch_or_defer(struct job *job, int rank)
{
    struct task_graph *graph = job->graph;
    int piece = take_scratch(graph, rank);
    for (; piece < 0 && graph->adapter.adapt; piece = take_scratch(graph, rank))
        sched_yield();
    if (piece >= 0)
        return piece;
    pthread_mutex_lock(&graph->lock);
    piece = take_scratch(graph, rank);
    if (piece < 0) {
        starpu_task_end_dep_add(job->ticket.task, 1);
        job->ticket.left = job->ticket.right = NULL;
        graph->backlog = meld_tickets(graph->backlog, &job->ticket);
    }
    pthread_mutex_unlock(&graph->lock);
    return piece;
}

void run_job(void *buffers[], void *argument)
{
    (void)buffers;
    struct job *job = argument;
    struct task_graph *graph = job->graph;
    int rank = worker_rank(), piece = take_scratch_or_defer(job, rank);
    for (bool is_deferred = false; piece >= 0 && job; is_deferred = true) {
        run_body(job, piece, rank);
        if (is_deferred)
            starpu_task_end_dep_release(job->ticket.task);
        pthread_mutex_lock(&graph->lock);
        job = (struct job *)pop_ticket(&graph->backlog);
        graph->scratch_is_taken[piece] = job != NULL;
        pthread_mutex_unlock(&graph->lock);
    }
}

/* A task on a device does not pass through run_job. */
static void record_device_start(void *record)
{
    int id = starpu_worker_get_id();
    if (id >= 0 && starpu_worker_get_type(id) != STARPU_CPU_WORKER)
        record_start(record, FIRST_DEVICE_LANE + id % (LANES - FIRST_DEVICE_LANE));
}

static void finish_job(void *argument)
{
    struct job *job = argument;
    struct task_graph *graph = job->graph;
    bool is_news = job->kind->is_news;
    record_stop(job->record);
    free(job);
    pthread_mutex_lock(&graph->lock);
    graph->has_news |= is_news;
    if (--graph->pending <= graph->wake_at || (is_news && graph->wants_news))
        pthread_cond_signal(&graph->changed);
    pthread_mutex_unlock(&graph->lock);
}

/* With the graph's lock held. */
static void wait_until_pending(struct task_graph *graph, int64_t pending)
{
    graph->wake_at = pending;
    while (graph->pending > pending)
        call_wait(&graph->changed, &graph->lock);
    graph->wake_at = 0;
}

static void drain(struct task_graph *graph)
{
    pthread_mutex_lock(&graph->lock);
    wait_until_pending(graph, 0);
    pthread_mutex_unlock(&graph->lock);
}

static struct placement placement_of(const struct call *call)
{
    return call ? call->placement : (struct placement){0};
}

/* A host's other cores are its own, so only our runtime has teams. */
static void attach(struct task_graph *graph, int threads, bool may_have_teams)
{
    int workers = (int)starpu_cpu_worker_get_count();
    graph->has_teams = may_have_teams && threads > workers;
    int most = graph->has_teams ? MOST_THREADS : workers;
    graph->queue.threads = threads < most ? threads : most;
    if (graph->has_teams)
        teams_attach(&graph->queue, workers);
    else
        scheduler_attach(&graph->queue);
}

static void detach(struct task_graph *graph)
{
    (graph->has_teams ? teams_detach : scheduler_detach)(&graph->queue);
}

void open_no_graphs(void)
{
    works_alone = true;
}

struct task_graph *graph_open(int threads, void *scratch, int64_t scratch_bytes)
{
    struct call *call = call_current();
    struct placement placement = placement_of(call);
    /* A worker that waited for tasks could be waiting for itself. */
    enum runtime_owner owner =
        is_in_task || works_alone || (call && call->is_light) ? RUNTIME_NONE : runtime_enter();
    if (owner == RUNTIME_NONE)
        return NULL;
    if (is_on_worker() || placement_workers(&placement) == 0) {
        runtime_leave(owner);
        return NULL;
    }
    pthread_mutex_lock(&shared_lock);
    struct task_graph *graph = spare_graphs;
    spare_graphs = graph ? graph->next_spare : NULL;
    pthread_mutex_unlock(&shared_lock);
    if (!graph) {
        graph = calloc(1, sizeof *graph);
        if (!graph) {
            runtime_leave(owner);
            return NULL;
        }
        pthread_mutex_init(&graph->lock, NULL);
        pthread_cond_init(&graph->changed, NULL);
    }
    graph->owner = owner;
    graph->ledger = ledger_current();
    graph->call = call;
    graph->recording = recording_open(call ? call->trace : NULL, HANDLES);
    graph->adapter = (struct task_adapter){0};
    graph->scratch = scratch;
    graph->scratch_bytes = scratch_bytes;
    attach(graph, threads, owner == RUNTIME_OURS && !placement.has_context);
    return graph;
}

void graph_adapt(struct task_graph *graph, struct task_adapter adapter)
{
    if (!graph)
        return;
    graph->adapter = adapter;
    detach(graph);
    attach(graph, graph->queue.threads, false);
}

static bool attach_data(struct task_graph *graph, struct starpu_task *task,
                        const struct access *accesses, int count)
{
    if (count > STARPU_NMAXBUFS) { /* StarPU frees these with the task */
        task->dyn_handles = malloc((size_t)count * sizeof(starpu_data_handle_t));
        task->dyn_modes = malloc((size_t)count * sizeof *task->dyn_modes);
        if (!task->dyn_handles || !task->dyn_modes)
            return false;
    }
    task->nbuffers = count;
    for (int i = 0; i < count; i++) {
        starpu_data_handle_t *handle = &graph->handles[accesses[i].datum % HANDLES];
        if (!*handle) {
            starpu_void_data_register(handle);
            starpu_data_set_sequential_consistency_flag(*handle, 1); /* whatever a host's default */
        }
        STARPU_TASK_SET_HANDLE(task, *handle, i);
        enum starpu_data_access_mode mode = accesses[i].writes ? STARPU_RW : STARPU_R;
        STARPU_TASK_SET_MODE(task, mode, i);
    }
    return true;
}

static void count_pending(struct task_graph *graph, int change)
{
    pthread_mutex_lock(&graph->lock);
    if (graph->pending >= MOST_PENDING)
        wait_until_pending(graph, MOST_PENDING * 3 / 4);
    graph->pending += change;
    pthread_mutex_unlock(&graph->lock);
}

/* In a tiled algorithm the tasks with the fewest inputs are those on the critical path: a diagonal
 * tile comes before its panel, and that before the updates. */
static void place(struct starpu_task *task, const struct job *job, int access_count)
{
    struct placement placement = placement_of(job->graph->call);
    int64_t range = (int64_t)placement.highest_priority - placement.lowest_priority;
    int halves = job->kind->is_news || access_count <= 1 ? 2 : access_count == 2;
    task->priority = (int)(placement.lowest_priority + range * halves / 2);
    if (placement.has_context)
        task->sched_ctx = placement.context;
}

static bool submit_job(struct job *job, const struct access *accesses, int access_count)
{
    struct task_graph *graph = job->graph;
    struct starpu_task *task = starpu_task_create();
    job->ticket = (struct ticket){.queue = &graph->queue, .task = task, .rank = graph->submitted++};
    task->cl = codelet_of(job->kind);
    task->cl_arg = job;
    task->callback_func = finish_job;
    task->callback_arg = job;
    if (task->cl && attach_data(graph, task, accesses, access_count)) {
        count_pending(graph, 1);
        place(task, job, access_count);
        if (graph->adapter.adapt) {
            task->prologue_callback_pop_func = job->record ? record_device_start : NULL;
            task->prologue_callback_pop_arg = job->record;
            graph->adapter.adapt(graph->adapter.context, task, accesses, access_count);
        }
        if ((graph->has_teams ? teams_submit(&job->ticket) : starpu_task_submit(task)) == 0)
            return true;
        count_pending(graph, -1);
    }
    task->destroy = 0;
    starpu_task_destroy(task);
    return false;
}

void graph_submit(struct task_graph *graph, const struct task_kind *kind, const void *arguments,
                  size_t argument_bytes, const struct access *accesses, int access_count,
                  void *scratch)
{
    const struct call *call = graph || is_in_task ? NULL : call_current();
    struct trace *trace = call ? call->trace : NULL;
    struct record own = {.name = kind->name}, *record = trace ? &own : NULL;
    if (graph) {
        record = recording_add(graph->recording, kind->name, accesses, access_count);
        struct job *job = malloc(sizeof *job);
        if (job) {
            job->graph = graph;
            job->kind = kind;
            job->record = record;
            memcpy(job->arguments, arguments, argument_bytes);
            if (submit_job(job, accesses, access_count))
                return;
            free(job);
        }
        drain(graph); /* a task that cannot be submitted can still run here, in its turn */
        if (graph->adapter.adapt)
            graph->adapter.adapt(graph->adapter.context, NULL, NULL, 0);
        scratch = graph->scratch;
    }
    if (record)
        record_start(record, caller_lane());
    kind->body(arguments, scratch);
    record_stop(record);
    if (trace)
        trace_write(trace, record, NULL);
}

void graph_note_wait(struct task_graph *graph, int64_t datum)
{
    if (graph)
        recording_await(graph->recording, datum);
}

bool graph_wait_for_news(struct task_graph *graph)
{
    if (!graph)
        return false;
    pthread_mutex_lock(&graph->lock);
    bool is_busy = graph->pending > 0;
    if (is_busy && !graph->has_news) {
        struct timespec deadline = clock_deadline(NEWS_MILLISECONDS);
        graph->wants_news = true;
        (void)pthread_cond_timedwait(&graph->changed, &graph->lock, &deadline);
        graph->wants_news = false;
    }
    graph->has_news = false;
    pthread_mutex_unlock(&graph->lock);
    return is_busy;
}

static void unregister_handles(struct task_graph *graph)
{
    for (int i = 0; i < HANDLES; i++) {
        if (graph->handles[i])
            starpu_data_unregister(graph->handles[i]);
        graph->handles[i] = NULL;
    }
}

void graph_close(struct task_graph *graph)
{
    if (!graph)
        return;
    drain(graph);
    detach(graph);
    recording_close(graph->recording);
    enum runtime_owner owner = graph->owner;
    if (owner == RUNTIME_HOSTS) /* the host may stop its runtime at any time */
        unregister_handles(graph);
    pthread_mutex_lock(&shared_lock);
    graph->next_spare = spare_graphs;
    spare_graphs = graph;
    pthread_mutex_unlock(&shared_lock);
    runtime_leave(owner);
}

void forget_handles(void)
{
    pthread_mutex_lock(&shared_lock);
    for (struct task_graph *graph = spare_graphs; graph; graph = graph->next_spare)
        unregister_handles(graph);
    pthread_mutex_unlock(&shared_lock);
}
