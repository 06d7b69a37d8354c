/* The containers with restricted callers, a bound or an order of their own, on real threads. Each
 * runs with a small capacity, which keeps it on its slow paths, and with a large one. */
#include <stdlib.h>

#include "base/memory.h"
#include "catalogue/registry.h"
#include "refs/channel.h"
#include "refs/deque.h"
#include "refs/locks/wait.h"
#include "refs/priority_queue.h"
#include "refs/queue.h"
#include "tests/impls/crew.h"

enum { EACH = 2000, KEPT = 100 };

typedef struct {
    unsigned producers; /* the first threads */
    atomic_uint taken, producers_done;
    atomic_uchar times_taken[CREW_THREADS * EACH + 1];
} ledger;

static ledger *book_of(const member *me) {
    return me->all->shared;
}

static gb_value nth_value(const member *me, unsigned n) {
    return 1 + me->thread * EACH + n;
}

static bool all_taken(const member *me) {
    return book_of(me)->taken >= book_of(me)->producers * EACH;
}

/* Returns whether there was a value. */
static bool record(member *me, gb_value value) {
    member_expect(me, value <= (gb_value)book_of(me)->producers * EACH, "a value never added");
    if (value == GB_NONE || value > (gb_value)CREW_THREADS * EACH)
        return false;
    book_of(me)->times_taken[value]++;
    book_of(me)->taken++;
    return true;
}

/* `latest` has the last value that this thread took from each producer. */
static bool record_in_order(member *me, gb_value value, gb_value *latest) {
    if (!record(me, value))
        return false;
    member_expect(me, value > latest[(value - 1) / EACH], "one producer's values out of order");
    latest[(value - 1) / EACH] = value;
    return true;
}

static void stream(member *me) {
    unsigned spins = 0;
    gb_value latest[CREW_THREADS] = {0};
    for (unsigned n = 0; me->thread < book_of(me)->producers && n < EACH; n++)
        while (!member_call(me, QUEUE_ENQUEUE, nth_value(me, n), 0))
            wait_turn(&spins);
    while (me->thread >= book_of(me)->producers && !all_taken(me))
        if (!record_in_order(me, member_call(me, QUEUE_DEQUEUE, 0, 0), latest))
            wait_turn(&spins);
}

static void stream_and_close(member *me) {
    gb_value latest[CREW_THREADS] = {0};
    if (me->thread >= book_of(me)->producers) {
        while (record_in_order(me, member_call(me, CHANNEL_RECEIVE, 0, 0), latest)) {
        }
        return;
    }
    for (unsigned n = 0; n < EACH; n++)
        member_expect(me, member_call(me, CHANNEL_SEND, nth_value(me, n), 0), "refused while open");
    if (++book_of(me)->producers_done < book_of(me)->producers)
        return;
    member_call(me, CHANNEL_CLOSE, 0, 0);
    member_expect(me, !member_call(me, CHANNEL_SEND, 1, 0), "accepted a value while closed");
}

static void work_and_steal(member *me) {
    unsigned spins = 0;
    gb_value latest[CREW_THREADS] = {0};
    for (unsigned n = 0; me->thread == 0 && n < EACH; n++) {
        member_call(me, DEQUE_PUSH, nth_value(me, n), 0);
        while (rng_below(&me->random, 3) == 0 && record(me, member_call(me, DEQUE_POP, 0, 0))) {
        }
    }
    while (!all_taken(me))
        if (!record_in_order(me, member_call(me, DEQUE_STEAL, 0, 0), latest))
            wait_turn(&spins);
}

/* First all threads insert and poll at will. Then, while none inserts, each must see values fall.
 */
static void insert_and_poll(member *me) {
    for (unsigned n = 0; n < EACH; n++) {
        member_call(me, PRIORITY_INSERT,
                    1 + (nth_value(me, n) * 7919) % ((gb_value)CREW_THREADS * EACH), 0);
        if (n >= KEPT)
            member_expect(me, record(me, member_call(me, PRIORITY_POLL, 0, 0)), "empty too soon");
    }
    member_meet_others(me);
    for (gb_value before = GB_MAX_VALUE, value;
         record(me, value = member_call(me, PRIORITY_POLL, 0, 0)); before = value)
        member_expect(me, value < before, "a larger value came later");
}

static void run(const char *name, void (*work)(member *), unsigned producers, unsigned threads) {
    static const size_t capacities[] = {12, 1024};
    for (size_t size = 0; size < COUNT_OF(capacities); size++) {
        ledger *book = allocate(1, sizeof *book);
        book->producers = producers;
        const char *complaint = crew_run(object_list_find(registry_builtins(), name),
                                         (gb_config){threads, capacities[size], 1}, work, book);
        for (unsigned value = 1; value <= producers * EACH && !complaint; value++)
            if (book->times_taken[value] != 1)
                complaint = "a value was lost or came out twice";
        free(book);
        if (complaint)
            fail_msg("%s, capacity %zu: %s", name, capacities[size], complaint);
    }
}

TEST(queues_pass_each_value_once_and_in_order) {
    run("spsc-ring", stream, 1, 2);
    run("vyukov-ring", stream, 2, 4);
    run("mpsc-list", stream, 3, 4);
}

TEST(a_closed_channel_is_drained_first) {
    run("ring-channel", stream_and_close, 2, 4);
}

TEST(a_value_is_popped_or_stolen_but_not_both) {
    run("chase-lev-deque", work_and_steal, 1, 4);
}

TEST(a_priority_queue_keeps_its_values_sorted) {
    run("skiplist-priority-queue", insert_and_poll, 4, 4);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(queues_pass_each_value_once_and_in_order),
        cmocka_unit_test(a_closed_channel_is_drained_first),
        cmocka_unit_test(a_value_is_popped_or_stolen_but_not_both),
        cmocka_unit_test(a_priority_queue_keeps_its_values_sorted),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
