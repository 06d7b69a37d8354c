/* The work-stealing deque as an object. The algorithm is in chase_lev.h. */
#include "impls/deque/chase_lev.h"

GB_DEQUE(.name = "chase-lev-deque", .create = deque_create, .destroy = deque_destroy,
         .push = deque_push, .pop = deque_pop, .steal = deque_steal,
         .summary = "Chase and Lev's growing work-stealing deque", .progress = "lock-free");
