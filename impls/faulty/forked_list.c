/* Bug: right only with one producer. An enqueue takes its place with a load and a store, so two of
 * them can link behind the same node, and one value is lost. */
#include "impls/queue/mpsc_list.h"

static bool enqueue(void *self, unsigned thread, gb_value value) {
    (void)thread;
    mpsc_list *list = self;
    mpsc_node *node = mpsc_new_node(value), *before = atomic_load(&list->newest);
    atomic_store(&list->newest, node); /* the bug */
    mpsc_link(before, node);
    return true;
}

GB_QUEUE(.name = "forked-list", .create = mpsc_create, .destroy = mpsc_destroy, .enqueue = enqueue,
         .dequeue = mpsc_dequeue, .summary = "two producers can link behind the same node",
         .role = "faulty", MPSC_PROMISES);
