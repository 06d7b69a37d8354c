#include "history/decimal_times.h"

#include <stdlib.h>

#include "base/memory.h"

enum { FRACTION_DIGITS = 19 };

bool decimal_time_read(span text, decimal_time *out) {
    *out = (decimal_time){.negative = span_starts_with(text, "-")};
    text = span_after(text, out->negative || span_starts_with(text, "+"));
    const char *point = memchr(text.text, '.', text.length);
    if (point) {
        span fraction = span_between(point + 1, text.text + text.length);
        if (fraction.length > FRACTION_DIGITS || !span_to_number(fraction, &out->fraction))
            return false;
        for (size_t digits = fraction.length; digits < FRACTION_DIGITS; digits++)
            out->fraction *= 10;
        text = span_between(text.text, point);
    }
    if (!span_to_number(text, &out->whole))
        return false;
    out->negative &= out->whole || out->fraction;
    return true;
}

int decimal_time_compare(const decimal_time *left, const decimal_time *right) {
    if (left->negative != right->negative)
        return left->negative ? -1 : 1;
    int larger = (left->whole > right->whole) - (left->whole < right->whole);
    if (!larger)
        larger = (left->fraction > right->fraction) - (left->fraction < right->fraction);
    return left->negative ? -larger : larger;
}

static void add_time(decimal_times *times, decimal_time time, size_t place) {
    time.place = (uint32_t)place;
    APPEND(times, items, time);
}

static void add_calls_so_far(decimal_times *times, const history *recorded) {
    for (size_t i = 0; i < recorded->count; i++) {
        const call *made = &recorded->calls[i];
        add_time(times, (decimal_time){.whole = made->start}, 2 * i);
        if (!call_is_pending(made))
            add_time(times, (decimal_time){.whole = made->end}, 2 * i + 1);
    }
}

void decimal_times_add(decimal_times *times, const history *recorded, const decimal_time *start,
                       const decimal_time *end) {
    if (!times->count)
        add_calls_so_far(times, recorded);
    add_time(times, *start, 2 * recorded->count);
    if (end)
        add_time(times, *end, 2 * recorded->count + 1);
}

static int by_time(const void *left, const void *right) {
    return decimal_time_compare(left, right);
}

void decimal_times_rank(decimal_times *times, history *recorded) {
    if (!times->count)
        return;
    qsort(times->items, times->count, sizeof *times->items, by_time);
    uint64_t rank = 0;
    for (size_t i = 0; i < times->count; i++) {
        const decimal_time *time = &times->items[i];
        rank += i && decimal_time_compare(time - 1, time);
        call *made = &recorded->calls[time->place / 2];
        *(time->place % 2 ? &made->end : &made->start) = rank;
    }
}
