/* Which stores an atomic step may read, and what it synchronises with: RC11 (Lahav et al., 2017),
 * run forwards. Each location keeps its stores in modification order. A step may read, or write
 * just after, any of them that coherence and the order of seq_cst steps have not hidden from it.
 * That order is the order of execution, so every run is one that RC11 allows. A run that records
 * its graph (memory_events.h) is offered the rest too.
 *
 * Under sc a location keeps only its latest store, and every step acquires and releases. */
#pragma once

#include "explore/execution/execution.h"

enum { MAX_STORES = VARIANT_SPURIOUS, MEMORY_ORDERS = 8 };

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
    uint16_t last_event, last_store; /* in the run's graph */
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
    vector_clock if_acquiring[MEMORY_ORDERS],
        if_releasing[MEMORY_ORDERS]; /* masks, by __ATOMIC_* */
    bool weak;
    bool keeps_stores;       /* not only the latest */
    bool own_stores_release; /* a thread's later stores continue its release sequence, as in C */
    bool records;            /* every step goes into the run's graph */
    bool unhurried;          /* no access may take a short way */
    unsigned tolerated_methods;
    uint32_t fence_count; /* seq_cst ones */
    unsigned limits;
    location *locations; /* from index 1 */
} memory_state;

extern memory_state memory;

void memory_reset(memory_kind kind);
void view_begin(thread_view *view, unsigned thread, vector_clock inherited);

static inline void view_tick(thread_view *view) {
    clock_set(&view->now, view->now - view->lane);
}

/* Adds a caveat if the step has an order that the model takes for another. */
void memory_mind_orders(const atomic_op *op);

/* The location that holds the step's bytes. */
location *memory_locate(const atomic_op *op);
/* The slow halves of memory_step.h. */
location *memory_resynchronise(location *known, const atomic_op *op);
store *memory_insert(location *where, unsigned after);

/* Bit d: the step may use the store d places before the latest. */
uint32_t memory_options(thread_view *view, location *where, const atomic_op *op);

/* The same by coherence alone, for the step or for its spurious failure. */
uint32_t memory_coherent_options(const thread_view *view, const location *where,
                                 const atomic_op *op, bool spurious);

void memory_fence(thread_view *view, int order);

/* What memory_step or a seq_cst fence, with no location, would add to the execution graph. */
uint64_t memory_step_hash(const thread_view *view, const location *where, const atomic_op *op,
                          unsigned variant);
