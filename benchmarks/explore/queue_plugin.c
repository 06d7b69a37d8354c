/* Michael and Scott's queue with no reclamation scheme: taken nodes wait for destroy. */
#include <grainbench.h>
#include <stdatomic.h>
#include <stdlib.h>

typedef struct node {
    gb_value value;
    _Atomic(struct node *) next;
} node;

typedef struct {
    _Atomic(node *) head, tail;
    node *oldest;
} queue;

static node *follow(_Atomic(node *) *link) {
    return atomic_load_explicit(link, memory_order_acquire);
}

static bool swing(_Atomic(node *) *link, node *from, node *to) {
    return atomic_compare_exchange_strong_explicit(link, &from, to, memory_order_release,
                                                   memory_order_relaxed);
}

static void *create(const gb_config *config) {
    (void)config;
    queue *made = malloc(sizeof *made);
    made->head = made->tail = made->oldest = calloc(1, sizeof(node));
    return made;
}

static void destroy(void *self) {
    queue *ended = self;
    while (ended->oldest) {
        node *freed = ended->oldest;
        ended->oldest = follow(&freed->next);
        free(freed);
    }
    free(ended);
}

static bool enqueue(void *self, unsigned thread, gb_value value) {
    (void)thread;
    queue *shared = self;
    node *added = calloc(1, sizeof *added);
    added->value = value;
    for (bool linked = false; !linked;) {
        node *last = follow(&shared->tail), *after = follow(&last->next);
        linked = !after && swing(&last->next, NULL, added);
        if (linked || after)
            swing(&shared->tail, last, linked ? added : after);
    }
    return true;
}

static gb_value dequeue(void *self, unsigned thread) {
    (void)thread;
    queue *shared = self;
    for (;;) {
        node *first = follow(&shared->head), *last = follow(&shared->tail);
        node *after = follow(&first->next);
        if (!after)
            return GB_NONE;
        if (first == last)
            swing(&shared->tail, last, after);
        else if (swing(&shared->head, first, after))
            return after->value;
    }
}

GB_QUEUE(.name = "plain-queue", .create = create, .destroy = destroy, .enqueue = enqueue,
         .dequeue = dequeue);
