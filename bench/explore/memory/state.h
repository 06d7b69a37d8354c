/* What the memory model knows of an execution. */
#pragma once

#include "explore/memory/events.h"
#include "explore/memory/kind.h"
#include "explore/runtime/engine.h"

enum { MAX_STORES = VARIANT_SPURIOUS, MAX_LOCATIONS = UINT16_MAX };
enum { MEMORY_ORDERS = 8, RECENT_FENCES = 64 };

typedef struct {
    wide value;
    vector_clock released; /* what a read that acquires from it learns */
    vector_clock seen;     /* when each thread first wrote or read it */
    uint64_t id;           /* the same in every schedule that has this store */
    uint32_t earlier_fences;
    bool seq_cst, is_update;
} store;

typedef struct location {
    char *address;
    unsigned size, count;
    uint32_t changes;                /* of value, other than by a loop repeating itself */
    bool absorbed;                   /* into a wider location */
    uint16_t last_event, last_store; /* in the execution's graph */
    unsigned releasers;              /* a bit for each thread that has a release head */
    vector_clock tolerated;          /* each thread's latest tolerated read */
    vector_clock release_heads[MAX_EXPLORED_THREADS];
    store stores[MAX_STORES];
} location;

typedef struct {
    vector_clock now, lane;
    vector_clock at_release_fence;
    vector_clock for_acquire_fence;
    uint64_t next_event; /* the thread's index above a count of its steps */
    unsigned thread;
} thread_view;

typedef struct {
    wide found;
    wide before;  /* the whole location, of which `found` may be a part; or the number chosen */
    bool changed; /* the location's latest value is now another */
} step_effect;

typedef struct {
    vector_clock fenced; /* all that happens before this seq_cst fence or an earlier one */
    vector_clock at;     /* its own time, in its thread's lane */
} seq_cst_fence;

typedef struct {
    /* Masks, by __ATOMIC_*. */
    vector_clock if_acquiring[MEMORY_ORDERS], if_releasing[MEMORY_ORDERS];
    bool weak;
    bool keeps_stores;       /* not only the latest */
    bool own_stores_release; /* a thread's later stores continue its release sequence, as in C */
    bool records;            /* every step goes into the execution's graph */
    bool unhurried;          /* no access may take a short way */
    unsigned tolerated_methods;
    bool stands_in[MAX_EXPLORED_THREADS]; /* the thread's next step is a tolerated plain access */
    bool forgot_stores;                   /* a location had more than MAX_STORES */
    uint32_t fence_count;                 /* seq_cst ones */
    unsigned location_count;
    location *locations; /* from index 1 */
    seq_cst_fence fences[RECENT_FENCES];
    execution_graph graph;
} memory_state;

/* The store this many places before the latest. */
static inline const store *store_back(const location *where, unsigned back) {
    return &where->stores[where->count - 1 - back];
}

static inline void view_tick(thread_view *view) {
    clock_set(&view->now, view->now - view->lane);
}

static inline vector_clock if_acquiring(const memory_state *memory, int order) {
    return memory->if_acquiring[(unsigned)order % MEMORY_ORDERS];
}

static inline vector_clock if_releasing(const memory_state *memory, int order) {
    return memory->if_releasing[(unsigned)order % MEMORY_ORDERS];
}
