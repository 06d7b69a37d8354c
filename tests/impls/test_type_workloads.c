/* The workloads of deques, priority queues, channels, reader-writer locks and wide registers must
 * notice one wrong call among thousands. The threads take turns on one real thread, against the
 * type's plain structure. */
#include "base/memory.h"
#include "refs/rw_lock.h"
#include "refs/wide_register.h"
#include "tests/support/unit.h"
#include "types/description.h"
#include "types/workload_setup.h"

enum { THREADS = 2, TURNS = 200, TURN_CALLS = 20, FAULT_AFTER = 500, FIRST_ADD = 0 };

typedef struct subject subject;

/* Sees each call once it has been applied. It may change the result, and says whether it struck. */
typedef bool fault(subject *self, unsigned method, gb_value *result);

struct subject {
    const object_type *type;
    void *state;
    workload_thread *threads;
    fault *planted;
    bool struck;
    uint64_t calls;
};

static gb_value apply(subject *self, unsigned method, gb_value argument) {
    return self->type->reference->apply(self->state, method, argument, 0);
}

static gb_value faulty_call(void *context, unsigned thread, unsigned method, gb_value first,
                            gb_value second) {
    (void)thread, (void)second;
    subject *self = context;
    gb_value result = apply(self, method, first);
    if (result == SEQUENTIAL_BLOCKED) /* only after a fault, and the real thing would hang */
        result = GB_NONE;
    if (self->planted && !self->struck && self->threads && ++self->calls > FAULT_AFTER)
        self->struck = self->planted(self, method, &result);
    return result;
}

static bool verifies(const object_type *type, const workload *work, fault *planted) {
    object target = object_from_reference(type->reference, LOCK_SPIN);
    for (unsigned i = 0; i < MAX_METHODS; i++)
        target.methods[i].function = (any_function)faulty_call;
    workload_settings settings = workload_choose_settings(type, work, THREADS, &WORKLOAD_DEFAULTS);
    assert_true(workload_fit(work, &target, &settings, &(failure){""}));
    subject self = {type, sequential_create(type->reference, &settings.config), .planted = planted};
    workload_thread *threads = workload_threads_create(work, &target, &self, &settings);
    if (work->prefill)
        work->prefill(threads);
    self.threads = threads;
    for (unsigned turn = 0; turn < TURNS; turn++)
        work->run(&threads[turn % THREADS], TURN_CALLS);
    assert_int_equal(self.struck, planted != NULL);
    bool verified =
        work->verify(&threads[settings.verifier], &(workload_statistic){0}, &(failure){""});
    workload_threads_destroy(work, threads);
    sequential_destroy(type->reference, self.state);
    return verified;
}

static void notices(const char *type_name, fault *planted) {
    const object_type *type = type_named(type_name);
    for (const workload *const *work = type->workloads; *work; work++) {
        if ((*work)->timed)
            continue;
        if (!verifies(type, *work, NULL))
            fail_msg("%s, %s: a false alarm", type_name, (*work)->name);
        if (verifies(type, *work, planted))
            fail_msg("%s, %s: a fault was missed", type_name, (*work)->name);
    }
}

static bool took(const subject *self, unsigned method, gb_value result) {
    return self->type->methods[method].effect == EFFECT_TAKES && result != GB_NONE;
}

static bool loses(subject *self, unsigned method, gb_value *result) {
    bool strikes = took(self, method, *result);
    *result = strikes ? GB_NONE : *result;
    return strikes;
}

static bool repeats(subject *self, unsigned method, gb_value *result) {
    return took(self, method, *result) && apply(self, FIRST_ADD, *result);
}

static bool invents(subject *self, unsigned method, gb_value *result) {
    bool strikes = took(self, method, *result);
    *result -= strikes;
    return strikes;
}

TEST(containers_account_for_every_value) {
    static const char *const types[] = {"deque", "priority-queue", "channel"};
    for (size_t i = 0; i < COUNT_OF(types); i++) {
        notices(types[i], loses);
        notices(types[i], repeats);
        notices(types[i], invents);
    }
}

static bool tears(subject *self, unsigned method, gb_value *result) {
    (void)self;
    *result = method == WIDE_READ ? WIDE_TORN : *result;
    return method == WIDE_READ;
}

static bool reads_ahead(subject *self, unsigned method, gb_value *result) {
    (void)self;
    *result += method == WIDE_READ ? 1000000 : 0;
    return method == WIDE_READ;
}

/* For a while, since one lost write may be overwritten before anyone looks. */
static bool forgets(subject *self, unsigned method, gb_value *result) {
    (void)result;
    if (method == WIDE_WRITE)
        apply(self, WIDE_WRITE, GB_NONE);
    return self->calls > 2 * (uint64_t)FAULT_AFTER;
}

TEST(a_register_gives_only_what_was_written) {
    notices("wide-register", tears);
    notices("wide-register", reads_ahead);
    notices("wide-register", forgets);
}

/* As a second writer would, who had read the word earlier. */
static bool admits_two_writers(subject *self, unsigned method, gb_value *result) {
    (void)result;
    for (size_t i = 0; method == RW_RELEASE && i < 8; i++)
        ((uint64_t *)self->threads->trial.shared)[i]--;
    return method == RW_RELEASE;
}

/* A write is half made while one reader is inside, and is then taken back. */
static bool admits_a_reader_too_soon(subject *self, unsigned method, gb_value *result) {
    (void)result;
    uint64_t *words = self->threads->trial.shared;
    bool under_way = words[0] != words[1];
    words[0] = words[1] + (method == RW_ACQUIRE_SHARED);
    return under_way;
}

TEST(a_reader_writer_lock_must_exclude) {
    notices("rw-lock", admits_two_writers);
    notices("rw-lock", admits_a_reader_too_soon);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(containers_account_for_every_value),
        cmocka_unit_test(a_register_gives_only_what_was_written),
        cmocka_unit_test(a_reader_writer_lock_must_exclude),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
