/* The calls on each key, taken alone, are linearizable.
 *
 * Under an order of intervals that makes a set or a map linearizable, but for calls that span keys.
 * Under happens-before it does not: two threads may see updates of two keys in opposite orders.
 *
 * A call with no key, or with several, promises nothing. It may still change a key, as `clear`
 * would, so each key's calls may count on its effect or do without it. */
#include <stdlib.h>

#include "base/large.h"
#include "base/order.h"
#include "check/conditions/common.h"
#include "check/excerpt.h"
#include "check/index_list.h"

enum { NO_SINGLE_KEY = -1 };

static int key_position(const method *called) {
    int position = NO_SINGLE_KEY, keys = 0;
    for (unsigned i = 0; i < method_arity(called); i++) {
        if (called->arguments[i] == ARGUMENT_KEY) {
            position = (int)i;
            keys++;
        }
    }
    return keys == 1 ? position : NO_SINGLE_KEY;
}

static bool applies(const object_type *type, unsigned methods, failure *why) {
    if (!names_every_method(type, methods))
        return fail_with(why, "the condition 'per-key' covers a whole object; name no methods");
    for (unsigned i = 0; i < type_method_count(type); i++)
        if (key_position(&type->methods[i]) != NO_SINGLE_KEY)
            return condition_needs_one_copy("per-key", type, why);
    return fail_with(why, "the condition 'per-key' needs a method with one key, and a %s has none",
                     type->name);
}

typedef struct {
    const history *recorded;
    index_list keyed, spanning;
    uint64_t *keys; /* of the keyed calls */
} sorted_calls;

static sorted_calls sort_calls(const history *recorded) {
    sorted_calls all = {recorded, .keys = allocate_large(recorded->count, sizeof *all.keys)};
    for (size_t i = 0; i < recorded->count; i++) {
        const method *called = &recorded->type->methods[recorded->calls[i].method];
        int position = key_position(called);
        if (position != NO_SINGLE_KEY) {
            all.keys[all.keyed.count] = recorded->calls[i].arguments[position];
            index_list_add(&all.keyed, i);
        } else if (!call_only_reads(recorded, &recorded->calls[i])) {
            index_list_add(&all.spanning, i);
        }
    }
    return all;
}

static void name_key(const excerpt *on_key, check_report *report) {
    const call *made = on_key->part.calls;
    unsigned position = (unsigned)key_position(&on_key->part.type->methods[made->method]);
    call_text digits;
    if (report)
        check_report_say(report, "%s\nThis stands for the calls on key %.60s alone.",
                         report->reason, argument_spelling(&on_key->part, made, position, &digits));
}

/* A hard key gets no more than half of the time, so that it hides no violation in the next. */
static verdict check_each_key(const sorted_calls *all, check_budget *budget, check_report *report) {
    size_t count = all->keyed.count;
    uint32_t *by_key = order_by(all->keys, sizeof *all->keys, count);
    excerpt on_key = excerpt_of(all->recorded, count + all->spanning.count);
    verdict found = VERDICT_HOLDS;
    for (size_t next = 0; next < count && found != VERDICT_VIOLATED;) {
        if (!budget_has_time(budget)) {
            found = budget_give_up(budget, report);
            break;
        }
        on_key.part.count = 0;
        for (uint64_t key = all->keys[by_key[next]];
             next < count && all->keys[by_key[next]] == key;)
            excerpt_add(&on_key, all->keyed.items[by_key[next++]]);
        for (size_t i = 0; i < all->spanning.count; i++)
            excerpt_add(&on_key, all->spanning.items[i])->leeway = LEEWAY_ANYTHING;
        check_limits share = budget_share(budget, next < count ? 0.5 : 1);
        verdict own = excerpt_check(&on_key, check_linearizable, &share, report);
        found = own == VERDICT_HOLDS ? found : own;
        if (own == VERDICT_VIOLATED)
            name_key(&on_key, report);
    }
    excerpt_free(&on_key);
    free(by_key);
    return found;
}

static verdict check(const history *recorded, const claim *claimed, const check_limits *limits,
                     check_report *report) {
    (void)claimed;
    check_budget budget = budget_start(limits);
    sorted_calls all = sort_calls(recorded);
    verdict found = check_each_key(&all, &budget, report);
    free(all.keys);
    free(all.keyed.items);
    free(all.spanning.items);
    return found;
}

static condition per_key = {
    .name = "per-key",
    .summary = "the calls on each key, taken alone, are linearizable",
    .applies = applies,
    .check = check,
};
REGISTER_CONDITION(per_key);
