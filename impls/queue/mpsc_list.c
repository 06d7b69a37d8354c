/* Vyukov's one-consumer list as an object. The algorithm is in mpsc_list.h. */
#include "impls/queue/mpsc_list.h"

GB_QUEUE(.name = "mpsc-list", .create = mpsc_create, .destroy = mpsc_destroy,
         .enqueue = mpsc_enqueue, .dequeue = mpsc_dequeue,
         .summary = "Vyukov's linked queue for one consumer", MPSC_PROMISES);
