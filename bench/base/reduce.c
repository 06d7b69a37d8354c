#include "base/reduce.h"

static bool may_go_on(const reducible *items) {
    return !items->may_go_on || items->may_go_on(items->context);
}

static size_t group_start(const reducible *items, size_t index) {
    return items->group_start ? items->group_start(items->context, index) : index;
}

static bool drop_chunks(const reducible *items, size_t chunk) {
    bool dropped = false;
    for (size_t end = items->length(items->context); end > 0 && may_go_on(items);) {
        size_t first = group_start(items, end > chunk ? end - chunk : 0);
        dropped |= items->drop(items->context, first, end);
        size_t length = items->length(items->context);
        end = first < length ? first : length;
    }
    return dropped;
}

static bool drop_neighbours(const reducible *items) {
    bool dropped = false;
    for (size_t end = items->length(items->context); end >= 2 && may_go_on(items); end--) {
        if (end > items->length(items->context) || group_start(items, end) != end)
            continue;
        dropped |= items->drop(items->context, group_start(items, end - 2), end);
    }
    return dropped;
}

bool reduce_sequence(const reducible *items) {
    bool dropped = false;
    for (size_t chunk = items->length(items->context) / 2; chunk > 1; chunk /= 2)
        dropped |= drop_chunks(items, chunk);
    while (drop_chunks(items, 1) || drop_neighbours(items))
        dropped = true;
    return dropped;
}

/* A failure past a threshold yields to bisection. One that comes round with a period does not, but
 * periods are mostly powers of two, so what is left over from each of those is tried first. */
bool reduce_count(uint64_t count, bool (*lower)(void *context, uint64_t count), void *context) {
    uint64_t least = count, tried = 0;
    for (uint64_t period = 1; period < count && least == count; period *= 2) {
        uint64_t rest = (count - 1) % period + 1;
        if (rest != tried && lower(context, rest))
            least = rest;
        tried = rest;
    }
    if (least > 1 && lower(context, least - 1)) {
        least--;
        for (uint64_t too_few = 0; too_few + 1 < least;) {
            uint64_t middle = too_few + (least - too_few) / 2;
            if (lower(context, middle))
                least = middle;
            else
                too_few = middle;
        }
    }
    return least < count;
}
