/* The states of a plain version, which has no code to save or load them, behave as those of the
 * built-in queue do; and the probe learns what its methods are. */
#include <stdlib.h>
#include <string.h>

#include "base/random.h"
#include "refs/queue.h"
#include "tests/support/unit.h"
#include "types/description.h"
#include "types/reference.h"
#include "types/user/plain_faults.h"
#include "types/user/probe.h"
#include "types/user/user_description.h"

enum { SLOTS = 40, STEPS = 20000, MARKS = 8 };
enum { SEND, RECEIVE, COUNT, LABEL };

/* The values are in the block itself, or else in a second one. */
typedef struct {
    size_t count;
    gb_value label, *elsewhere, within[SLOTS];
} row;

static gb_value *values_of(row *self) {
    return self->elsewhere ? self->elsewhere : self->within;
}

static void *create_one_block(const gb_config *config) {
    (void)config;
    return calloc(1, sizeof(row));
}

static void *create_two_blocks(const gb_config *config) {
    row *self = create_one_block(config);
    self->elsewhere = calloc(SLOTS, sizeof *self->elsewhere);
    return self;
}

static void destroy_two_blocks(void *self) {
    free(((row *)self)->elsewhere);
    free(self);
}

static gb_value send(void *self, unsigned thread, const gb_value *arguments) {
    (void)thread;
    row *own = self;
    if (own->count == SLOTS)
        return false;
    values_of(own)[own->count++] = arguments[0];
    return true;
}

static gb_value receive(void *self, unsigned thread, const gb_value *arguments) {
    (void)thread, (void)arguments;
    row *own = self;
    gb_value *values = values_of(own), first = values[0];
    if (!own->count)
        return GB_WAIT;
    memmove(values, values + 1, --own->count * sizeof *values);
    values[own->count] = 0;
    return first;
}

static gb_value count(void *self, unsigned thread, const gb_value *arguments) {
    (void)thread, (void)arguments;
    return ((row *)self)->count;
}

static gb_value label(void *self, unsigned thread, const gb_value *arguments) {
    (void)thread;
    gb_value before = ((row *)self)->label;
    ((row *)self)->label = arguments[0];
    return before;
}

static uint64_t hash_row(void *self) {
    uint64_t hash = ((row *)self)->label;
    for (size_t i = 0; i < ((row *)self)->count; i++)
        hash = hash_step(hash, values_of(self)[i]);
    return hash;
}

#define ROW(create_it, destroy_it, hash)                                                           \
    {                                                                                              \
        .name = "row", .create = (create_it), .destroy = (destroy_it),                             \
        .methods = {{"send(value) -> bool", send, send},                                           \
                    {"receive() -> value", receive, receive},                                      \
                    {"count() -> number", count, count},                                           \
                    {"label(value) -> value", label, label}},                                      \
        .create_plain = (create_it), .destroy_plain = (destroy_it), .hash_plain = (hash)           \
    }

static const gb_object rows[] = {ROW(create_one_block, free, NULL),
                                 ROW(create_two_blocks, destroy_two_blocks, hash_row),
                                 ROW(create_two_blocks, destroy_two_blocks, NULL)};
enum { ROWS = sizeof rows / sizeof *rows, ROWS_THAT_MERGE = 2 };
static object objects[ROWS];
static const gb_config config = {.threads = 1, .capacity = SLOTS, .key_range = 1};

static int describe_rows(void **unused) {
    (void)unused;
    failure why;
    for (size_t i = 0; i < ROWS; i++) {
        const object_type *type = user_type_create(&objects[i], &rows[i], &why);
        if (!type || !object_from_description(&objects[i], type, &rows[i], &why))
            return -1;
        objects[i].reference = type->reference;
    }
    return 0;
}

typedef struct {
    gb_value words[SLOTS];
    size_t count;
} saved;

static void compare_with_queue(const sequential *plain) {
    const sequential *sides[] = {plain,
                                 reference_variant(&sequential_queue, SLOTS, 1U << QUEUE_DEQUEUE)};
    void *states[2];
    saved marks[MARKS][2];
    for (unsigned side = 0; side < 2; side++) {
        states[side] = sequential_create(sides[side], &config);
        for (unsigned i = 0; i < MARKS; i++)
            marks[i][side].count = sides[side]->save(states[side], marks[i][side].words, SLOTS);
    }
    rng random = rng_seeded(1, 0);
    unsigned refusals = 0;
    for (unsigned step = 0; step < STEPS; step++) {
        unsigned action = rng_below(&random, 32), index = action < 16 ? SEND : RECEIVE + action % 2;
        saved *mark = marks[rng_below(&random, MARKS)];
        gb_value arguments[MAX_ARGUMENTS] = {index == SEND ? 1 + rng_below(&random, 3) : 0},
                 results[2];
        for (unsigned side = 0; side < 2; side++) {
            if (action == 0)
                sides[side]->load(states[side], mark[side].words, mark[side].count);
            if (action == 1)
                mark[side].count = sides[side]->save(states[side], mark[side].words, SLOTS);
            results[side] = sequential_call(sides[side], states[side], 0, index, arguments);
        }
        assert_int_equal(results[0], results[1]);
        refusals += index == SEND && !results[0];
    }
    assert_true(refusals > 0);
    for (unsigned side = 0; side < 2; side++)
        sequential_destroy(sides[side], states[side]);
}

TEST(a_loaded_state_behaves_as_it_did_when_saved) {
    for (size_t i = 0; i < ROWS; i++) {
        compare_with_queue(objects[i].reference);
        assert_true(plain_is_sound(objects[i].type, true, &(failure){""}));
    }
}

TEST(equal_states_have_equal_words_where_they_can_be_compared) {
    for (size_t i = 0; i < ROWS; i++) {
        const sequential *plain = objects[i].reference;
        void *state = sequential_create(plain, &config);
        gb_value before, between, after;
        plain->save(state, &before, 1);
        sequential_call(plain, state, 0, SEND, (gb_value[MAX_ARGUMENTS]){7});
        plain->save(state, &between, 1);
        sequential_call(plain, state, 0, RECEIVE, (gb_value[MAX_ARGUMENTS]){0});
        plain->save(state, &after, 1);
        assert_int_not_equal(before, between);
        assert_int_equal(before == after, i < ROWS_THAT_MERGE);
        sequential_destroy(plain, state);
    }
}

TEST(the_probe_learns_effects_waits_and_the_bound) {
    const object *target = &objects[ROWS - 1];
    assert_true(user_type_probe(target, &(failure){""}));
    const method_effect effects[] = {[SEND] = EFFECT_ADDS,
                                     [RECEIVE] = EFFECT_TAKES,
                                     [COUNT] = EFFECT_READS,
                                     [LABEL] = EFFECT_UPDATES};
    for (unsigned i = 0; i <= LABEL; i++)
        assert_int_equal(target->type->methods[i].effect, effects[i]);
    assert_string_equal(target->type->observer, "receive");
    assert_int_equal(target->reference->blocking_methods, 1U << RECEIVE);
    assert_int_equal(object_bound(target, &config), SLOTS);
    assert_false(target->type->ranks_values);
}

TEST(a_variant_is_found_by_its_name_and_no_other) {
    const sequential *variant = reference_variant(&sequential_queue, 1024, 3);
    assert_string_equal(variant->name, "mksync-queue-bound-1024-waits-enqueue-dequeue");
    assert_ptr_equal(reference_variant_named(&sequential_queue, variant->name), variant);
    assert_null(reference_variant_named(&sequential_queue, "mksync-queue-bound-"));
    assert_null(
        reference_variant_named(&sequential_queue, "mksync-queue-bound-99999999999999999999"));
    assert_null(reference_variant_named(&sequential_queue, "mksync-queue-waits-pop"));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_loaded_state_behaves_as_it_did_when_saved),
        cmocka_unit_test(equal_states_have_equal_words_where_they_can_be_compared),
        cmocka_unit_test(the_probe_learns_effects_waits_and_the_bound),
        cmocka_unit_test(a_variant_is_found_by_its_name_and_no_other),
    };
    return cmocka_run_group_tests(tests, describe_rows, NULL);
}
