/* The maps and sets that split and shed nodes, with enough keys to do so at every level. */
#include <stdlib.h>

#include "base/memory.h"
#include "catalogue/registry.h"
#include "refs/map.h"
#include "refs/set.h"
#include "tests/impls/crew.h"

enum { KEYS = 30000, TOKENS = 40, MOVES = 3000 };

static const char *const names[] = {"btree-set", "mksync-btree", "bucket-map", "mksync-btree-map"};
static const size_t capacities[] = {2, KEYS}; /* the first makes nodes and buckets tiny */

static const object *named(const char *name) {
    return object_list_find(registry_builtins(), name);
}

typedef struct {
    const object *target;
    void *self, *expected;
    rng random;
} pair;

static void call_both(pair *both, unsigned method, gb_value key, gb_value second) {
    const sequential *table = both->target->type->reference;
    if (object_has_method(both->target, method) &&
        object_call(both->target, both->self, 0, method, key, second) !=
            table->apply(both->expected, method, key, second))
        fail_msg("%s differs from the hash table in %s", both->target->name,
                 both->target->type->methods[method].name);
}

/* Makes one update, and then a random call on some key. */
static void step(pair *both, gb_value (*key_of)(uint64_t), uint64_t index, bool adding) {
    bool is_map = both->target->type->reference == &sequential_hash_map;
    unsigned add = is_map ? MAP_PUT : SET_ADD, take = is_map ? MAP_REMOVE : SET_REMOVE;
    call_both(both, adding ? add : take, key_of(index), index);
    gb_value other = key_of(1 + rng_below(&both->random, KEYS));
    call_both(both, is_map ? MAP_GET : SET_CONTAINS, other, 0);
    if (is_map && adding)
        call_both(both, index % 2 ? MAP_PUT_IF_ABSENT : MAP_PUT, other, KEYS + index);
    if (!is_map && index % 500 == 0)
        call_both(both, SET_COUNT_RANGE, other, key_of(index));
}

static gb_value rising(uint64_t index) {
    return index;
}

static gb_value falling(uint64_t index) {
    return GB_MAX_VALUE + 1 - index * 4096;
}

static gb_value scattered(uint64_t index) {
    return index * 0x9e3779b97f4a7c15U & GB_MAX_VALUE;
}

static void fill_and_empty_twice(const object *target, size_t capacity,
                                 gb_value (*key_of)(uint64_t)) {
    gb_config config = {.threads = 1, .capacity = capacity, .key_range = GB_MAX_VALUE};
    pair both = {target, object_create(target, &config),
                 sequential_create(target->type->reference, &config), rng_seeded(1, 0)};
    for (unsigned pass = 0; pass < 4; pass++)
        for (uint64_t index = 1; index <= KEYS / (pass < 2 ? 1 : 10); index++)
            step(&both, key_of, index, pass % 2 == 0);
    sequential_destroy(target->type->reference, both.expected);
    target->destroy(both.self);
}

TEST(they_agree_with_the_hash_table) {
    gb_value (*const orders[])(uint64_t) = {rising, falling, scattered};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        for (size_t size = named(names[i])->role == ROLE_REF; size < COUNT_OF(capacities); size++)
            for (size_t order = 0; order < COUNT_OF(orders); order++)
                fill_and_empty_twice(named(names[i]), capacities[size], orders[order]);
}

static gb_value own_key(const member *me, uint64_t index) {
    return scattered(1 + index * CREW_THREADS + me->thread);
}

/* A thread adds its next key before it removes its oldest, so it has TOKENS keys or one more. */
static void count_while_keys_move(member *me) {
    for (uint64_t i = 0; i < TOKENS; i++)
        member_call(me, SET_ADD, own_key(me, i), 0);
    member_meet_others(me);
    for (uint64_t i = 0; i < MOVES; i++) {
        member_expect(me, member_call(me, SET_ADD, own_key(me, i + TOKENS), 0), "an invented key");
        member_expect(me, member_call(me, SET_REMOVE, own_key(me, i), 0), "a lost key");
        gb_value extra =
            member_call(me, SET_COUNT_RANGE, 1, GB_MAX_VALUE) - (gb_value)CREW_THREADS * TOKENS;
        member_expect(me, extra < CREW_THREADS, "a count that was never right");
    }
}

/* Every thread's keys must stay in sight while the others split the buckets that hold them. */
static void read_while_it_grows(member *me) {
    for (uint64_t i = 1; i <= KEYS; i++) {
        uint64_t earlier = 1 + rng_below(&me->random, (uint32_t)i);
        member_expect(me, !member_call(me, MAP_PUT_IF_ABSENT, own_key(me, i), i),
                      "an invented key");
        member_expect(me, member_call(me, MAP_GET, own_key(me, earlier), 0) == earlier,
                      "a lost key");
    }
    for (uint64_t i = 1; i <= KEYS; i++)
        member_expect(me, member_call(me, MAP_REMOVE, own_key(me, i), 0) == i, "a lost key");
}

static void run_crew(const char *name, void (*work)(member *)) {
    for (size_t size = 0; size < COUNT_OF(capacities); size++) {
        gb_config config = {CREW_THREADS, capacities[size], GB_MAX_VALUE};
        const char *complaint = crew_run(named(name), config, work, NULL);
        if (complaint)
            fail_msg("%s, capacity %zu: %s", name, capacities[size], complaint);
    }
}

TEST(a_range_count_is_a_snapshot) {
    run_crew("btree-set", count_while_keys_move);
}

TEST(growth_hides_no_key) {
    run_crew("bucket-map", read_while_it_grows);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(they_agree_with_the_hash_table),
        cmocka_unit_test(a_range_count_is_a_snapshot),
        cmocka_unit_test(growth_hides_no_key),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
