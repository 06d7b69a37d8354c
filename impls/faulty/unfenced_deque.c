/* Bug: a missing store-load fence. A pop can read top before thieves see that it has lowered
 * bottom, so the owner and a thief both take the same value. */
#include "impls/deque/chase_lev.h"

static gb_value pop(void *self, unsigned thread) {
    (void)thread;
    return deque_take_bottom(self, deque_lower_bottom(self)); /* the bug */
}

GB_DEQUE(.name = "unfenced-deque", .create = deque_create, .destroy = deque_destroy,
         .push = deque_push, .pop = pop, .steal = deque_steal,
         .summary = "pop has no fence between lowering bottom and reading top",
         .progress = "lock-free", .role = "faulty");
