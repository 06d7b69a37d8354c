/* Treiber's stack with no reclamation scheme: popped nodes wait for destroy. relacy_treiber.cpp is
 * the same code, access for access. */
#include <grainbench.h>
#include <stdatomic.h>
#include <stdlib.h>

typedef struct node {
    gb_value value;
    struct node *next, *next_retired;
} node;

typedef struct {
    _Atomic(node *) top;
    unsigned threads;
    node *retired[];
} stack;

static void *create(const gb_config *config) {
    stack *made = calloc(1, sizeof *made + config->threads * sizeof(node *));
    made->threads = config->threads;
    return made;
}

static void destroy(void *self) {
    stack *ended = self;
    for (node *held = atomic_load_explicit(&ended->top, memory_order_relaxed), *next; held;
         held = next) {
        next = held->next;
        free(held);
    }
    for (unsigned thread = 0; thread < ended->threads; thread++) {
        for (node *freed = ended->retired[thread], *next; freed; freed = next) {
            next = freed->next_retired;
            free(freed);
        }
    }
    free(ended);
}

static bool push(void *self, unsigned thread, gb_value value) {
    (void)thread;
    stack *shared = self;
    node *added = malloc(sizeof *added);
    added->value = value;
    node *top = atomic_load_explicit(&shared->top, memory_order_relaxed);
    do
        added->next = top;
    while (!atomic_compare_exchange_weak_explicit(&shared->top, &top, added, memory_order_release,
                                                  memory_order_relaxed));
    return true;
}

static gb_value pop(void *self, unsigned thread) {
    stack *shared = self;
    node *top = atomic_load_explicit(&shared->top, memory_order_acquire);
    while (top && !atomic_compare_exchange_weak_explicit(
                      &shared->top, &top, top->next, memory_order_acquire, memory_order_acquire)) {
    }
    if (!top)
        return GB_NONE;
    top->next_retired = shared->retired[thread];
    shared->retired[thread] = top;
    return top->value;
}

GB_STACK(.name = "plain-treiber", .create = create, .destroy = destroy, .push = push, .pop = pop);
