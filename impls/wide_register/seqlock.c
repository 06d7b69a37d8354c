/* The sequence-locked register as an object. The algorithm is in seqlock.h. */
#include "impls/wide_register/seqlock.h"

GB_WIDE_REGISTER(.name = "seqlock-register", .create = seqlock_create, .destroy = free,
                 .write = seqlock_write, .read = seqlock_read,
                 .summary = "a sequence lock: readers write nothing, and retry");
