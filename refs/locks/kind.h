#pragma once

typedef enum {
    LOCK_SPIN,
    LOCK_BACKOFF,
    LOCK_TICKET,
    LOCK_MCS,
    LOCK_MUTEX,
    LOCK_KIND_COUNT, /* of those that mkSync can use */

    /* Measured beside them, and never a specification (refs/baselines.h). */
    LOCK_RWLOCK = LOCK_KIND_COUNT,
    LOCK_STRIPED,
    MEASURED_LOCK_COUNT
} lock_kind;

extern const char *const lock_names[LOCK_KIND_COUNT];

static inline const char *lock_name(lock_kind kind) {
    return kind < LOCK_KIND_COUNT ? lock_names[kind] : kind == LOCK_RWLOCK ? "rwlock" : "striped";
}
