/* A result that no call added is a violation, unless it is the writer's word for something else. */
#include "base/memory.h"
#include "history/reading.h"

static bool returns(const history *recorded, const call *made, gb_value value) {
    return made->result == value && recorded->type->methods[made->method].result == RESULT_VALUE;
}

/* The first call to return `word`, provided that none adds it. */
static const call *first_unexplained(history *recorded, const char *word) {
    gb_value value = names_intern(&recorded->names, span_of(word));
    const call *first = NULL;
    for (const call *made = recorded->calls; made < recorded->calls + recorded->count; made++) {
        for (unsigned i = 0; i < MAX_ARGUMENTS; i++)
            if (made->arguments[i] == value &&
                recorded->type->methods[made->method].arguments[i] != ARGUMENT_KEY)
                return NULL;
        if (!first && returns(recorded, made, value))
            first = made;
    }
    return first;
}

static void settle_empty(const reading *read) {
    history *recorded = read->recorded;
    const call *first = first_unexplained(recorded, "-1");
    if (first) {
        reading_assume(read, first->line, "-1 is read as a value; if it means none, write 'empty'");
    } else if ((first = first_unexplained(recorded, "0"))) {
        reading_assume(read, first->line,
                       "results of 0 are read as empty, since no call adds 0 or says 'empty'");
        gb_value zero = first->result;
        for (call *made = recorded->calls; made < recorded->calls + recorded->count; made++)
            if (returns(recorded, made, zero))
                made->result = GB_NONE;
    }
}

static bool refuse_acknowledgements(const reading *read) {
    static const char *const words[] = {"ok",   "OK",    "true",  "True",
                                        "TRUE", "false", "False", "FALSE"};
    for (size_t i = 0; i < COUNT_OF(words); i++) {
        const call *made = first_unexplained(read->recorded, words[i]);
        const method *called = made ? &read->recorded->type->methods[made->method] : NULL;
        if (called && called->effect != EFFECT_READS)
            return reading_fail(read, made->line,
                                "%s returns the previous value or empty, not '%s'; a store whose "
                                "put returns nothing is --type kv",
                                called->name, words[i]);
    }
    return true;
}

bool reading_settle_results(reading *read) {
    const object_type *type = read->recorded->type;
    if (!read->has_named_result || !type->description_size)
        return true;
    if (!read->empty_was_spelt)
        settle_empty(read);
    return !type->independent_keys || refuse_acknowledgements(read);
}
