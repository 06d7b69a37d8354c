/* Bug: a producer's values overtake each other. Each producer has one of two lanes, which keeps
 * `per-producer`, but an enqueue that finds its lane in use spills into the other. */
#include "impls/memory.h"
#include "impls/queue/ms_queue.h"

enum { LANES = 2 };

typedef struct {
    void *lanes[LANES];
    atomic_uint users[LANES];
} laned_queue;

static void *create(const gb_config *config) {
    laned_queue *queue = allocate_lines(sizeof *queue);
    for (unsigned lane = 0; lane < LANES; lane++)
        queue->lanes[lane] = ms_create(config);
    return queue;
}

static void destroy(void *self) {
    laned_queue *queue = self;
    for (unsigned lane = 0; lane < LANES; lane++)
        ms_destroy(queue->lanes[lane]);
    free(queue);
}

static bool enqueue(void *self, unsigned thread, gb_value value) {
    laned_queue *queue = self;
    unsigned lane = thread % LANES;
    if (atomic_load(&queue->users[lane]))
        lane = (lane + 1) % LANES; /* the bug */
    return ms_enqueue(queue->lanes[lane], thread, value);
}

static gb_value dequeue(void *self, unsigned thread) {
    laned_queue *queue = self;
    gb_value value = GB_NONE;
    for (unsigned lane = 0; lane < LANES && value == GB_NONE; lane++) {
        atomic_fetch_add(&queue->users[lane], 1);
        value = ms_dequeue(queue->lanes[lane], thread);
        atomic_fetch_sub(&queue->users[lane], 1);
    }
    return value;
}

GB_QUEUE(.name = "spilling-queue", .create = create, .destroy = destroy, .enqueue = enqueue,
         .dequeue = dequeue, .summary = "a producer changes lanes when its own is in use",
         .condition = "per-producer", .progress = "lock-free", .role = "faulty");
