/* What a programmer tries after one lock and before a fine-grained structure: a reader-writer lock,
 * or a table of locks that each guard the keys that hash to it. Both wrap a plain structure whose
 * methods never wait. */
#pragma once

#include "refs/mksync.h"

typedef struct {
    mksync *(*create)(const sequential *structure, lock_kind kind, const gb_config *config);
    void (*destroy)(void *self);
    locked_call *read; /* for a method that writes nothing */
    locked_call *write;
} baseline_lock;

/* Every method of a striped structure takes its one key first. */
extern const baseline_lock baseline_rwlock, baseline_striped;
