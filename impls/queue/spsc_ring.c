/* The one-producer ring as an object. The algorithm is in spsc_ring.h. */
#include "impls/queue/spsc_ring.h"

GB_QUEUE(.name = "spsc-ring", .create = spsc_create, .destroy = free, .enqueue = spsc_enqueue,
         .dequeue = spsc_dequeue, .summary = "a ring for one producer and one consumer",
         SPSC_PROMISES);
