#include "measure/rounds.h"

#include <stdlib.h>

#include "base/memory.h"

typedef struct {
    const plan_cell *cell;
    bool modelled;
    modelled_traffic traffic;
} entry;

static void shuffle(entry *entries, size_t count, rng random) {
    for (size_t left = count; left > 1; left--) {
        size_t chosen = rng_below(&random, (uint32_t)left);
        entry last = entries[left - 1];
        entries[left - 1] = entries[chosen];
        entries[chosen] = last;
    }
}

static void shuffle_each_group(entry *entries, size_t count, unsigned round) {
    for (size_t first = 0, end = 0; first < count; first = end) {
        const plan_cell *cell = entries[first].cell;
        while (end < count && entries[end].cell->group == cell->group)
            end++;
        shuffle(entries + first, end - first,
                rng_seeded(cell->task.settings.seed, hash_step(cell->group, round)));
    }
}

static modelled_traffic traffic_of(entry *measured, const round_hooks *hooks) {
    if (!measured->modelled && hooks->model_cache) {
        trial_task task = measured->cell->task;
        task.settings.seed = WORKLOAD_DEFAULTS.seed;
        hooks->model_cache(hooks->context, &task, &measured->traffic);
    }
    measured->modelled = true;
    return measured->traffic;
}

/* The cells of a group get the same calls in a round, and other calls in the next. */
static bool run_entry(entry *next, unsigned round, const trial_conditions *conditions,
                      const round_hooks *hooks) {
    trial_task task = next->cell->task;
    task.settings.seed = hash_step(task.settings.seed, round);
    trial_result result = trial_run(&task, conditions);
    plan_label_row(next->cell, round, &result.figures);
    result.figures.statistic = result.statistic;
    if (result.end == TRIAL_MEASURED)
        result.figures.modelled = traffic_of(next, hooks);
    return hooks->finished(hooks->context, &result);
}

bool rounds_run(const plan *cells, unsigned rounds, const trial_conditions *conditions,
                const round_hooks *hooks) {
    entry *entries = allocate(cells->count, sizeof *entries);
    for (size_t i = 0; i < cells->count; i++)
        entries[i] = (entry){&cells->cells[i], false, run_row_unmeasured().modelled};
    bool going = true;
    for (unsigned round = 1; going && round <= rounds; round++) {
        shuffle_each_group(entries, cells->count, round);
        for (size_t i = 0; going && i < cells->count; i++)
            if (hooks->wanted(hooks->context, entries[i].cell, round))
                going = run_entry(&entries[i], round, conditions, hooks);
    }
    free(entries);
    return going;
}

size_t rounds_count_trials(const plan *cells, unsigned rounds, const round_hooks *hooks) {
    size_t wanted = 0;
    for (unsigned round = 1; round <= rounds; round++)
        for (size_t i = 0; i < cells->count; i++)
            wanted += hooks->wanted(hooks->context, &cells->cells[i], round);
    return wanted;
}
