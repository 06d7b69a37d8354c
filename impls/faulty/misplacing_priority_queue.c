/* Bug: it loses nothing, but gets the order wrong. When another insert wins the same link, this one
 * goes in front of the winner without comparing their values. */
#include "impls/priority_queue/linden.h"

static bool insert(void *self, unsigned thread, gb_value value) {
    linden_queue *queue = self;
    linden_node *node = linden_new_node(queue, thread, value);
    linden_path found;
    epoch_enter(&queue->epochs, thread);
    linden_locate(queue, value, &found);
    while (!linden_try_link(node, 0, &found)) {
        uintptr_t link = atomic_load(&found.left[0]->next[0]);
        if (link_is_marked(link))
            linden_locate(queue, value, &found);
        else
            found.right[0] = link_target(link); /* the bug */
    }
    linden_link_upper(queue, node, &found);
    epoch_exit(&queue->epochs, thread);
    return true;
}

GB_PRIORITY_QUEUE(.name = "misplacing-priority-queue", .create = linden_create,
                  .destroy = linden_destroy, .insert = insert, .poll = linden_poll,
                  .summary = "an insert that loses a race does not compare again",
                  .progress = "lock-free", .role = "faulty");
