/* Vyukov's bounded ring as an object. The algorithm is in vyukov_ring.h. */
#include "impls/queue/vyukov_ring.h"

GB_QUEUE(.name = "vyukov-ring", .create = vyukov_create, .destroy = free, .enqueue = vyukov_enqueue,
         .dequeue = vyukov_dequeue,
         .summary = "Vyukov's bounded ring, with a sequence number in each cell", VYUKOV_PROMISES);
