/* A plain sequential structure. One definition is the benchmark's baseline (under mkSync), the
 * checkers' specification, and what flat combining wraps. */
#pragma once

#include <grainbench.h>

#include "refs/locks/kind.h"

/* What a partial method returns, leaving the state alone, when it would have to wait. */
#define SEQUENTIAL_BLOCKED GB_WAIT

/* `method` indexes the type's methods. A boolean result is 0 or 1, and no result is 0. A method
 * that may choose between answers takes its choice as `second`. */
typedef gb_value sequential_apply(void *state, unsigned method, gb_value first, gb_value second);

typedef gb_value locked_call(void *self, unsigned thread, unsigned method, gb_value first,
                             gb_value second);

/* The same for a plug-in's plain version, whose methods take up to four arguments. */
typedef gb_value locked_array_call(void *self, unsigned thread, unsigned method,
                                   const gb_value *arguments);

struct plain_version;

typedef struct sequential {
    const char *name; /* of the reference: the structure under mkSync */
    const char *type;
    const char *summary;
    unsigned blocking_methods; /* bit i: method i may return SEQUENTIAL_BLOCKED */

    size_t size;                                        /* of the state, which starts zeroed */
    void (*init)(void *state, const gb_config *config); /* optional */
    void (*release)(void *state);                       /* optional */
    sequential_apply *apply;

    /* Returns how many words describe the state, and writes them if they fit in `room`. States that
     * behave alike give the same words, so the words also serve to compare and hash. */
    size_t (*save)(const void *state, gb_value *words, size_t room);
    /* Replaces an initialised state with a saved one. */
    void (*load)(void *state, const gb_value *words, size_t count);

    locked_call *locked[LOCK_KIND_COUNT]; /* from MKSYNC_DEFINE */
    void (*iterate)(void *self, unsigned thread, gb_visitor visit, void *context); /* optional */

    /* Optional: runs after init, to read what this very record says, such as its bound. */
    void (*adapt)(void *state, const struct sequential *structure, const gb_config *config);
    bool takes_bound; /* whether it obeys `bound` */
    bool dense_keys;  /* it has a slot for every key up to key_range */
    /* Optional: while this is true a refusal is final, and never becomes a wait. */
    bool (*closed)(const void *state);

    /* Of a variant (refs/variant.h). */
    const struct sequential *base;
    size_t bound;             /* it refuses an add when it holds this many; 0 if it never does */
    unsigned waiting_methods; /* these wait where the base gives false or GB_NONE */

    /* Of a plug-in's plain version (refs/plain_version.h), in place of `apply` and `locked`. */
    const struct plain_version *plain;
    bool states_stay_apart; /* save tells even equal states apart, so a search grows fast */
    locked_array_call *apply_array, *locked_array[LOCK_KIND_COUNT];
} sequential;

/* One call on any structure. Checkers use this, and never `apply` itself. */
static inline gb_value sequential_call(const sequential *structure, void *state, unsigned thread,
                                       unsigned method, const gb_value *arguments) {
    gb_value result = structure->apply ? structure->apply(state, method, arguments[0], arguments[1])
                                       : structure->apply_array(state, thread, method, arguments);
    bool waits = !result && structure->waiting_methods >> method & 1 &&
                 !(structure->closed && structure->closed(state));
    return waits ? SEQUENTIAL_BLOCKED : result;
}

#define SEQUENTIAL_REGISTRATION "sequential"
#define REGISTER_SEQUENTIAL(structure)                                                             \
    __attribute__((constructor)) static void register_##structure(void) {                          \
        gb_register(SEQUENTIAL_REGISTRATION, &(structure), sizeof(structure));                     \
    }                                                                                              \
    struct sequential

/* Readies a zeroed state. */
void sequential_init(const sequential *structure, void *state, const gb_config *config);
void *sequential_create(const sequential *structure, const gb_config *config);
void sequential_destroy(const sequential *structure, void *state);

/* Zeroed and aligned to a cache line. A structure that has run out of memory cannot give a right
 * answer, so these abort. */
void *sequential_allocate(size_t size);
void *sequential_resize(void *items, size_t count, size_t size);
