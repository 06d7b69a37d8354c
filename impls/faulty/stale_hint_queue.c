/* Bug: a failure that outlasts the call it overlapped. A dequeue that finds nothing leaves a hint
 * that spares later ones the look, and may do so just after an enqueue has cleared it. */
#include "impls/memory.h"
#include "impls/queue/ms_queue.h"

typedef struct {
    void *queue;
    atomic_bool looks_empty;
} hinted_queue;

static void *create(const gb_config *config) {
    hinted_queue *hinted = allocate_lines(sizeof *hinted);
    hinted->queue = ms_create(config);
    return hinted;
}

static void destroy(void *self) {
    hinted_queue *hinted = self;
    ms_destroy(hinted->queue);
    free(hinted);
}

static bool enqueue(void *self, unsigned thread, gb_value value) {
    hinted_queue *hinted = self;
    ms_enqueue(hinted->queue, thread, value);
    atomic_store(&hinted->looks_empty, false);
    return true;
}

static gb_value dequeue(void *self, unsigned thread) {
    hinted_queue *hinted = self;
    if (atomic_load(&hinted->looks_empty))
        return GB_NONE;
    gb_value value = ms_dequeue(hinted->queue, thread);
    if (value == GB_NONE)
        atomic_store(&hinted->looks_empty, true); /* the bug */
    return value;
}

GB_QUEUE(.name = "stale-hint-queue", .create = create, .destroy = destroy, .enqueue = enqueue,
         .dequeue = dequeue, .summary = "goes on failing after the calls that overlapped are over",
         .condition = "dequeue=may-fail", .progress = "lock-free", .role = "faulty");
