#include "history/history.h"

#include <inttypes.h>
#include <stdlib.h>

#include "base/memory.h"
#include "history/names.h"

enum { LONGEST_SHOWN = 60 };

void history_add(history *recorded, call made) {
    if (recorded->count >= recorded->capacity)
        recorded->calls =
            reserve(recorded->calls, &recorded->capacity, recorded->count + 1, sizeof made);
    recorded->calls[recorded->count++] = made;
}

void history_free(history *recorded) {
    free(recorded->calls);
    names_free(recorded->names);
    recorded->calls = NULL;
    recorded->names = NULL;
    recorded->count = recorded->capacity = 0;
}

static const char *value_spelling(const history *recorded, gb_value value, call_text *digits) {
    const char *named = names_spelling(recorded->names, value);
    if (named)
        return named;
    snprintf(digits->text, sizeof digits->text, "%" PRIu64, value);
    return digits->text;
}

const char *argument_spelling(const history *recorded, const call *made, unsigned position,
                              call_text *digits) {
    /* Only the types that no plug-in has can store the empty value. */
    if (made->arguments[position] == GB_NONE && !recorded->type->description_size)
        return "empty";
    return value_spelling(recorded, made->arguments[position], digits);
}

const char *thread_spelling(const history *recorded, uint32_t thread, call_text *digits) {
    bool named = recorded->names && thread >= FIRST_NAMED_THREAD;
    return value_spelling(recorded,
                          named ? FIRST_NAMED_VALUE + thread - FIRST_NAMED_THREAD : thread, digits);
}

const char *result_spelling(const history *recorded, const call *made, call_text *digits) {
    /* Not left to result_text: a call that returned all ones was not blocked. */
    if (made->result != GB_NONE && recorded->type->methods[made->method].result == RESULT_VALUE)
        return value_spelling(recorded, made->result, digits);
    *digits = result_text(recorded->type, made->method, made->result);
    return digits->text;
}

static void append(call_text *out, const char *text) {
    size_t used = strlen(out->text), length = strlen(text);
    /* Of a long string the end is kept, since that is where appends differ. */
    bool cut = length > LONGEST_SHOWN;
    snprintf(out->text + used, sizeof out->text - used, "%s%s", cut ? "..." : "",
             cut ? text + length - (LONGEST_SHOWN - 3) : text);
    for (char *letter = out->text + used; *letter; letter++)
        if ((unsigned char)*letter < ' ' || *letter == '\x7f')
            *letter = '?';
}

call_text history_call_text(const history *recorded, const call *made, bool with_result) {
    const method *called = &recorded->type->methods[made->method];
    call_text out = {""}, digits;
    append(&out, called->name);
    append(&out, "(");
    for (unsigned i = 0; i < method_arity(called); i++) {
        append(&out, i ? ", " : "");
        append(&out, argument_spelling(recorded, made, i, &digits));
    }
    append(&out, ")");
    if (with_result && call_is_pending(made)) {
        append(&out, " never returns");
    } else if (with_result && called->result != RESULT_NOTHING) {
        append(&out, " -> ");
        append(&out, result_spelling(recorded, made, &digits));
    }
    return out;
}
