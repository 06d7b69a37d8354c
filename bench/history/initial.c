/* A register's initial value becomes a write before every other call. */
#include <stdlib.h>

#include "base/text.h"
#include "history/reading.h"
#include "history/transaction.h"

static void make_room_before(history *recorded) {
    for (call *made = recorded->calls; made < recorded->calls + recorded->count; made++) {
        made->start++;
        made->end += !call_is_pending(made);
    }
}

static bool add_write(reading *read, const char *method, span argument) {
    return reading_add(read, &(written_call){.method = span_of(method),
                                             .argument = argument,
                                             .result = span_of(""),
                                             .thread = NO_THREAD});
}

/* VALUE is for every key, and KEY=VALUE for one, named with or without its colon. */
static span value_for(span key, span values) {
    if (!memchr(values.text, '=', values.length))
        return values;
    for (size_t at = 0, first = 0; at <= values.length; at++) {
        if (at < values.length && !is_blank(values.text[at]) && values.text[at] != ',')
            continue;
        const char *equals = memchr(values.text + first, '=', at - first);
        span named = span_between(values.text + first, equals ? equals : values.text + first);
        if (equals && (span_equal(named, key) ||
                       (key.text[0] == ':' && span_equal(named, span_after(key, 1)))))
            return span_between(equals + 1, values.text + at);
        first = at + 1;
    }
    return span_of("nil");
}

static bool write_each_register(reading *read, span values) {
    const history *recorded = read->recorded;
    value_names *keys = NULL;
    register_access access;
    for (size_t i = 0; i < recorded->count; i++) {
        span text = span_of(names_spelling(recorded->names, recorded->calls[i].arguments[0]));
        for (span rest = transaction_accesses(text); transaction_next(&rest, &access);)
            names_intern(&keys, access.key);
    }
    bool added = true;
    for (size_t i = 0; i < names_count(keys) && added; i++) {
        const char *key = names_spelling(keys, FIRST_NAMED_VALUE + i);
        span value = value_for(span_of(key), values);
        char *text = text_format("[[:write %s %.*s]]", key, (int)value.length, value.text);
        added = add_write(read, "txn", span_of(text));
        free(text);
    }
    names_free(keys);
    return added;
}

bool reading_add_initial(reading *read, span values) {
    const object_type *type = read->recorded->type;
    int write = type_method_named(type, "write");
    bool single = write >= 0 && type->methods[write].overwrites;
    if (!single && type->stepping != STEPS_TRANSACTIONS)
        return fail_with(read->why, "%s: --initial is for registers, and this is a %s", read->name,
                         type->name);
    if (read->recorded->predecessors)
        return fail_with(read->why, "%s: --initial needs a history ordered by time", read->name);
    make_room_before(read->recorded);
    return (single ? add_write(read, "write", values) : write_each_register(read, values)) ||
           fail_with(read->why, "%s: '%.*s' is not an initial value", read->name,
                     SPAN_SHOWN(values));
}
