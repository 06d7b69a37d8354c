/* Conditional increment (Turon et al., Logical Relations, Fig. 8), the core of CCAS. Linearizable,
 * lock-free; cells are freed by epoch.
 *
 * An increment first installs a cell that says it is under way. Whoever finds that cell reads the
 * flag and tries to replace the cell with the outcome. The increment takes effect at the flag read
 * of the thread whose CAS wins, and nobody has seen the count since the cell went in. That holds
 * only if a CAS cannot mistake a later cell for the one it read, even one with equal contents: the
 * epoch keeps a cell's address out of use while a helper may hold it.
 *
 * cinc writes `c` and reads `f`, while a client may write `f` and read `c`. One of them must see
 * the other, so those four accesses are seq_cst. */
#include "impls/reclaim/epoch.h"

typedef struct {
    retired header;
    bool updating; /* the figure's inj2 n; otherwise inj1 n */
    gb_value n;
} cell;

typedef struct {
    _Alignas(GB_CACHE_LINE) _Atomic(cell *) c;
    _Alignas(GB_CACHE_LINE) atomic_bool f;
    epoch_domain epochs;
} ccas_counter;

static cell *new_cell(bool updating, gb_value n) {
    cell *made = allocate_node(sizeof *made);
    made->updating = updating;
    made->n = n;
    return made;
}

static void *create(const gb_config *config) {
    ccas_counter *counter = allocate_lines(sizeof *counter);
    atomic_init(&counter->c, new_cell(false, 0));
    epoch_init(&counter->epochs, config);
    return counter;
}

static void destroy(void *self) {
    ccas_counter *counter = self;
    free(atomic_load_explicit(&counter->c, memory_order_relaxed));
    epoch_destroy(&counter->epochs);
    free(counter);
}

/* The figure's CAS(c, x, y), and the freeing of whichever cell that leaves out. */
static bool replace(ccas_counter *counter, unsigned thread, cell *x, cell *y) {
    /* Stays seq_cst on failure: a cinc that a helper finished returns on this reading, and must
     * follow the helper's reading of the flag. Acquire may do, but that is unproved. */
    bool replaced = atomic_compare_exchange_strong(&counter->c, &x, y);
    if (replaced)
        epoch_retire(&counter->epochs, thread, &x->header);
    else
        free(y);
    return replaced;
}

static void set_flag(void *self, unsigned thread, gb_value bit) {
    (void)thread;
    /* Stays seq_cst: the fence in epoch_enter happens to keep it before the next reading of `c`,
     * but the proof should not rest on the reclaimer. */
    atomic_store(&((ccas_counter *)self)->f, bit);
}

static void complete(ccas_counter *counter, unsigned thread, cell *x) {
    replace(counter, thread, x, new_cell(false, atomic_load(&counter->f) ? x->n + 1 : x->n));
}

/* The recursion that get and cinc share: help until the cell is an inj1. */
static cell *settled_cell(ccas_counter *counter, unsigned thread) {
    for (;;) {
        /* Stays seq_cst: as in set_flag, only the reclaimer's fence would stand in for it. */
        cell *x = atomic_load(&counter->c);
        if (!x->updating)
            return x;
        complete(counter, thread, x);
    }
}

static gb_value get(void *self, unsigned thread) {
    ccas_counter *counter = self;
    epoch_enter(&counter->epochs, thread);
    gb_value n = settled_cell(counter, thread)->n;
    epoch_exit(&counter->epochs, thread);
    return n;
}

static void cinc(void *self, unsigned thread) {
    ccas_counter *counter = self;
    epoch_enter(&counter->epochs, thread);
    cell *x;
    cell *y;
    do {
        x = settled_cell(counter, thread);
        y = new_cell(true, x->n);
    } while (!replace(counter, thread, x, y));
    complete(counter, thread, y);
    epoch_exit(&counter->epochs, thread);
}

GB_CONDITIONAL_COUNTER(.name = "ccas-counter", .create = create, .destroy = destroy, .cinc = cinc,
                       .set_flag = set_flag, .get = get,
                       .summary = "conditional increment, finished by whoever finds it under way",
                       .progress = "lock-free");
