#include "explore/searches/systematic.h"

#include "base/memory.h"

enum { FEWEST_SLOTS = 1 << 12, MOST_SLOTS = 1 << 23, WAYS = 4 };

typedef struct {
    uint64_t graph; /* the hash after this step */
    uint64_t site;
    decision step;
    uint8_t left; /* of the bound */
} branch;

typedef struct {
    branch taken;
    size_t first_untried; /* its other branches are untried[first_untried...] */
} level;

typedef struct {
    uint64_t graph;
    uint32_t search;
    uint8_t left[MAX_EXPLORED_THREADS]; /* plus one, by the thread that stepped last; 0 is never */
} visit;

static struct {
    strategy base;
    systematic_settings settings;
    level levels[MAX_DECISIONS];
    unsigned depth, known_depth;
    branch *untried;
    size_t untried_count, untried_capacity;
    bool hit_bound, diverged;

    visit *visits;
    size_t slot_count, visit_count; /* the part in use grows, so small searches stay in cache */
    uint32_t search;
} dfs;

static visit *slot_for(uint64_t graph) {
    visit *ways = &dfs.visits[graph & (dfs.slot_count - WAYS)];
    for (int way = 0; way < WAYS; way++)
        if (ways[way].search != dfs.search || ways[way].graph == graph)
            return &ways[way];
    return &ways[graph >> 62];
}

static void double_slots(void) {
    size_t old_size = dfs.slot_count;
    dfs.slot_count *= 2;
    for (size_t i = 0; i < old_size; i++) {
        visit moved = dfs.visits[i];
        dfs.visits[i].search = 0;
        if (moved.search == dfs.search)
            *slot_for(moved.graph) = moved;
    }
}

/* Another thread's visit counts too if it had enough left to switch to this one. */
static bool covers(const visit *earlier, const branch *next) {
    unsigned to_switch = dfs.settings.bound == UNBOUNDED ? 0
                         : dfs.settings.switch_cost      ? dfs.settings.switch_cost
                                                         : 1;
    for (unsigned thread = 0; thread < MAX_EXPLORED_THREADS; thread++)
        if (earlier->left[thread] > next->left + (thread == next->step.thread ? 0 : to_switch))
            return true;
    return false;
}

static bool is_first_visit(const branch *next) {
    if (dfs.settings.unreduced)
        return true;
    visit *slot = slot_for(next->graph);
    if (slot->search != dfs.search || slot->graph != next->graph) {
        *slot = (visit){.graph = next->graph, .search = dfs.search};
        dfs.visit_count++;
    } else if (covers(slot, next)) {
        return false;
    }
    slot->left[next->step.thread] = (uint8_t)(next->left + 1);
    if (dfs.visit_count > dfs.slot_count / 2 && dfs.slot_count < MOST_SLOTS)
        double_slots();
    return true;
}

static void push_untried(branch added) {
    if (dfs.untried_count == dfs.untried_capacity)
        dfs.untried =
            reserve(dfs.untried, &dfs.untried_capacity, dfs.untried_count + 1, sizeof added);
    dfs.untried[dfs.untried_count++] = added;
}

static void offer(const branch *from, decision step, unsigned cost) {
    cost = dfs.settings.bound == UNBOUNDED ? 0 : cost;
    if (cost > from->left)
        dfs.hit_bound = true;
    else
        push_untried((branch){from->graph + execution_step_hash(step), execution_site(step.thread),
                              step, (uint8_t)(from->left - cost)});
}

/* The last offered is tried first. */
static void offer_thread(const branch *from, unsigned thread, unsigned cost) {
    if (cost > from->left && dfs.settings.bound != UNBOUNDED) {
        dfs.hit_bound = true;
        return;
    }
    uint32_t variants = execution_variants(thread);
    if (!variants)
        offer(from, (decision){(uint8_t)thread, VARIANT_RUN_LOOP}, cost);
    if (dfs.settings.ordinary_only && execution_variants_deviate(thread))
        variants &= 1;
    while (variants) {
        /* For a report, deviating early spares it the idle turns of a loop. */
        unsigned variant = dfs.settings.switch_cost && variants >> VARIANT_SPURIOUS
                               ? (unsigned)__builtin_ctz(variants)
                               : 31 - (unsigned)__builtin_clz(variants);
        variants ^= 1U << variant;
        offer(from, (decision){(uint8_t)thread, (uint8_t)variant},
              cost + (variant && execution_variants_deviate(thread)));
    }
}

static bool take_untried(level *at) {
    while (dfs.untried_count > at->first_untried) {
        at->taken = dfs.untried[--dfs.untried_count];
        if (is_first_visit(&at->taken))
            return true;
    }
    return false;
}

static bool open_level(unsigned candidates) {
    const branch root = {.left = (uint8_t)dfs.settings.bound};
    const branch *from = dfs.depth ? &dfs.levels[dfs.depth - 1].taken : &root;
    unsigned to_switch = !dfs.depth                 ? 0
                         : dfs.settings.switch_cost ? dfs.settings.switch_cost
                                                    : execution_would_preempt();
    unsigned last = from->step.thread;
    level *opened = &dfs.levels[dfs.depth];
    opened->first_untried = dfs.untried_count;
    for (unsigned thread = MAX_EXPLORED_THREADS; thread-- > 0;)
        if (candidates >> thread & 1 && thread != last)
            offer_thread(from, thread, to_switch);
    if (candidates >> last & 1)
        offer_thread(from, last, 0);
    return take_untried(opened);
}

static strategy_answer decide(strategy *self, unsigned candidates, unsigned unusual,
                              decision *made) {
    (void)self, (void)unusual;
    if (dfs.depth == dfs.known_depth) {
        if (!candidates)
            return STRATEGY_FINISH;
        if (!open_level(candidates))
            return STRATEGY_PRUNE;
        dfs.known_depth++;
    }
    const branch *taken = &dfs.levels[dfs.depth++].taken;
    if (execution_site(taken->step.thread) != taken->site) {
        dfs.diverged = true;
        return STRATEGY_PRUNE;
    }
    *made = taken->step;
    return STRATEGY_DECIDED;
}

static void loop_was_short(strategy *self) {
    (void)self;
    branch stepwise = dfs.levels[dfs.depth - 1].taken;
    stepwise.step.variant = VARIANT_STEP_LOOP;
    stepwise.graph += VARIANT_STEP_LOOP;
    push_untried(stepwise);
}

strategy *systematic_begin(systematic_settings settings) {
    if (!dfs.visits)
        dfs.visits = allocate(MOST_SLOTS, sizeof *dfs.visits);
    dfs.base = (strategy){.decide = decide, .loop_was_short = loop_was_short};
    dfs.settings = settings;
    dfs.depth = dfs.known_depth = 0;
    dfs.untried_count = dfs.visit_count = 0;
    dfs.hit_bound = dfs.diverged = false;
    dfs.slot_count = FEWEST_SLOTS;
    dfs.search++;
    return &dfs.base;
}

bool systematic_advance(void) {
    dfs.diverged |= dfs.depth < dfs.known_depth;
    dfs.depth = 0;
    while (dfs.known_depth && !take_untried(&dfs.levels[dfs.known_depth - 1]))
        dfs.known_depth--;
    return dfs.known_depth > 0 && !dfs.diverged;
}

bool systematic_hit_bound(void) {
    return dfs.hit_bound;
}

bool systematic_saw_divergence(void) {
    return dfs.diverged;
}
