/* The phase-fair lock as an object. The algorithm is in phase_fair.h. */
#include "impls/rw_lock/phase_fair.h"

GB_RW_LOCK(.name = "phase-fair-lock", .create = phase_fair_create, .destroy = free,
           .acquire = phase_fair_acquire, .release = phase_fair_release,
           .acquire_shared = phase_fair_acquire_shared, .release_shared = phase_fair_release_shared,
           .summary = "a ticket lock in which readers and writers take turns");
