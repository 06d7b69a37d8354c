/* The sweep's workload, with its threads taking turns in a seeded order. */
#include "tests/support/unit.h"

#include <string.h>

#include "catalogue/registry.h"
#include "measure/metadata.h"
#include "refs/replicated/event_log.h"
#include "tests/support/heap.h"
#include "types/replicated/mailboxes.h"
#include "types/workload_setup.h"

typedef struct {
    const workload *work;
    workload_settings settings;
    workload_thread *threads;
} played_round;

static const object *builtin(const char *name) {
    const object *found = object_list_find(registry_builtins(), name);
    assert_non_null(found);
    return found;
}

static void begin(played_round *round, const object *target, unsigned threads, unsigned interval) {
    round->work = workload_named(target->type, NULL);
    round->settings = (workload_settings){.config = {threads, 64, 32},
                                          .initial = 16,
                                          .update_percent = 50,
                                          .merge_interval = interval};
    void *self = object_create(target, &round->settings.config);
    round->threads = workload_threads_create(round->work, target, self, &round->settings);
    round->work->prefill(round->threads);
}

static void take_turns(played_round *round, unsigned turns) {
    rng random = rng_seeded(1, 0);
    while (turns-- > 0)
        round->work->run(&round->threads[rng_below(&random, round->settings.config.threads)],
                         1 + rng_below(&random, 20));
}

static bool end(played_round *round) {
    failure why;
    bool verified = round->work->verify(round->threads, &(workload_statistic){0}, &why);
    round->threads->trial.target->destroy(round->threads->trial.self);
    workload_threads_destroy(round->work, round->threads);
    return verified;
}

static bool verifies(const object *target, unsigned threads, unsigned interval) {
    played_round round;
    begin(&round, target, threads, interval);
    take_turns(&round, 300);
    return end(&round);
}

static bool verifies_without_calls(const object *target) {
    played_round round;
    begin(&round, target, 2, 8);
    return end(&round);
}

TEST(every_sound_object_and_reference_verifies) {
    const object_list *all = registry_builtins();
    unsigned tried = 0;
    for (size_t i = 0; i < all->count; i++) {
        const object *target = all->items[i];
        if (!target->type->replicated || target->role == ROLE_FAULTY)
            continue;
        assert_true(verifies(target, 1, 7) && verifies(target, 3, 1) && verifies(target, 5, 40));
        assert_true(verifies(target, 20, 100000));
        assert_true(verifies_without_calls(target));
        tried++;
    }
    assert_true(tried >= 16);
}

static void ignore_message(void *self, unsigned thread, const gb_value *words, size_t count) {
    (void)self, (void)thread, (void)words, (void)count;
}

/* A built-in with another receive or delivery. */
typedef struct {
    object changed;
    union {
        gb_replicated_counter counter;
        gb_replicated_set largest;
    } description;
} variant;

static const object *vary(variant *out, const char *name, size_t field, const void *pointer) {
    out->changed = *builtin(name);
    memcpy(&out->description, out->changed.description, out->changed.type->description_size);
    memcpy((char *)&out->description + field, pointer, sizeof(void *));
    out->changed.description = &out->description;
    return &out->changed;
}

TEST(an_object_that_does_not_converge_gets_no_number) {
    void (*deaf)(void *, unsigned, const gb_value *, size_t) = ignore_message;
    variant v;
    assert_false(verifies(builtin("max-counter"), 3, 8));
    assert_false(verifies(builtin("last-heard-register"), 3, 8));
    assert_false(
        verifies(vary(&v, "mv-register", offsetof(gb_multi_value_register, receive), &deaf), 3, 8));
    assert_false(verifies(vary(&v, "or-set", offsetof(gb_replicated_set, receive), &deaf), 3, 8));
}

static void ignore_increment(void *self, unsigned thread) {
    (void)self, (void)thread;
}

TEST(a_round_without_updates_still_tries_one) {
    object idle = *builtin("state-counter");
    assert_true(verifies_without_calls(&idle));
    idle.methods[ACTION_UPDATE].function = (any_function)ignore_increment;
    assert_false(verifies_without_calls(&idle));
}

TEST(a_description_needs_its_messages_and_a_known_delivery) {
    const char *nothing = NULL, *unknown = "fifo";
    variant v;
    failure why;
    assert_true(replica_validate(builtin("op-counter"), &why));
    assert_false(replica_validate(
        vary(&v, "op-counter", offsetof(gb_replicated_counter, receive), &nothing), &why));
    assert_string_equal(why.text, "'op-counter' has no .receive");
    assert_false(replica_validate(
        vary(&v, "op-counter", offsetof(gb_replicated_counter, delivery), &unknown), &why));
    assert_non_null(strstr(why.text, "not any, exactly-once or causal"));
}

TEST(a_replica_waits_rather_than_skip_a_merge) {
    played_round round;
    begin(&round, builtin("op-counter"), 2, 10);
    round.work->run(&round.threads[0], 100000);
    assert_int_equal(round.threads[0].calls, 10 * (MAILBOX_SLOTS + 1));
    round.work->run(&round.threads[1], 11);
    round.work->run(&round.threads[0], 100000);
    assert_int_equal(round.threads[0].calls, 10 * (2 * MAILBOX_SLOTS + 1));
    assert_true(end(&round));
}

/* Replica 2 sends, then replica 0 answers; replica 1 looks in 0's mailbox first. */
static gb_value total_after_one_look(const object *target) {
    void *self = object_create(target, &(gb_config){.threads = 3});
    mailboxes *network = mailboxes_create(3);
    uint64_t clock = 0;
    mailboxes_send(network, target, self, 2, 0);
    mailboxes_receive(network, target, self, 0, &clock);
    object_call(target, self, 0, ACTION_UPDATE, 0, 0);
    mailboxes_send(network, target, self, 0, 0);
    mailboxes_receive(network, target, self, 1, &clock);
    gb_value total = replica_read(target, self, 1);
    mailboxes_receive(network, target, self, 1, &clock);
    assert_int_equal(replica_read(target, self, 1), 1);
    mailboxes_destroy(network);
    target->destroy(self);
    return total;
}

TEST(causal_delivery_holds_back_an_early_message) {
    const char *causal = "causal";
    variant v;
    assert_int_equal(total_after_one_look(builtin("op-counter")), 1);
    assert_int_equal(total_after_one_look(vary(&v, "op-counter",
                                               offsetof(gb_replicated_counter, delivery), &causal)),
                     0);
}

TEST(the_log_forgets_what_every_replica_has_seen) {
    const char *names[] = {"mksync-register-log", "mksync-multi-value-log", "mksync-set-log"};
    for (size_t i = 0; i < 3; i++) {
        played_round round;
        begin(&round, builtin(names[i]), 3, 16);
        size_t before = bytes_in_use();
        take_turns(&round, 50000); /* a quarter of a million updates */
        assert_true(bytes_in_use() < before + (1 << 19));
        assert_true(end(&round));
    }
}

TEST(the_log_delivers_everything_at_its_limit) {
    event_log log;
    event_log_init(&log, REPLICATED_REGISTER, 2, 2);
    log.most_undelivered = 100;
    for (gb_value i = 1; i <= 1000; i++) {
        event_log_update(&log, 0, ACTION_UPDATE, i, i);
        gb_value seen = event_log_read(&log, 1, ACTION_READ, 0);
        assert_true(i <= 100 ? seen == GB_NONE : i - seen <= 104);
    }
    event_log_release(&log);
}

static double overhead(const char *name, uint64_t replicas, uint64_t updates) {
    metadata_point point = {.replicas = replicas, .updates = updates};
    assert_true(metadata_measure(builtin(name), &point));
    return (double)point.state_bits / (double)point.read_bits;
}

/* Within a factor of 1.5 of what Fig. 10 gives for four times the replicas, and for m squared. */
TEST(metadata_grows_as_the_paper_bounds_it) {
    const struct {
        const char *name;
        double by_replicas, by_updates;
    } rows[] = {{"state-counter", 4, 1}, {"lww-register", 1, 2},
                {"mv-register", 16, 2},  {"optimised-mv-register", 4, 2},
                {"or-set", 1, 256},      {"optimised-or-set", 4, 2}};
    for (size_t i = 0; i < sizeof rows / sizeof *rows; i++) {
        double wide = overhead(rows[i].name, 16, 16384) / overhead(rows[i].name, 4, 16384);
        double longer = overhead(rows[i].name, 2, 16384) / overhead(rows[i].name, 2, 128);
        assert_true(wide > rows[i].by_replicas / 1.5 && wide < rows[i].by_replicas * 1.5);
        assert_true(longer > rows[i].by_updates / 1.5 && longer < rows[i].by_updates * 1.5);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_sound_object_and_reference_verifies),
        cmocka_unit_test(an_object_that_does_not_converge_gets_no_number),
        cmocka_unit_test(a_round_without_updates_still_tries_one),
        cmocka_unit_test(a_description_needs_its_messages_and_a_known_delivery),
        cmocka_unit_test(a_replica_waits_rather_than_skip_a_merge),
        cmocka_unit_test(causal_delivery_holds_back_an_early_message),
        cmocka_unit_test(the_log_forgets_what_every_replica_has_seen),
        cmocka_unit_test(the_log_delivers_everything_at_its_limit),
        cmocka_unit_test(metadata_grows_as_the_paper_bounds_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
