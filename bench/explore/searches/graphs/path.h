/* The choices that lead to the present execution graph, and what is left to try at each. This is
 * all that the search remembers, so its memory does not grow. */
#pragma once

#include <stdatomic.h>

#include "base/random.h"
#include "explore/memory/graph.h"

enum { MAX_LEVELS = 2 * MAX_EVENTS };

/* An option is how many stores before the latest a step uses, or the number it chooses. */
enum {
    OPTION_SPURIOUS = 32, /* added to that, for a weak compare-and-swap that fails for no reason */
    OPTION_LAST = 64,     /* tried after the others, and only once something asks for it */
};

/* The options at the start of a retry, beside OPTION_LAST, which lets the thread go on. */
enum {
    RETRY_ENDS_EXECUTION,
    RETRY_STOPS_THREAD, /* and the others go on */
};

typedef struct {
    uint64_t untried; /* a bit for each option */
    uint32_t shape;   /* of the step, to notice code that does not repeat itself */
    uint32_t claim;   /* if other workers have this level too, where they claim OPTION_LAST */
    uint16_t events;  /* in the graph before it */
    uint8_t thread, taken;
    /* For a step, OPTION_LAST waits for a store that is still to come. */
    bool is_retry, wants_last;
    bool wrote;          /* of the step that it took */
    bool makes_progress; /* of a retry: it has been seen not to spin */
} level;

typedef struct {
    unsigned count;
    unsigned first_changed; /* the levels before it were followed by the last execution too */
    level levels[MAX_LEVELS];
} search_path;

extern search_path path;

void path_begin(void);

/* Adds a level and takes its first option; with none, OPTION_LAST. */
void path_extend(level added, uint64_t options);

/* Moves to the next choice, depth first. False if none is left. */
bool path_advance(void);

/* Knuth's estimate of the number of executions (1975). Moves to a random one of the choices left at
 * or below `*floor`, and returns how many there were. */
unsigned path_jump(rng *random, unsigned *floor);

/* Hands parts of one search from busy workers to idle ones. Lives in shared memory. */
typedef struct path_pool path_pool;
path_pool *path_pool_create(void);
void path_pool_free(path_pool *pool);

/* For a busy worker, between executions. The pool's creator starts out busy. */
void path_share(path_pool *pool);
/* For a worker with no choice left, which `was_busy` unless it is new. Waits for a new path. False
 * once the search is over, or `give_up` says so. */
bool path_fetch(path_pool *pool, bool was_busy, bool (*give_up)(void *context), void *context);
/* Whether every choice has been tried. */
bool path_pool_is_done(path_pool *pool);
