/* What files call types and methods, and which type a file's methods point to. */
#include <stdio.h>

#include "base/audit.h"
#include "base/text.h"
#include "history/edn.h"
#include "history/reading.h"

const object_type *type_spelt(span name) {
    const object_type *type = type_first();
    while (type && !span_is(name, type->name) && !span_is_among(name, type->spellings))
        type = type->next;
    return type;
}

const object_type *type_in_jepsen(const object_type *given) {
    char name[64];
    snprintf(name, sizeof name, "jepsen-%s", given->name);
    return type_named(name) ? type_named(name) : given;
}

bool use_stated_type(reading *read, size_t line, span name) {
    read->recorded->type = type_spelt(name);
    for (const object_type *const *more = read->options->plugin_types; more && *more; more++)
        if (span_equal(name, span_of((*more)->name)) ||
            (!read->recorded->type && span_is(name, (*more)->name)))
            read->recorded->type = *more;
    if (read->recorded->type)
        return true;
    if (!span_starts_with(name, "object-"))
        return reading_fail(read, line, "there is no type '%.*s'", SPAN_SHOWN(name));
    return reading_fail(read, line, "the type '%.*s' is a plug-in's own, %s", SPAN_SHOWN(name),
                        read->options->plugin_types
                            ? "but this plug-in has no such object; to use another's reference, "
                              "name it with --object"
                            : "so give its source with --plugin FILE");
}

static int method_spelt(const object_type *type, span name, bool weakly) {
    int found = -1;
    for (unsigned i = type_method_count(type); i-- > 0;) {
        const method *listed = &type->methods[i];
        /* A plug-in's methods may differ in nothing but their letters' case. */
        if (span_equal(name, span_of(listed->name)))
            return (int)i;
        if (span_is(name, listed->name) ||
            (found < 0 && (span_is_among(name, listed->spellings) ||
                           (weakly && span_is_among(name, listed->weak_spellings)))))
            found = (int)i;
    }
    return found;
}

/* Scenarios have no specification, and so no histories. */
static bool has_histories(const object_type *type) {
    return type->reference || type->condition || !type->description_size;
}

bool is_method_of_any_type(span name) {
    for (const object_type *type = type_first(); type; type = type->next)
        if (has_histories(type) && method_spelt(type, name, false) >= 0)
            return true;
    return false;
}

/* Jepsen's counter and its set differ only in what a read gives. */
static bool could_give(const object_type *type, const written_call *written) {
    if (!type->only_in_jepsen || !span_is(written->method, "read") || !written->result.length ||
        span_is(written->result, "nil"))
        return true;
    return edn_is_collection(written->result) == (type->monitor == MONITOR_GROWING_SET);
}

static bool could_be_of(const reading *read, const object_type *type, const written_call *written) {
    int index = method_spelt(type, written->method, false);
    if (index < 0 || !has_histories(type) || !could_give(type, written) ||
        (read->is_jepsen ? !type->in_jepsen : type->only_in_jepsen))
        return false;
    /* Only `remove` tells types apart by having an argument. */
    return written->argument_or_result || !span_is(written->method, "remove") ||
           !type->methods[index].arguments[0] == !written->argument.length;
}

static bool refuse_method(const reading *read, const written_call *written) {
    char typed[64];
    snprintf(typed, sizeof typed, "%.*s", SPAN_SHOWN(written->method));
    const object_type *known = read->recorded->type;
    if (read->is_jepsen && !span_equal(written->function, written->method) &&
        span_is(written->method, "txn"))
        return reading_fail(read, written->line,
                            "this %.*s has a key, but only registers are checked key by key; give "
                            "each key a file of its own",
                            SPAN_SHOWN(written->function));
    if (!known && is_method_of_any_type(written->method))
        return reading_fail(read, written->line,
                            "'%s' fits no type together with the calls before it", typed);
    suggestion nearest = {.typed = typed};
    for (const object_type *type = known ? known : type_first(); type;
         type = known ? NULL : type->next)
        for (unsigned i = 0; i < type_method_count(type); i++)
            suggestion_offer(&nearest, type->methods[i].name);
    return reading_fail(read, written->line, "%s%s has %s method '%s'%s", known ? "a " : "no type",
                        known ? known->name : "", known ? "no" : "a", typed,
                        suggestion_text(&nearest));
}

static inline bool recall_method(const reading *read, span name, uint8_t *index) {
    for (size_t i = 0; i < read->remembered_count; i++) {
        if (name.length != read->remembered[i].length)
            continue;
        size_t same = 0; /* names are too short to be worth a call of memcmp */
        while (same < name.length && name.text[same] == read->remembered[i].spelling[same])
            same++;
        if (same == name.length) {
            *index = read->remembered[i].index;
            return true;
        }
    }
    return false;
}

static void remember_method(reading *read, span name, uint8_t index) {
    size_t slot = read->remembered_count;
    if (slot == REMEMBERED_METHODS || name.length > sizeof read->remembered[slot].spelling)
        return;
    memcpy(read->remembered[slot].spelling, name.text, name.length);
    read->remembered[slot].length = name.length;
    read->remembered[slot].index = index;
    read->remembered_count++;
}

static uint64_t common_types(void) {
    uint64_t common = 0, bit = 1;
    for (const object_type *type = type_first(); type; type = type->next, bit <<= 1)
        common |= type->preference || type->in_jepsen ? bit : 0;
    return common;
}

bool survey_call(reading *read, const written_call *written) {
    uint8_t seen;
    if (recall_method(read, written->method, &seen))
        return true;
    uint64_t fitting = 0, bit = 1;
    for (const object_type *type = type_first(); type; type = type->next, bit <<= 1)
        if (read->candidates & bit && could_be_of(read, type, written))
            fitting |= bit;
    /* The one likely type then judges the name: it may be a weak spelling, as `top` is. */
    if (!fitting && __builtin_popcountll(read->likeliest & common_types()) == 1) {
        read->settled = true;
        return false;
    }
    if (!fitting)
        return refuse_method(read, written);
    /* The commonest types keep the names that they share with others, as a stack does `push`. */
    uint64_t common = fitting & common_types();
    if (!read->is_jepsen || !span_is(written->method, "read") ||
        (written->result.length && !span_is(written->result, "nil")))
        remember_method(read, written->method, 0);
    read->candidates = fitting;
    read->settled = !(fitting & (fitting - 1));
    read->likeliest = common ? common : fitting;
    return !read->settled;
}

bool survey_conclude(reading *read) {
    const object_type *best = NULL;
    failure fitting = {""};
    bool may_be_a_queue = false;
    uint64_t bit = 1;
    for (const object_type *type = type_first(); type; type = type->next, bit <<= 1) {
        if (!(read->likeliest & bit))
            continue;
        failure_set(&fitting, "%s%s%s", fitting.text, best ? " or " : "", type->name);
        may_be_a_queue |= type->monitor == MONITOR_QUEUE;
        best = best && best->preference >= type->preference ? best : type;
    }
    assert(best);
    /* Queues and stacks differ, so neither is assumed. But in our own format `add` is a set's word
     * unless a removal shows otherwise. */
    bool may_assume =
        best->preference && (!may_be_a_queue || (read->is_csv && best->independent_keys));
    bool only_one = !(read->likeliest & (read->likeliest - 1));
    if (!only_one && !may_assume && read->file->has_returns)
        return reading_fail(read, read->line,
                            "these methods could be of a %s; say which with --type", fitting.text);
    read->recorded->type = best;
    return true;
}

bool reading_method(reading *read, const written_call *written, uint8_t *index) {
    if (recall_method(read, written->method, index))
        return true;
    int found = method_spelt(read->recorded->type, written->method, true);
    if (found < 0)
        return refuse_method(read, written);
    *index = (uint8_t)found;
    remember_method(read, written->method, *index);
    return true;
}
