#include "explore/searches/graphs/path.h"

#include <time.h>

#include "base/audit.h"
#include "base/memory.h"

enum { MOST_CLAIMS = 1 << 24, IDLE_NANOSECONDS = 200000 };

struct path_pool {
    atomic_flag locked;
    atomic_uint idle;
    unsigned busy, claim_count;
    atomic_bool has_offer;
    search_path offer;
    atomic_bool claims[MOST_CLAIMS];
};

search_path path;
static path_pool *joined;

void path_begin(void) {
    path.count = path.first_changed = 0;
}

static void take_option(level *at, unsigned option) {
    at->taken = (uint8_t)option;
    at->untried &= option == OPTION_LAST ? 0 : ~((uint64_t)1 << option);
}

void path_extend(level added, uint64_t options) {
    assert(path.count < MAX_LEVELS);
    added.untried = options;
    take_option(&added, options ? (unsigned)__builtin_ctzll(options) : OPTION_LAST);
    path.levels[path.count++] = added;
}

static bool last_is_open(const level *at) {
    return at->wants_last && at->taken != OPTION_LAST;
}

static bool take_next(level *at) {
    if (at->untried) {
        take_option(at, (unsigned)__builtin_ctzll(at->untried));
        return true;
    }
    if (!last_is_open(at) || (at->claim && atomic_exchange(&joined->claims[at->claim], true)))
        return false;
    take_option(at, OPTION_LAST);
    return true;
}

/* Letting a retry go on covers all that stopping it would, so the rest of that is dropped. */
static void drop_stopped_retry(void) {
    for (unsigned depth = 0; depth < path.count; depth++)
        if (path.levels[depth].is_retry && last_is_open(&path.levels[depth]))
            path.count = depth + 1;
}

bool path_advance(void) {
    drop_stopped_retry();
    while (path.count && !take_next(&path.levels[path.count - 1]))
        path.count--;
    path.first_changed = path.count - (path.count > 0);
    return path.count > 0;
}

static unsigned open_options(const level *at) {
    return (unsigned)__builtin_popcountll(at->untried) + last_is_open(at);
}

unsigned path_jump(rng *random, unsigned *floor) {
    unsigned total = 0;
    for (unsigned depth = *floor; depth < path.count; depth++)
        total += open_options(&path.levels[depth]);
    if (!total)
        return 0;
    level *at = &path.levels[*floor];
    unsigned skipped = rng_below(random, total);
    for (; skipped >= open_options(at); at++)
        skipped -= open_options(at);
    for (unsigned i = 0; i <= skipped; i++)
        take_next(at);
    path.first_changed = (unsigned)(at - path.levels);
    *floor = path.count = path.first_changed + 1;
    return total;
}

path_pool *path_pool_create(void) {
    joined = allocate_shared(sizeof *joined);
    joined->busy = 1;
    return joined;
}

void path_pool_free(path_pool *pool) {
    free_shared(pool, sizeof *pool);
    joined = NULL;
}

static bool try_lock(path_pool *pool) {
    return !atomic_flag_test_and_set(&pool->locked);
}

static void unlock(path_pool *pool) {
    atomic_flag_clear(&pool->locked);
}

/* Either worker may find the need for OPTION_LAST at a level that both have. */
static void offer(path_pool *pool, unsigned depth) {
    for (unsigned i = 0; i <= depth; i++) {
        level *own = &path.levels[i];
        own->claim = own->claim ? own->claim : ++pool->claim_count;
        pool->offer.levels[i] = *own;
        pool->offer.levels[i].untried = 0;
        pool->offer.levels[i].wants_last = false;
    }
    level next = path.levels[depth];
    if (!take_next(&next))
        return;
    path.levels[depth].untried = next.untried;
    pool->offer.levels[depth].taken = next.taken;
    pool->offer.count = depth + 1;
    pool->busy++;
    pool->has_offer = true;
}

static bool has_unclaimed(const path_pool *pool, const level *at) {
    return at->untried || (last_is_open(at) && !(at->claim && pool->claims[at->claim]));
}

void path_share(path_pool *pool) {
    if (!atomic_load_explicit(&pool->idle, memory_order_relaxed) || pool->has_offer)
        return;
    /* The choice nearest the root has the most below it. */
    unsigned depth = 0;
    while (depth < path.count && !has_unclaimed(pool, &path.levels[depth]))
        depth++;
    if (depth == path.count || !try_lock(pool))
        return;
    if (!pool->has_offer && pool->claim_count + MAX_LEVELS < MOST_CLAIMS)
        offer(pool, depth);
    unlock(pool);
}

bool path_fetch(path_pool *pool, bool was_busy, bool (*give_up)(void *context), void *context) {
    bool fetched = false, over = false;
    pool->idle++;
    while (!fetched && !over && !give_up(context)) {
        if (try_lock(pool)) {
            pool->busy -= was_busy;
            was_busy = false;
            fetched = pool->has_offer;
            if (fetched) {
                path.count = pool->offer.count;
                memcpy(path.levels, pool->offer.levels, path.count * sizeof(level));
                pool->has_offer = false;
            }
            over = !pool->busy;
            unlock(pool);
        }
        if (!fetched && !over)
            nanosleep(&(struct timespec){.tv_nsec = IDLE_NANOSECONDS}, NULL);
    }
    pool->idle--;
    path.first_changed = 0;
    return fetched;
}

bool path_pool_is_done(path_pool *pool) {
    return !pool->busy;
}
