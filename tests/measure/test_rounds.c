#include <stdlib.h>

#include "catalogue/targets.h"
#include "measure/rounds.h"
#include "tests/support/unit.h"

enum { ALL_LOCKS = (1 << LOCK_KIND_COUNT) - 1, ROUNDS = 4, MOST_ASKED = 256 };

static plan plan_for(const char *targets, const char *workloads, unsigned locks, uint64_t seed) {
    word_list names = {0}, chosen = {0};
    object_list objects = {0};
    words_add_split(&names, targets);
    words_add_split(&chosen, workloads);
    assert_true(targets_resolve(names.items, names.count, NULL, &objects, &(failure){""}));
    plan_request request = {.workloads = &chosen,
                            .threads = (unsigned[]){1, 2},
                            .thread_count = 2,
                            .locks = locks,
                            .options = WORKLOAD_DEFAULTS};
    request.options.seed = seed;
    plan made = plan_make(&request, &objects);
    words_free(&names);
    words_free(&chosen);
    object_list_free(&objects);
    return made;
}

static void expect_size(plan made, size_t groups, size_t cells_in_each) {
    assert_int_equal(made.groups, groups);
    assert_int_equal(made.count, groups * cells_in_each);
    plan_free(&made);
}

TEST(objects_share_their_reference) {
    expect_size(plan_for("treiber-stack fc-stack", "", ALL_LOCKS, 1), 2, 7);
    expect_size(plan_for("ms-queue hw-queue", "", ALL_LOCKS, 1), 4, 6);
    expect_size(plan_for("mksync-stack", "", 1 << LOCK_MCS, 1), 2, 1);
}

TEST(a_baseline_is_a_second_reference) {
    expect_size(plan_for("state-counter", "", ALL_LOCKS, 1), 2, 11);
}

TEST(producers_and_consumers_need_two_threads) {
    expect_size(plan_for("ms-queue", "pairs mix producer-consumer", 1, 1), 5, 2);
}

TEST(shards_partition_the_groups) {
    enum { GROUPS = 6, CELLS_IN_EACH = 6 };
    for (unsigned count = 1; count <= GROUPS + 1; count++) {
        unsigned cells[GROUPS] = {0}, owner[GROUPS] = {0};
        for (unsigned index = 1; index <= count; index++) {
            plan part = plan_for("treiber-stack ms-queue faa-counter", "", ALL_LOCKS, 1);
            plan_keep_shard(&part, index, count);
            assert_true(part.count > 0 || index > GROUPS);
            for (size_t i = 0; i < part.count; i++) {
                size_t group = part.cells[i].group;
                assert_true(owner[group] == 0 || owner[group] == index);
                owner[group] = index;
                cells[group]++;
            }
            plan_free(&part);
        }
        for (size_t group = 0; group < GROUPS; group++)
            assert_int_equal(cells[group], CELLS_IN_EACH);
        assert_true(count > 3 || owner[0] == owner[1]);
    }
}

typedef struct {
    const plan *cells;
    size_t order[MOST_ASKED], count;
    unsigned models, rows;
} observer;

static bool note_order(void *context, const plan_cell *cell, unsigned round) {
    observer *seen = context;
    assert_int_equal(round, seen->count / seen->cells->count + 1);
    assert_int_equal(cell->group, seen->cells->cells[seen->count % seen->cells->count].group);
    seen->order[seen->count++] = (size_t)(cell - seen->cells->cells);
    return false;
}

static observer order_with_seed(uint64_t seed) {
    plan cells = plan_for("treiber-stack fc-stack", "", ALL_LOCKS, seed);
    observer seen = {.cells = &cells};
    assert_true(
        rounds_run(&cells, ROUNDS, NULL, &(round_hooks){.context = &seen, .wanted = note_order}));
    assert_int_equal(seen.count, ROUNDS * cells.count);
    plan_free(&cells);
    seen.cells = NULL;
    return seen;
}

TEST(rounds_are_interleaved_and_shuffled_by_the_seed) {
    observer first = order_with_seed(1), again = order_with_seed(1), other = order_with_seed(2);
    size_t cells = first.count / ROUNDS;
    for (size_t round = 0; round < ROUNDS; round++) {
        uint64_t met = 0;
        for (size_t i = 0; i < cells; i++)
            met |= 1ULL << first.order[round * cells + i];
        assert_int_equal(met, (1ULL << cells) - 1);
    }
    assert_memory_not_equal(first.order, first.order + cells, cells * sizeof *first.order);
    assert_memory_equal(first.order, again.order, sizeof first.order);
    assert_memory_not_equal(first.order, other.order, sizeof first.order);
}

static bool on_one_thread(void *context, const plan_cell *cell, unsigned round) {
    (void)context, (void)round;
    return cell->task.settings.config.threads == 1;
}

static void model(void *context, const trial_task *task, modelled_traffic *traffic) {
    ((observer *)context)->models++;
    assert_int_equal(task->settings.seed, WORKLOAD_DEFAULTS.seed);
    traffic->transfers = 2.5;
}

static bool check_row(void *context, const trial_result *result) {
    const run_row *row = &result->figures;
    assert_int_equal(result->end, TRIAL_MEASURED);
    assert_int_equal(row->round, ++((observer *)context)->rows);
    assert_true(row->modelled.transfers == 2.5 && isnan(row->modelled.misses));
    assert_true(row->ops > 0 && row->ops_per_sec == row->ops / row->seconds);
    return true;
}

TEST(the_model_is_asked_once_for_all_rounds) {
    topology machine;
    assert_true(topology_load(&machine, &(failure){""}));
    placement places = placement_by_policy(&machine, PIN_CORES);
    plan cells = plan_for("mksync-counter", "", 1, 99);
    observer seen = {0};
    trial_conditions brief = {.places = &places, .seconds = 0.001, .patience_seconds = 60};
    assert_true(
        rounds_run(&cells, 2, &brief, &(round_hooks){&seen, on_one_thread, check_row, model}));
    assert_true(seen.rows == 2 && seen.models == 1);
    plan_free(&cells);
    free(places.cpus);
    topology_free(&machine);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(objects_share_their_reference),
        cmocka_unit_test(a_baseline_is_a_second_reference),
        cmocka_unit_test(producers_and_consumers_need_two_threads),
        cmocka_unit_test(shards_partition_the_groups),
        cmocka_unit_test(rounds_are_interleaved_and_shuffled_by_the_seed),
        cmocka_unit_test(the_model_is_asked_once_for_all_rounds),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
