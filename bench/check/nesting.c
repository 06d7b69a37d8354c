/* The decision at the heart of Abdulla et al., Efficient Linearizability Monitoring, and of Lee and
 * Mathur, Efficient Decrease-and-Conquer Linearizability Monitoring.
 *
 * Take a longest period in which the stack surely holds something. One value lies at the bottom all
 * that time, so its push began by the period's start and its pop lasted to the period's end. Any
 * such value will do: without it the rest nests exactly if the whole did. If there is none, the
 * history is not linearizable.
 *
 * Periods are peeled from left to right, with one tree to find where the leftmost ends and another
 * to find its bottom value. Nothing left of that period matters again, so neither tree is kept up
 * there, and a step costs the logarithm of the distance it covers rather than of the history. */
#include <stdlib.h>

#include "base/audit.h"
#include "base/large.h"
#include "base/order.h"
#include "check/lifetimes.h"

/* Of a stretch of changes in the number of values held: their sum, and its least running total. */
typedef struct {
    int32_t sum, least;
} change;

typedef struct {
    const lifetime *values;
    size_t count, leaves;
    bool *gone;
    uint32_t *by_take;         /* the instants that matter: take_start, rising */
    uint32_t *held_from, *own; /* per value: it is held at the instants from one to the other */
    change *changes;           /* a tree over the instants */
    uint64_t *latest_take_end; /* a tree over the values whose push has begun */
    uint32_t *by_add_start;
    size_t begun;
} peeling;

static inline change joined(change left, change right) {
    int32_t through = left.sum + right.least;
    return (change){left.sum + right.sum, left.least < through ? left.least : through};
}

/* These two leave alone the nodes that reach left of `finger`. */
static void add_change(peeling *peel, size_t finger, size_t instant, int32_t amount) {
    size_t node = peel->leaves + instant;
    peel->changes[node].least = peel->changes[node].sum += amount;
    for (size_t edge = peel->leaves + finger - 1; (node /= 2) > (edge /= 2);)
        peel->changes[node] = joined(peel->changes[2 * node], peel->changes[2 * node + 1]);
}

static void set_take_end(peeling *peel, size_t finger, size_t value, uint64_t time) {
    uint64_t *tree = peel->latest_take_end;
    size_t node = peel->leaves + value;
    tree[node] = time;
    for (size_t edge = peel->leaves + finger - 1; (node /= 2) > (edge /= 2);)
        tree[node] = tree[2 * node] > tree[2 * node + 1] ? tree[2 * node] : tree[2 * node + 1];
}

/* The node for the leaves that follow `node`'s, twice as many where alignment allows. */
static inline size_t next_node(size_t node) {
    return node % 2 ? (node + 1) / 2 : node + 1;
}

/* The first instant from `finger` on at which nothing is held. */
static size_t first_idle_instant(const peeling *peel, size_t finger) {
    size_t node = peel->leaves + finger;
    int32_t held = 0;
    for (; held + peel->changes[node].least > 0; node = next_node(node))
        held += peel->changes[node].sum;
    while (node < peel->leaves) {
        node *= 2;
        if (held + peel->changes[node].least > 0)
            held += peel->changes[node++].sum;
    }
    assert(held + peel->changes[node].sum == 0); /* never fewer than no values */
    return node - peel->leaves;
}

/* The first value from `finger` on whose push has begun and whose pop lasts to `time`. */
static size_t first_lasting_value(const peeling *peel, size_t finger, uint64_t time) {
    size_t node = peel->leaves + finger;
    for (; peel->latest_take_end[node] < time; node = next_node(node))
        if (!(node & (node + 1)))
            return NO_CALL;
    while (node < peel->leaves)
        node = 2 * node + (peel->latest_take_end[2 * node] < time);
    return node - peel->leaves;
}

static void count_held_values(peeling *peel) {
    const lifetime *values = peel->values;
    change *leaves = peel->changes + peel->leaves;
    for (uint32_t instant = 0; instant < peel->count; instant++)
        peel->own[peel->by_take[instant]] = instant;
    for (uint32_t value = 0, instant = 0; value < peel->count; value++) {
        peel->gone[value] = values[value].take_start <= values[value].add_end;
        if (peel->gone[value])
            continue;
        while (values[peel->by_take[instant]].take_start <= values[value].add_end)
            instant++;
        peel->held_from[value] = instant;
        leaves[instant].least = ++leaves[instant].sum;
        leaves[peel->own[value]].least = --leaves[peel->own[value]].sum;
    }
    for (size_t node = peel->leaves - 1; node > 0; node--)
        peel->changes[node] = joined(peel->changes[2 * node], peel->changes[2 * node + 1]);
}

static peeling start_peeling(const lifetimes *all) {
    peeling peel = {.values = all->values, .count = all->count, .leaves = 1};
    while (peel.leaves < all->count)
        peel.leaves *= 2;
    peel.by_take = order_by(&all->values->take_start, sizeof(lifetime), all->count);
    peel.by_add_start = order_by(&all->values->add_start, sizeof(lifetime), all->count);
    peel.gone = allocate_large(all->count, sizeof *peel.gone);
    peel.held_from = allocate_large(all->count, sizeof *peel.held_from);
    peel.own = allocate_large(all->count, sizeof *peel.own);
    peel.changes = allocate_large(2 * peel.leaves, sizeof *peel.changes);
    peel.latest_take_end = allocate_large(2 * peel.leaves, sizeof *peel.latest_take_end);
    count_held_values(&peel);
    return peel;
}

static void free_peeling(peeling *peel) {
    free(peel->by_take);
    free(peel->by_add_start);
    free(peel->gone);
    free(peel->held_from);
    free(peel->own);
    free(peel->changes);
    free(peel->latest_take_end);
}

/* Removes the bottom of the period that value `first` opens and *until closes; false if none. */
static bool remove_bottom(peeling *peel, size_t first, uint64_t *until) {
    const lifetime *values = peel->values;
    for (; peel->begun < peel->count; peel->begun++) {
        uint32_t value = peel->by_add_start[peel->begun];
        if (values[value].add_start > values[first].add_end)
            break;
        if (!peel->gone[value])
            set_take_end(peel, first, value, values[value].take_end);
    }
    size_t finger = peel->held_from[first];
    *until = values[peel->by_take[first_idle_instant(peel, finger)]].take_start;
    size_t bottom = first_lasting_value(peel, first, *until);
    if (bottom == NO_CALL || values[bottom].add_end >= *until)
        return false;
    /* It can lie at the bottom for the whole period. */
    assert(!peel->gone[bottom] && values[bottom].add_start <= values[first].add_end &&
           values[bottom].take_end >= *until);
    peel->gone[bottom] = true;
    set_take_end(peel, first, bottom, 0);
    add_change(peel, finger, peel->held_from[bottom], -1);
    add_change(peel, finger, peel->own[bottom], 1);
    return true;
}

bool lifetimes_nest(const lifetimes *all, index_list *chain) {
    peeling peel = start_peeling(all);
    size_t first = 0;
    uint64_t until = 0;
    while (first < all->count && (peel.gone[first] || remove_bottom(&peel, first, &until)))
        first += peel.gone[first];
    if (first < all->count)
        lifetimes_chain(all, peel.gone, all->values[first].add_end, until, chain);
    free_peeling(&peel);
    return first == all->count;
}
