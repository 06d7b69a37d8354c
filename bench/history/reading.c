#include "history/reading.h"

#include <stdarg.h>

#include "base/large.h"

/* A call, its share of a monitor's arrays, and room to spare. */
enum { BYTES_PER_CALL = 200, FEW_CALLS = 1 << 16 };

void reading_complain(const reading *read, size_t line, const char *format, ...) {
    failure cause;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause.text, sizeof cause.text, format, arguments);
    va_end(arguments);
    for (char *letter = cause.text; *letter; letter++)
        if ((unsigned char)*letter < ' ')
            *letter = ' ';
    failure_set(read->why, "%s:%zu: %s", read->name, line, cause.text);
}

void reading_assume(const reading *read, size_t line, const char *assumption) {
    read->file->assumption = assumption;
    read->file->assumption_line = line;
}

uint32_t reading_thread(reading *read, span name) {
    uint64_t number;
    if (span_to_number(name, &number) && number < MOST_NUMBERED_THREADS)
        return (uint32_t)number;
    if (!name.length || read->surveying)
        return NO_THREAD;
    return thread_named(&read->recorded->names, name);
}

size_t most_calls(size_t wanted) {
    size_t most = wanted < HISTORY_MAX_CALLS ? wanted : HISTORY_MAX_CALLS;
    if (most > FEW_CALLS && most > memory_ceiling() / BYTES_PER_CALL)
        most = memory_ceiling() / BYTES_PER_CALL;
    return most;
}

bool reading_add(reading *read, written_call *written) {
    read->calls_seen++;
    if (read->surveying && read->options->unstated_type) {
        read->recorded->type = read->options->unstated_type;
        read->settled = true;
        return false;
    }
    read->file->has_returns |=
        written->line && !written->had_no_effect && written->end != CALL_PENDING;
    if (read->surveying)
        return survey_call(read, written);
    history *recorded = read->recorded;
    call made = {.start = written->start,
                 .end = written->end,
                 .thread = written->thread,
                 .line = written->line,
                 .return_line = written->return_line};
    if (!reading_method(read, written, &made.method))
        return false;
    if (written->had_no_effect)
        return true;
    if (!reading_values(read, written, &made))
        return false;
    if (recorded->count >= FEW_CALLS && recorded->count >= read->call_limit)
        return reading_fail(read, made.line, "more than %zu calls, the limit%s", recorded->count,
                            recorded->count < HISTORY_MAX_CALLS ? " for the memory here" : "");
    history_add(recorded, made);
    return true;
}
