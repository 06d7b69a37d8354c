/* fastlin's format: "METHOD VALUE START END" on each line. */
#include "history/reading.h"

/* Here a call that ends as another starts comes before it. So each instant becomes three: for the
 * calls that end, those that take no time, and those that start. */
enum { PHASES = 3, MOST_DIGITS = 19 };
#define LATEST_TIME (UINT64_MAX / PHASES - 1)

/* Most of a file is times, so they are read in one pass. What follows a line is never a digit. */
static inline bool take_time(span *rest, uint64_t *time) {
    const char *at = rest->text, *end = at + rest->length;
    while (at < end && is_blank(*at))
        at++;
    const char *first = at;
    uint64_t total = 0;
    for (uint64_t digit; (digit = (unsigned char)*at - (uint64_t)'0') <= 9; at++)
        total = total * 10 + digit;
    *rest = span_between(at, end);
    *time = total;
    return at > first && at - first <= MOST_DIGITS && total <= LATEST_TIME;
}

static bool read_line(reading *read, span line, size_t number, bool of_a_set) {
    span rest = line;
    written_call written = {.method = span_take_word(&rest),
                            .result = span_of(""),
                            .thread = NO_THREAD,
                            .line = (uint32_t)number,
                            .argument_or_result = true};
    written.argument = span_take_word(&rest);
    uint64_t start, end;
    if (!take_time(&rest, &start) || !take_time(&rest, &end) ||
        (rest.length && span_trimmed(rest).text[0] != '#'))
        return reading_fail(
            read, number,
            "expected METHOD VALUE START END, parted by blanks and with whole times, not '%.*s'",
            SPAN_SHOWN(line));
    if (end < start)
        return reading_fail(read, number, "the call ends before it starts");
    written.start = PHASES * start + (start < end ? 2 : 1);
    written.end = PHASES * end + (start < end ? 0 : 1);
    const size_t stem = strlen("contains");
    if (written.method.length > stem && span_starts_with(written.method, "contains_")) {
        written.result = span_after(written.method, stem + 1);
        written.method.length = stem;
    } else if (of_a_set) { /* whose additions and removals all succeeded */
        written.result = span_of(span_is(written.method, "contains") ? "" : "true");
    }
    return reading_add(read, &written);
}

bool read_interval_log(reading *read) {
    read->minus_one_is_empty = true;
    const object_type *type = read->recorded->type;
    bool of_a_set = type && type->independent_keys && type->methods[0].result == RESULT_BOOL;
    span rest = read->text, line;
    for (size_t number = read->line - 1; take_line(&rest, &number, &line);)
        if (!read_line(read, line, number, of_a_set))
            return false;
    return true;
}
