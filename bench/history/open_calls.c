#include "history/open_calls.h"

#include <stdlib.h>

#include "base/memory.h"

enum { MOST_OPEN_CALLS = 1000000 };

static uint32_t *slot_of(open_calls *open, span caller) {
    size_t index = names_intern(&open->callers, caller) - FIRST_NAMED_VALUE;
    if (index == open->caller_count) {
        open->slot_of = reserve(open->slot_of, &open->caller_capacity, ++open->caller_count,
                                sizeof *open->slot_of);
        open->slot_of[index] = 0;
    }
    return &open->slot_of[index];
}

written_call *open_calls_find(open_calls *open, span caller) {
    uint32_t slot = *slot_of(open, caller);
    return slot ? &open->slots[slot - 1] : NULL;
}

bool open_calls_start(open_calls *open, reading *read, span caller, written_call written) {
    uint32_t *slot = slot_of(open, caller);
    if (*slot)
        return reading_fail(read, written.line,
                            "%.*s calls again before its call on line %u has returned",
                            SPAN_SHOWN(caller), open->slots[*slot - 1].line);
    if (open->first_free) {
        *slot = open->first_free;
        open->first_free = open->slots[*slot - 1].thread;
    } else if (open->slot_count == MOST_OPEN_CALLS) {
        return reading_fail(read, written.line, "more than %d calls under way at once, the limit",
                            MOST_OPEN_CALLS);
    } else {
        open->slots =
            reserve(open->slots, &open->slot_capacity, ++open->slot_count, sizeof written);
        *slot = (uint32_t)open->slot_count;
    }
    written.start = ++open->clock;
    written.end = CALL_PENDING;
    open->slots[*slot - 1] = written;
    return true;
}

static bool add_call(open_calls *open, reading *read, written_call *written) {
    return read->is_jepsen && span_is(written->method, "drain")
               ? drains_add(&open->drained, read, *written, &open->clock)
               : reading_add(read, written);
}

bool open_calls_finish(open_calls *open, reading *read, span caller, size_t line) {
    uint32_t *slot = slot_of(open, caller);
    written_call written = open->slots[*slot - 1];
    open->slots[*slot - 1] = (written_call){.thread = open->first_free};
    open->first_free = *slot;
    *slot = 0;
    written.return_line = (uint32_t)line;
    if (line)
        written.end = ++open->clock;
    return add_call(open, read, &written);
}

span open_calls_keep(open_calls *open, char *text) {
    open->kept = reserve(open->kept, &open->kept_capacity, open->kept_count + 1, sizeof text);
    open->kept[open->kept_count++] = text;
    return span_of(text);
}

bool open_calls_close(open_calls *open, reading *read, bool good) {
    for (size_t i = 0; i < open->slot_count && good; i++)
        good = !open->slots[i].line || add_call(open, read, &open->slots[i]);
    good = drains_close(&open->drained, read, good);
    while (open->kept_count)
        free(open->kept[--open->kept_count]);
    free(open->kept);
    names_free(open->callers);
    free(open->slot_of);
    free(open->slots);
    return good;
}
