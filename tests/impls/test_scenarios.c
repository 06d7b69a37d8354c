/* Every scenario against every sound stack, queue, map, set and counter, on real threads. Each runs
 * with a small capacity, which keeps objects on their slow paths, and with a large one. */
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "catalogue/registry.h"
#include "refs/counter.h"
#include "refs/map.h"
#include "refs/queue.h"
#include "refs/set.h"
#include "refs/stack.h"
#include "tests/impls/crew.h"

enum { CALLS = 4000, VALUES = CREW_THREADS * CALLS, HOT_KEYS = 3, ROUNDS = 6 };
enum { ADD = STACK_PUSH, TAKE = STACK_POP };
_Static_assert(+QUEUE_ENQUEUE == +ADD && +QUEUE_DEQUEUE == +TAKE, "stacks and queues share code");

/* For each value or key, what went in less what came out. It all ends at 0. */
typedef struct {
    atomic_int balance[VALUES + 1];
} ledger;

static void record(member *me, gb_value value, int change) {
    member_expect(me, value <= VALUES, "a result that no call put in");
    ledger *book = me->all->shared;
    if (value != GB_NONE && value <= VALUES)
        atomic_fetch_add_explicit(&book->balance[value], change, memory_order_relaxed);
}

static gb_value nth_value(const member *me, unsigned n) {
    return 1 + me->thread * CALLS + n;
}

static bool is_type(const member *me, const char *name) {
    return text_equal(me->all->target->type->name, name);
}

static bool keeps_order(const member *me) {
    const char *condition = me->all->target->options.condition;
    return text_equal(condition, "linearizable") || strstr(condition, "=monotonic");
}

static void add_value(member *me, gb_value value) {
    record(me, value, 1);
    member_expect(me, member_call(me, ADD, value, 0), "refused a value below its capacity");
}

/* `latest` has the last value that this thread took from each producer. */
static void check_taken(member *me, gb_value value, gb_value *latest) {
    record(me, value, -1);
    member_expect(me, value != GB_NONE, "empty while it held a value");
    if (value == GB_NONE || value > VALUES || !is_type(me, "queue") || !keeps_order(me))
        return;
    member_expect(me, value > latest[(value - 1) / CALLS], "one producer's values out of order");
    latest[(value - 1) / CALLS] = value;
}

/* A thread takes only as many as it has added, so there is always a value for it. */
static void bursts(member *me) {
    gb_value latest[CREW_THREADS] = {0};
    uint32_t longest = (uint32_t)(me->all->config.capacity / CREW_THREADS);
    for (unsigned added = 0; added + longest <= CALLS;) {
        unsigned length = 1 + rng_below(&me->random, rng_below(&me->random, 8) ? 2 : longest);
        for (unsigned i = 0; i < length; i++)
            add_value(me, nth_value(me, added++));
        for (unsigned i = 0; i < length; i++)
            check_taken(me, member_call(me, TAKE, 0, 0), latest);
    }
}

/* Nodes move from the producers to the consumers, who often find nothing there yet. */
static void producers_and_consumers(member *me) {
    gb_value latest[CREW_THREADS] = {0};
    unsigned share = (unsigned)(me->all->config.capacity / (CREW_THREADS / 2));
    for (unsigned n = 0; n < ROUNDS * share; n++) {
        if (me->thread % 2) {
            add_value(me, nth_value(me, n));
        } else {
            gb_value value;
            for (unsigned spins = 0; !(value = member_call(me, TAKE, 0, 0));)
                wait_turn(&spins);
            check_taken(me, value, latest);
        }
        if ((n + 1) % share == 0)
            member_meet_others(me);
    }
}

typedef struct {
    member *me;
    unsigned visits;
} visit;

static void pop_and_push_back(void *context, gb_value value) {
    visit *state = context;
    member_expect(state->me, value != GB_NONE && value <= VALUES, "visited a value never pushed");
    state->visits++;
    gb_value top = member_call(state->me, TAKE, 0, 0);
    record(state->me, top, -1);
    add_value(state->me, top);
}

/* The visitors pop the very nodes that the iterators have still to reach. */
static void iterate_while_popping(member *me) {
    const object *target = me->all->target;
    if (!object_has_method(target, STACK_ITER))
        return;
    for (unsigned n = 0; n < CALLS / 4; n++) {
        add_value(me, nth_value(me, n));
        visit state = {me, 0};
        ((const gb_stack *)target->description)
            ->iter(me->all->self, me->thread, pop_and_push_back, &state);
        member_expect(me, state.visits >= 1 && state.visits <= CREW_THREADS, "not a snapshot");
        record(me, member_call(me, TAKE, 0, 0), -1);
    }
}

/* A set is treated as a map whose only value is 1. These return what the key held. */
static gb_value put_key(member *me, gb_value key, gb_value value) {
    return is_type(me, "map") ? member_call(me, MAP_PUT, key, value)
                              : !member_call(me, SET_ADD, key, 0);
}

static gb_value get_key(member *me, gb_value key) {
    return member_call(me, is_type(me, "map") ? MAP_GET : SET_CONTAINS, key, 0);
}

static gb_value remove_key(member *me, gb_value key) {
    return member_call(me, is_type(me, "map") ? MAP_REMOVE : SET_REMOVE, key, 0);
}

/* Each thread's keys lie between the others', and it knows what they must hold. */
static void own_keys(member *me) {
    uint32_t count = (uint32_t)(me->all->config.key_range / CREW_THREADS);
    gb_value *expected = allocate(count, sizeof *expected);
    for (unsigned n = 0; n < CALLS; n++) {
        uint32_t i = rng_below(&me->random, count), choice = rng_below(&me->random, 3);
        gb_value key = 1 + i * CREW_THREADS + me->thread, before = expected[i], found;
        if (choice == 0) {
            expected[i] = is_type(me, "map") ? nth_value(me, n) : 1;
            found = put_key(me, key, expected[i]);
        } else if (choice == 1) {
            expected[i] = GB_NONE;
            found = remove_key(me, key);
        } else {
            found = get_key(me, key);
        }
        member_expect(me, found == before, "a key changed that no other thread uses");
    }
    free(expected);
}

static void remove_and_record(member *me, gb_value key) {
    gb_value held = remove_key(me, key);
    record(me, held && is_type(me, "set") ? key : held, -1);
}

static void contended_keys(member *me) {
    for (unsigned n = 0; n < CALLS; n++) {
        gb_value key = 1 + rng_below(&me->random, HOT_KEYS);
        if (rng_below(&me->random, 2)) {
            remove_and_record(me, key);
        } else if (is_type(me, "map")) {
            record(me, nth_value(me, n), 1);
            record(me, put_key(me, key, nth_value(me, n)), -1);
        } else if (!put_key(me, key, 1)) {
            record(me, key, 1);
        }
    }
    member_meet_others(me);
    for (gb_value key = 1; key <= HOT_KEYS; key++)
        remove_and_record(me, key);
}

/* Together the threads must get each count once. */
static void increments(member *me) {
    gb_value least = 0;
    for (unsigned n = 0; n < CALLS; n++) {
        gb_value count = member_call(me, COUNTER_INCREMENT, 0, 0);
        member_expect(me, count >= least || !keeps_order(me), "the count went back");
        least = count + 1;
        record(me, nth_value(me, n), 1);
        record(me, count + 1, -1);
    }
    member_meet_others(me);
    if (object_has_method(me->all->target, COUNTER_READ))
        member_expect(me, member_call(me, COUNTER_READ, 0, 0) == VALUES, "a wrong total");
}

static const char *run_scenario(const object *target, void (*work)(member *), size_t capacity) {
    ledger *book = allocate(1, sizeof *book);
    gb_config config = {CREW_THREADS, capacity, capacity - CREW_THREADS};
    const char *complaint = crew_run(target, config, work, book);
    for (size_t i = 0; i <= VALUES && !complaint; i++)
        if (book->balance[i])
            complaint = "a value was lost or came out twice";
    free(book);
    return complaint;
}

static void cross(void (*work)(member *), const char *type) {
    static const size_t capacities[] = {12, 1024};
    const object_list *all = registry_builtins();
    unsigned objects = 0;
    for (size_t i = 0; i < all->count; i++) {
        const object *target = all->items[i];
        /* Those with restrictions have tests of their own. */
        if (target->role != ROLE_IMPL || !text_equal(target->type->name, type) ||
            target->callers.count || target->options.bound)
            continue;
        objects++;
        for (size_t size = 0; size < COUNT_OF(capacities); size++) {
            const char *complaint = run_scenario(target, work, capacities[size]);
            if (complaint)
                fail_msg("%s, capacity %zu: %s", target->name, capacities[size], complaint);
        }
    }
    assert_true(objects >= 3);
}

TEST(bursts_return_every_value_once) {
    cross(bursts, "stack");
    cross(bursts, "queue");
}

TEST(consumers_get_what_producers_add) {
    cross(producers_and_consumers, "stack");
    cross(producers_and_consumers, "queue");
}

TEST(a_visitor_may_call_the_stack) {
    cross(iterate_while_popping, "stack");
}

TEST(neighbouring_keys_do_not_interfere) {
    cross(own_keys, "map");
    cross(own_keys, "set");
}

TEST(contended_keys_lose_no_update) {
    cross(contended_keys, "map");
    cross(contended_keys, "set");
}

TEST(counters_give_each_count_once) {
    cross(increments, "counter");
}

TEST(the_scenarios_can_fail) {
    const object *sticky = object_list_find(registry_builtins(), "sticky-map");
    assert_non_null(run_scenario(sticky, own_keys, 12));
    assert_non_null(run_scenario(sticky, contended_keys, 12));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bursts_return_every_value_once),
        cmocka_unit_test(consumers_get_what_producers_add),
        cmocka_unit_test(a_visitor_may_call_the_stack),
        cmocka_unit_test(neighbouring_keys_do_not_interfere),
        cmocka_unit_test(contended_keys_lose_no_update),
        cmocka_unit_test(counters_give_each_count_once),
        cmocka_unit_test(the_scenarios_can_fail),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
