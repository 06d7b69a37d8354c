/* Bug: wrong only at full. When its copy of the consumer's index has run out, the producer looks
 * again but goes on whatever it saw, and in the end overwrites the oldest value. */
#include "impls/queue/spsc_ring.h"

static bool enqueue(void *self, unsigned thread, gb_value value) {
    (void)thread;
    spsc_has_room(self); /* the bug */
    spsc_fill_next(self, value);
    return true;
}

GB_QUEUE(.name = "overrun-ring", .create = spsc_create, .destroy = free, .enqueue = enqueue,
         .dequeue = spsc_dequeue, .summary = "accepts a value when it is full", .role = "faulty",
         SPSC_PROMISES);
