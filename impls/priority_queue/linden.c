/* The skip-list priority queue as an object. The algorithm is in linden.h. */
#include "impls/priority_queue/linden.h"

GB_PRIORITY_QUEUE(.name = "skiplist-priority-queue", .create = linden_create,
                  .destroy = linden_destroy, .insert = linden_insert, .poll = linden_poll,
                  .peek = linden_peek,
                  .summary = "Linden and Jonsson's skip list, whose taken nodes are a prefix",
                  .progress = "lock-free");
