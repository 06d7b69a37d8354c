/* A drain's dequeues have an order, but no times of their own. If nothing else happens while it
 * runs they get one instant after another, which is exact.
 *
 * Otherwise each spans the whole drain, and their order is put on the enqueues of their values:
 * those are narrowed until their starts rise along the drain, and their ends too. That is exact as
 * well. The true order allows the narrower intervals; and an order that has two of the values the
 * wrong way round still works with the two exchanged. */
#include "history/drains.h"

#include <stdlib.h>

#include "base/memory.h"
#include "base/order.h"
#include "history/edn.h"

typedef struct {
    call *calls;
    gb_value *values; /* of the enqueues */
    uint32_t *indices, *by_value;
    size_t count;
} enqueue_index;

static bool add_dequeues(drains *seen, reading *read, written_call each, uint64_t *clock) {
    bool alone = each.end == each.start + 1;
    size_t first = read->recorded->count;
    span rest = span_is(each.result, "nil") ? span_of("") : edn_inside(each.result);
    for (bool more = true; more;) {
        more = edn_next(&rest, &each.result, NULL) == EDN_FORM;
        each.result = more ? each.result : span_of("nil");
        if (alone) {
            each.start = ++*clock;
            each.end = ++*clock;
        }
        if (!reading_add(read, &each))
            return false;
    }
    if (!alone && !read->surveying) {
        APPEND(seen, overlapped, (struct drained_range){first, read->recorded->count});
    }
    return true;
}

bool drains_add(drains *seen, reading *read, written_call drain, uint64_t *clock) {
    drain.method = span_of("dequeue");
    drain.argument = span_of("nil");
    if (drain.had_no_effect)
        return reading_add(read, &drain);
    if (drain.end == CALL_PENDING) {
        if (!seen->first_crashed.line || drain.start < seen->first_crashed.start)
            seen->first_crashed = drain;
        return reading_add(read, &drain);
    }
    if (!edn_is_sequence(drain.result) && !span_is(drain.result, "nil"))
        return reading_fail(read, drain.return_line,
                            "a drain returns its values in order, such as [2 3], not '%.*s'",
                            SPAN_SHOWN(drain.result));
    return add_dequeues(seen, read, drain, clock);
}

static enqueue_index index_enqueues(const history *recorded) {
    enqueue_index all = {.calls = recorded->calls,
                         .values = allocate(recorded->count, sizeof *all.values),
                         .indices = allocate(recorded->count, sizeof *all.indices)};
    for (uint32_t i = 0; i < recorded->count; i++) {
        if (recorded->type->methods[recorded->calls[i].method].effect == EFFECT_ADDS) {
            all.values[all.count] = recorded->calls[i].arguments[0];
            all.indices[all.count++] = i;
        }
    }
    all.by_value = order_by(all.values, sizeof *all.values, all.count);
    return all;
}

/* NULL unless there is exactly one; *repeated is set if there are more. */
static call *enqueue_of(const enqueue_index *all, gb_value value, bool *repeated) {
    size_t low = 0, high = all->count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (all->values[all->by_value[middle]] < value)
            low = middle + 1;
        else
            high = middle;
    }
    if (low == all->count || all->values[all->by_value[low]] != value)
        return NULL;
    bool twice = low + 1 < all->count && all->values[all->by_value[low + 1]] == value;
    *repeated |= twice;
    return twice ? NULL : &all->calls[all->indices[all->by_value[low]]];
}

/* Where the enqueues cannot be in the drain's order, two of its dequeues are put one after the
 * other instead, for the checker to find. */
static void narrow_enqueues(const enqueue_index *all, call *first, call *last, bool *repeated) {
    call *latest = NULL, *latest_dequeue = NULL, *enqueue;
    for (call *dequeue = first; dequeue < last; dequeue++) {
        if (!(enqueue = enqueue_of(all, dequeue->result, repeated)))
            continue;
        if (latest && enqueue->end < latest->start) {
            dequeue->start = latest_dequeue->end--;
            return;
        }
        if (!latest || enqueue->start > latest->start) {
            latest = enqueue;
            latest_dequeue = dequeue;
        }
    }
    uint64_t start = 0, end = CALL_PENDING;
    for (call *dequeue = first; dequeue < last; dequeue++)
        if ((enqueue = enqueue_of(all, dequeue->result, repeated)))
            start = enqueue->start = enqueue->start > start ? enqueue->start : start;
    for (call *dequeue = last; dequeue-- > first;) {
        if ((enqueue = enqueue_of(all, dequeue->result, repeated))) {
            end = enqueue->end = enqueue->end < end ? enqueue->end : end;
            enqueue->result = true; /* even one that crashed, since its value came out */
        }
    }
    if (last->start < start && start <= last->end)
        last->start = start;
}

static void order_overlapped(const drains *seen, reading *read) {
    enqueue_index all = index_enqueues(read->recorded);
    for (size_t i = 0; i < seen->count; i++) {
        call *first = all.calls + seen->overlapped[i].first;
        bool repeated = false;
        narrow_enqueues(&all, first, all.calls + seen->overlapped[i].end - 1, &repeated);
        if (repeated)
            reading_assume(read, first->return_line,
                           "this drain overlaps other calls, so where a value was enqueued twice "
                           "its place in the drain is not checked");
    }
    free(all.values);
    free(all.indices);
    free(all.by_value);
}

/* A drain that crashed may have taken every value that no other call took. */
static bool add_lost_dequeues(drains *seen, reading *read) {
    const history *recorded = read->recorded;
    int64_t left = 0;
    for (const call *made = recorded->calls; made < recorded->calls + recorded->count; made++)
        left += recorded->type->methods[made->method].effect == EFFECT_ADDS ? 1
                : !call_is_pending(made) && made->result                    ? -1
                                                                            : 0;
    while (--left > 0)
        if (!reading_add(read, &seen->first_crashed))
            return false;
    return true;
}

bool drains_close(drains *seen, reading *read, bool good) {
    if (good && seen->count)
        order_overlapped(seen, read);
    free(seen->overlapped);
    return good && (read->surveying || !seen->first_crashed.line || add_lost_dequeues(seen, read));
}
