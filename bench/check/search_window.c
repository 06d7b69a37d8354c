/* To refute a long history, the search must rule out every order of all that came before the fault.
 * But a call that overwrites the state makes its past irrelevant. So start from one shortly before
 * the point that the search cannot pass. Calls that overlap it may have come earlier and are
 * excused, which only adds orders: a violation found here is real. */
#include <stdlib.h>

#include "base/memory.h"
#include "check/search.h"

enum { CALLS_BEFORE_FAULT = 96 };

/* A member that overwrites, well before `time`; or task->count. */
static size_t find_anchor(const search_task *task, uint64_t time) {
    size_t passed = 0;
    for (size_t i = task->count; i-- > 0;) {
        const call *made = search_member(task, i);
        if (made->end < time && ++passed > CALLS_BEFORE_FAULT &&
            task->spec->overwrites(task->spec, made))
            return i;
    }
    return task->count;
}

bool search_refutes_window(const search_task *whole, uint64_t furthest, check_budget *budget,
                           check_report *report) {
    specification *spec = whole->spec;
    size_t first = find_anchor(whole, furthest);
    if (first == whole->count)
        return false;
    const call *anchor = search_member(whole, first);
    spec_state initial = {0};
    spec->step(spec, spec->initial.words, spec->initial.count, anchor, 0, true);
    spec_state_copy(&initial, spec->next.words, spec->next.count);
    uint32_t *members = allocate(whole->count, sizeof *members);
    bool *excused = allocate(whole->count, sizeof *excused);
    search_task window = {.spec = spec,
                          .members = members,
                          .initial = &initial,
                          .excused = excused,
                          .goal = furthest + 1,
                          .quota = whole->quota,
                          .repeat_optional = true};
    for (size_t i = 0; i < whole->count && search_member(whole, i)->start <= furthest; i++) {
        const call *made = search_member(whole, i);
        members[window.count] = whole->members[i];
        excused[window.count] = made->start <= anchor->end;
        window.count += made != anchor && made->end >= anchor->start;
    }
    search_outcome outcome = {0};
    bool refuted = search_run(&window, budget, &outcome) == VERDICT_VIOLATED;
    if (refuted && report)
        search_explain(&window, outcome.furthest, report);
    free(members);
    free(excused);
    free(initial.words);
    return refuted;
}
