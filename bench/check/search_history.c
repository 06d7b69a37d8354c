/* A history whose keys are independent holds exactly if each key's calls do. Keys take turns with a
 * rising quota, so that one hard key does not hide an easy violation in another. */
#include <stdlib.h>

#include "base/large.h"
#include "base/memory.h"
#include "base/order.h"
#include "check/search.h"

enum { FIRST_QUOTA_PER_CALL = 512, QUOTA_GROWTH = 4 };

typedef struct {
    search_task *tasks;
    size_t count, capacity;
    uint32_t *members;
} key_tasks;

static void add_task(key_tasks *parts, specification *spec, size_t first, size_t end) {
    APPEND(parts, tasks,
           (search_task){.spec = spec,
                         .members = parts->members + first,
                         .count = end - first,
                         .quota = FIRST_QUOTA_PER_CALL * (end - first)});
}

static key_tasks split_by_key(specification *spec) {
    const history *recorded = spec->recorded;
    size_t count = recorded->count;
    key_tasks parts = {.members = order_by(&recorded->calls->start, sizeof(call), count)};
    if (!spec->key_of) {
        add_task(&parts, spec, 0, count);
        return parts;
    }
    uint32_t *by_start = parts.members;
    uint64_t *keys = allocate_large(count, sizeof *keys);
    for (size_t i = 0; i < count; i++)
        keys[i] = spec->key_of(spec, &recorded->calls[by_start[i]]);
    parts.members = order_by(keys, sizeof *keys, count);
    for (size_t first = 0, end = 1; end <= count; end++) {
        if (end == count || keys[parts.members[end]] != keys[parts.members[first]]) {
            add_task(&parts, spec, first, end);
            first = end;
        }
    }
    for (size_t i = 0; i < count; i++)
        parts.members[i] = by_start[parts.members[i]];
    free(keys);
    free(by_start);
    return parts;
}

static bool has_pending_calls(const search_task *task) {
    for (size_t i = 0; i < task->count; i++)
        if (call_is_pending(search_member(task, i)))
            return true;
    return false;
}

/* Which pending calls are spent is what makes a search large. Letting them repeat forgets that and
 * only adds orders, so a violation found that way is real. */
static verdict take_turn(search_task task, bool alone, check_budget *budget, check_report *report) {
    bool may_relax =
        task.spec->finite && !task.spec->recorded->predecessors && has_pending_calls(&task);
    bool may_cut = task.spec->overwrites && !task.spec->recorded->predecessors;
    if (alone && !may_relax && !may_cut)
        task.quota = 0;
    search_outcome outcome = {0};
    verdict found = search_run(&task, budget, &outcome);
    if (found == VERDICT_INCONCLUSIVE && may_cut &&
        search_refutes_window(&task, outcome.furthest, budget, report))
        return VERDICT_VIOLATED;
    if (found == VERDICT_INCONCLUSIVE && may_relax) {
        task.repeat_optional = true;
        if (search_run(&task, budget, &outcome) == VERDICT_VIOLATED)
            found = VERDICT_VIOLATED;
    }
    if (found == VERDICT_VIOLATED && report)
        search_explain(&task, outcome.furthest, report);
    return found;
}

static verdict take_turns(key_tasks *parts, check_budget *budget, check_report *report) {
    bool too_large = false;
    while (parts->count) {
        size_t kept = 0;
        for (size_t i = 0; i < parts->count; i++) {
            search_task task = parts->tasks[i];
            budget->out_of_memory = false;
            verdict found = take_turn(task, parts->count == 1, budget, report);
            if (found == VERDICT_VIOLATED)
                return found;
            if (found == VERDICT_HOLDS)
                continue;
            if (!budget_has_time(budget))
                return budget_give_up(budget, report);
            too_large |= budget->out_of_memory;
            task.quota *= QUOTA_GROWTH;
            if (!budget->out_of_memory)
                parts->tasks[kept++] = task;
        }
        parts->count = kept;
    }
    return too_large ? budget_give_up(budget, report) : VERDICT_HOLDS;
}

verdict search_history(specification *spec, check_budget *budget, check_report *report) {
    key_tasks parts = split_by_key(spec);
    verdict found = take_turns(&parts, budget, report);
    free(parts.tasks);
    free(parts.members);
    return found;
}
