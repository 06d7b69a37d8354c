/* The references are the specification, so they are checked against models too simple to be wrong.
 */
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "base/memory.h"
#include "base/text.h"
#include "refs/channel.h"
#include "refs/counter.h"
#include "refs/deque.h"
#include "refs/map.h"
#include "refs/priority_queue.h"
#include "refs/queue.h"
#include "refs/set.h"
#include "refs/stack.h"
#include "refs/value_list.h"
#include "refs/wide_register.h"
#include "tests/impls/crew.h"
#include "types/description.h"

enum { STEPS = 6000, KEYS = 200, PHASE = 500, ROOM = 2 * STEPS, INCREMENTS = 200 };

static const gb_config config = {.threads = 2, .capacity = STEPS, .key_range = KEYS};

static const sequential *const structures[] = {
    &sequential_stack,       &sequential_queue,          &sequential_blocking_queue,
    &sequential_hash_map,    &sequential_array_map,      &sequential_hash_set,
    &sequential_sorted_list, &sequential_skiplist,       &sequential_counter,
    &sequential_btree,       &sequential_btree_map,      &sequential_deque,
    &sequential_channel,     &sequential_priority_queue, &sequential_wide_register};

/* Values in the order they came, from `first` up to `end`; or else the value of each key. */
typedef struct {
    gb_value cells[STEPS + 1];
    size_t first, end;
    bool closed;
} model;

static gb_value model_stack(model *stack, operation call) {
    if (call.method == STACK_PUSH) {
        stack->cells[stack->end++] = call.arguments[0];
        return true;
    }
    if (call.method == STACK_ITER) {
        gb_value list = VALUE_LIST_EMPTY;
        for (size_t i = stack->end; i--;)
            list = value_list_append(list, stack->cells[i]);
        return list;
    }
    if (!stack->end)
        return GB_NONE;
    return stack->cells[call.method == STACK_POP ? --stack->end : stack->end - 1];
}

static gb_value model_queue(model *queue, operation call, bool blocking) {
    if (call.method == QUEUE_ENQUEUE) {
        queue->cells[queue->end++] = call.arguments[0];
        return true;
    }
    if (call.method == QUEUE_SIZE)
        return queue->end - queue->first;
    if (queue->first == queue->end)
        return blocking && call.method == QUEUE_DEQUEUE ? SEQUENTIAL_BLOCKED : GB_NONE;
    return queue->cells[call.method == QUEUE_DEQUEUE ? queue->first++ : queue->first];
}

static gb_value model_deque(model *deque, operation call) {
    if (call.method == DEQUE_POP)
        return deque->first < deque->end ? deque->cells[--deque->end] : GB_NONE;
    call.method = call.method == DEQUE_PUSH ? QUEUE_ENQUEUE : QUEUE_DEQUEUE;
    return model_queue(deque, call, false);
}

static gb_value model_channel(model *channel, operation call) {
    channel->closed |= call.method == CHANNEL_CLOSE;
    if (channel->closed && call.method != CHANNEL_RECEIVE)
        return 0;
    call.method = call.method == CHANNEL_SEND ? QUEUE_ENQUEUE : QUEUE_DEQUEUE;
    return model_queue(channel, call, !channel->closed);
}

/* A cell counts the copies of its value. */
static gb_value model_priority_queue(model *queue, operation call) {
    if (call.method == PRIORITY_INSERT)
        return ++queue->cells[call.arguments[0]] > 0;
    gb_value largest = KEYS;
    while (largest && !queue->cells[largest])
        largest--;
    queue->cells[largest] -= largest && call.method == PRIORITY_POLL;
    return largest;
}

static gb_value model_register(model *cell, operation call) {
    if (call.method == WIDE_READ)
        return cell->cells[0];
    cell->cells[0] = call.arguments[0];
    return 0;
}

static gb_value model_map(model *map, operation call) {
    if (call.method == MAP_HAS) {
        for (size_t key = 1; key <= KEYS; key++)
            if (map->cells[key] == call.arguments[0])
                return true;
        return false;
    }
    gb_value previous = map->cells[call.arguments[0]];
    if (call.method != MAP_GET && !(call.method == MAP_PUT_IF_ABSENT && previous))
        map->cells[call.arguments[0]] = call.method == MAP_REMOVE ? GB_NONE : call.arguments[1];
    return previous;
}

static gb_value model_set(model *set, operation call) {
    if (call.method == SET_COUNT_RANGE) {
        gb_value count = 0;
        for (gb_value key = call.arguments[0]; key <= call.arguments[1]; key++)
            count += set->cells[key];
        return count;
    }
    gb_value present = set->cells[call.arguments[0]];
    if (call.method != SET_CONTAINS)
        set->cells[call.arguments[0]] = call.method == SET_ADD;
    return call.method == SET_ADD ? !present : present;
}

static gb_value model_apply(model *state, const sequential *structure, operation call) {
    if (text_equal(structure->type, "stack"))
        return model_stack(state, call);
    if (text_equal(structure->type, "queue"))
        return model_queue(state, call, structure->blocking_methods);
    if (text_equal(structure->type, "map"))
        return model_map(state, call);
    if (text_equal(structure->type, "set"))
        return model_set(state, call);
    if (text_equal(structure->type, "deque"))
        return model_deque(state, call);
    if (text_equal(structure->type, "channel"))
        return model_channel(state, call);
    if (text_equal(structure->type, "priority-queue"))
        return model_priority_queue(state, call);
    if (text_equal(structure->type, "wide-register"))
        return model_register(state, call);
    return call.method == COUNTER_INCREMENT ? state->end++ : state->end;
}

/* Phases favour adding and taking in turn, so structures grow, wrap round and empty again. */
static operation draw_call(const sequential *structure, rng *random, unsigned step) {
    const object_type *type = type_named(structure->type);
    method_effect favoured = step / PHASE % 3 ? EFFECT_TAKES : EFFECT_ADDS;
    operation call = {{1 + rng_below(random, KEYS), 1 + rng_below(random, KEYS)}, 0};
    for (int draws = 0; draws < 3; draws++) {
        call.method = rng_below(random, type_method_count(type));
        if (type->methods[call.method].effect == favoured)
            break;
    }
    if (structure == &sequential_channel && call.method == CHANNEL_CLOSE &&
        step < STEPS - 3 * PHASE + PHASE / 2)
        call.method = CHANNEL_SEND; /* it closes late, while it holds values */
    return call;
}

static gb_value apply(const sequential *structure, void *state, operation call) {
    return structure->apply(state, call.method, call.arguments[0], call.arguments[1]);
}

/* Loads `to`, whatever it holds, from `from`; both must then save the same words. */
static void copy_state(const sequential *structure, void *to, const void *from) {
    static gb_value words[ROOM], again[ROOM];
    size_t count = structure->save(from, words, ROOM);
    structure->load(to, words, count);
    assert_int_equal(structure->save(to, again, ROOM), count);
    assert_memory_equal(words, again, count * sizeof *words);
    if (count) {
        again[count - 1] = SEQUENTIAL_BLOCKED;
        assert_int_equal(structure->save(from, again, count - 1), count);
        assert_int_equal(again[count - 1], SEQUENTIAL_BLOCKED);
    }
}

static void follow_model(const sequential *structure, unsigned steps_per_copy) {
    model *expected = allocate(1, sizeof *expected);
    void *states[] = {sequential_create(structure, &config), sequential_create(structure, &config)};
    rng random = rng_seeded(1, steps_per_copy);
    for (unsigned step = 1, live = 0; step <= STEPS; step++) {
        operation call = draw_call(structure, &random, step);
        if (apply(structure, states[live], call) != model_apply(expected, structure, call))
            fail_msg("%s differs from its model at step %u", structure->name, step);
        if (step % steps_per_copy == 0) {
            copy_state(structure, states[!live], states[live]);
            live = !live;
        }
    }
    sequential_destroy(structure, states[0]);
    sequential_destroy(structure, states[1]);
    free(expected);
}

TEST(each_structure_follows_its_model) {
    for (size_t i = 0; i < COUNT_OF(structures); i++)
        follow_model(structures[i], STEPS);
}

TEST(a_saved_state_carries_on_in_another_instance) {
    for (size_t i = 0; i < COUNT_OF(structures); i++)
        follow_model(structures[i], 37);
}

TEST(equal_sets_save_equal_words_whatever_their_past) {
    const sequential *sets[] = {&sequential_hash_set, &sequential_sorted_list, &sequential_skiplist,
                                &sequential_btree};
    for (size_t i = 0; i < COUNT_OF(sets); i++) {
        void *direct = sequential_create(sets[i], &config);
        void *roundabout = sequential_create(sets[i], &config);
        for (gb_value key = KEYS; key; key--)
            sets[i]->apply(roundabout, SET_ADD, key, 0);
        for (gb_value key = 1; key <= KEYS; key++)
            sets[i]->apply(key % 9 ? roundabout : direct, key % 9 ? SET_REMOVE : SET_ADD, key, 0);
        gb_value words[2][KEYS] = {{0}};
        assert_int_equal(sets[i]->save(direct, words[0], KEYS),
                         sets[i]->save(roundabout, words[1], KEYS));
        assert_int_equal(words[0][0], 9);
        assert_memory_equal(words[0], words[1], sizeof words[0]);
        sequential_destroy(sets[i], direct);
        sequential_destroy(sets[i], roundabout);
    }
}

static void follow_model_locked(const sequential *structure, lock_kind lock) {
    object locked = object_from_reference(structure, lock);
    model *expected = allocate(1, sizeof *expected);
    void *self = object_create(&locked, &config);
    rng random = rng_seeded(2, lock);
    for (unsigned step = 0; step < STEPS / 4; step++) {
        operation call = draw_call(structure, &random, step);
        gb_value result = model_apply(expected, structure, call);
        if (result != SEQUENTIAL_BLOCKED && object_has_method(&locked, call.method))
            assert_int_equal(object_call(&locked, self, step % 2, call.method, call.arguments[0],
                                         call.arguments[1]),
                             result);
    }
    locked.destroy(self);
    free(expected);
}

TEST(each_structure_follows_its_model_under_each_lock) {
    for (size_t i = 0; i < COUNT_OF(structures); i++)
        for (lock_kind lock = 0; lock < LOCK_KIND_COUNT; lock++)
            follow_model_locked(structures[i], lock);
}

static void let_others_run(void) {
    nanosleep(&(struct timespec){.tv_nsec = 5000000}, NULL);
}

/* Thread 0 holds the lock while the others queue up for it. */
static void contend(member *me) {
    lock_kind lock = me->all->target->lock;
    if (me->thread == 0)
        mksync_acquire(me->all->self, lock, 0);
    member_meet_others(me);
    if (me->thread == 0) {
        let_others_run();
        member_expect(me, *(gb_value *)mksync_state(me->all->self, lock) == 0, "a call got in");
        mksync_release(me->all->self, lock, 0);
    }
    for (int i = 0; i < INCREMENTS; i++)
        member_call(me, COUNTER_INCREMENT, 0, 0);
    member_meet_others(me);
    gb_value total = (gb_value)me->all->config.threads * INCREMENTS;
    member_expect(me, member_call(me, COUNTER_READ, 0, 0) == total, "an increment was lost");
}

static void wait_for_a_value(member *me) {
    if (me->thread == 0) {
        member_expect(me, member_call(me, QUEUE_DEQUEUE, 0, 0) == 7, "dequeue did not wait");
    } else {
        let_others_run();
        member_call(me, QUEUE_ENQUEUE, 7, 0);
    }
}

static void run_under_each_lock(const sequential *structure, unsigned threads,
                                void (*work)(member *)) {
    for (lock_kind lock = 0; lock < LOCK_KIND_COUNT; lock++) {
        object locked = object_from_reference(structure, lock);
        const char *complaint = crew_run(&locked, (gb_config){threads, 1, 1}, work, NULL);
        if (complaint)
            fail_msg("%s lock: %s", lock_names[lock], complaint);
    }
}

TEST(each_lock_excludes) {
    run_under_each_lock(&sequential_counter, 3, contend);
}

TEST(a_blocked_call_lets_go_of_each_lock) {
    run_under_each_lock(&sequential_blocking_queue, 2, wait_for_a_value);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_structure_follows_its_model),
        cmocka_unit_test(a_saved_state_carries_on_in_another_instance),
        cmocka_unit_test(equal_sets_save_equal_words_whatever_their_past),
        cmocka_unit_test(each_structure_follows_its_model_under_each_lock),
        cmocka_unit_test(each_lock_excludes),
        cmocka_unit_test(a_blocked_call_lets_go_of_each_lock),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
