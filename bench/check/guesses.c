/* When two additions overlap, the general search picks an order, and learns only when the values
 * leave whether it was right. In a long history that is hopeless. A plug-in's object is often some
 * kind of queue or stack, so the search is first run with the orders that each of those would need.
 * The reference still judges every step: a wrong guess can miss an order, but never invent one. */
#include <stdlib.h>

#include "base/large.h"
#include "base/order.h"
#include "check/search.h"

enum { QUOTA_PER_CALL = 1024 };

/* Of the last call to return a call's value. */
typedef struct {
    uint64_t start, end;
    bool has_value;
} leaving;

typedef struct {
    const history *recorded;
    leaving *leaves; /* per call */
} guess;

static gb_value value_passed(const history *recorded, const call *made) {
    const argument_kind *kinds = recorded->type->methods[made->method].arguments;
    for (unsigned i = 0; i < MAX_ARGUMENTS; i++)
        if (kinds[i] == ARGUMENT_FRESH_VALUE)
            return made->arguments[i];
    return GB_NONE;
}

/* Returns whether any value comes back. */
static bool find_leavings(guess *about) {
    const history *recorded = about->recorded;
    uint64_t *values = allocate_large(recorded->count, sizeof *values);
    for (size_t i = 0; i < recorded->count; i++) {
        const call *made = &recorded->calls[i];
        result_kind result = recorded->type->methods[made->method].result;
        bool refused = result == RESULT_BOOL && !made->result && !call_is_pending(made);
        values[i] = refused ? GB_NONE : value_passed(recorded, made);
        about->leaves[i] = (leaving){CALL_PENDING, CALL_PENDING, values[i] != GB_NONE};
        if (!values[i] && result == RESULT_VALUE && !call_is_pending(made))
            values[i] = made->result;
    }
    uint32_t *by_value = order_by(values, sizeof *values, recorded->count);
    bool any = false;
    for (size_t first = 0, end = 0; first < recorded->count; first = end) {
        const call *last = NULL;
        for (; end < recorded->count && values[by_value[end]] == values[by_value[first]]; end++) {
            const call *made = &recorded->calls[by_value[end]];
            if (!about->leaves[by_value[end]].has_value && (!last || made->start > last->start))
                last = made;
        }
        for (size_t i = first; i < end && last && values[by_value[i]]; i++) {
            about->leaves[by_value[i]].start = last->start;
            about->leaves[by_value[i]].end = last->end;
            any = true;
        }
    }
    free(by_value);
    free(values);
    return any;
}

static bool first_in_queue(const void *context, const call *one, const call *other) {
    const guess *about = context;
    const leaving *own = &about->leaves[one - about->recorded->calls];
    const leaving *others = &about->leaves[other - about->recorded->calls];
    return own->has_value && others->has_value && own->end < others->start;
}

static bool first_in_stack(const void *context, const call *one, const call *other) {
    const guess *about = context;
    return first_in_queue(context, other, one) &&
           one->end < about->leaves[other - about->recorded->calls].start;
}

bool search_with_guesses(specification *spec, check_budget *budget) {
    const history *recorded = spec->recorded;
    guess about = {recorded, allocate_large(recorded->count, sizeof *about.leaves)};
    uint32_t *by_start = order_by(&recorded->calls->start, sizeof(call), recorded->count);
    search_task task = {.spec = spec,
                        .members = by_start,
                        .count = recorded->count,
                        .quota = QUOTA_PER_CALL * recorded->count,
                        .guess = &about};
    bool found = false;
    if (find_leavings(&about)) {
        for (int stack = 0; stack < 2 && !found; stack++) {
            task.goes_first = stack ? first_in_stack : first_in_queue;
            found = search_run(&task, budget, &(search_outcome){0}) == VERDICT_HOLDS;
        }
    }
    free(by_start);
    free(about.leaves);
    return found;
}
