/* A value can be first in the queue if no other was enqueued before it, and no other was seen at
 * the front before it left. Such values are taken away until none is left or none qualifies. */
#include <stdlib.h>

#include "base/audit.h"
#include "base/memory.h"
#include "base/order.h"
#include "check/peeks.h"

enum { CAN_ENTER = 1, CAN_LEAVE = 2, GONE = CAN_ENTER | CAN_LEAVE };

typedef struct {
    const lifetime *values;
    size_t count, gone;
    uint8_t *marks;
    uint64_t *seen_by; /* when each value has surely been at the front */
    uint32_t *by_entry, *by_exit, *by_sight;
    size_t entered, left;           /* how far by_entry and by_exit are marked */
    size_t oldest, seen, seen_next; /* the first that remain in `values`, and two in by_sight */
} line_up;

static bool mark(line_up *line, uint32_t value, uint8_t ability) {
    if (line->marks[value] & ability)
        return false;
    line->marks[value] |= ability;
    line->gone += line->marks[value] == GONE;
    return true;
}

static size_t first_remaining(const line_up *line, size_t from) {
    while (from < line->count && line->marks[line->by_sight[from]] == GONE)
        from++;
    return from;
}

static uint64_t sighting(const line_up *line, size_t place) {
    return place < line->count ? line->seen_by[line->by_sight[place]] : NEVER;
}

/* False if it is stuck. */
static bool advance(line_up *line) {
    assert(line->gone < line->count);
    const lifetime *values = line->values;
    while (line->marks[line->oldest] == GONE)
        line->oldest++;
    line->seen = first_remaining(line, line->seen);
    line->seen_next =
        first_remaining(line, line->seen_next > line->seen ? line->seen_next : line->seen + 1);
    /* A value's own sighting does not hold it back. */
    uint32_t soonest = line->by_sight[line->seen];
    bool moved = values[soonest].take_start <= sighting(line, line->seen_next) &&
                 mark(line, soonest, CAN_LEAVE);
    while (line->entered < line->count &&
           values[line->by_entry[line->entered]].add_start <= values[line->oldest].add_end)
        moved |= mark(line, line->by_entry[line->entered++], CAN_ENTER);
    while (line->left < line->count &&
           values[line->by_exit[line->left]].take_start <= sighting(line, line->seen))
        moved |= mark(line, line->by_exit[line->left++], CAN_LEAVE);
    return moved;
}

static uint64_t *first_sightings(const lifetimes *part, const uint32_t *next_peek) {
    uint64_t *seen_by = allocate(part->count, sizeof *seen_by);
    for (size_t i = 0; i < part->count; i++) {
        seen_by[i] = part->values[i].take_end;
        for (uint32_t at = next_peek[part->values[i].add]; at != NO_CALL; at = next_peek[at])
            if (part->recorded->calls[at].end < seen_by[i])
                seen_by[i] = part->recorded->calls[at].end;
    }
    return seen_by;
}

verdict peeked_queue_order(const lifetimes *part, const uint32_t *next_peek, check_budget *budget) {
    (void)budget;
    line_up line = {.values = part->values,
                    .count = part->count,
                    .marks = allocate(part->count, 1),
                    .seen_by = first_sightings(part, next_peek),
                    .by_entry = order_by(&part->values->add_start, sizeof(lifetime), part->count),
                    .by_exit = order_by(&part->values->take_start, sizeof(lifetime), part->count)};
    line.by_sight = order_by(line.seen_by, sizeof *line.seen_by, line.count);
    for (bool moved = true; moved && line.gone < line.count;)
        moved = advance(&line);
    free(line.marks);
    free(line.seen_by);
    free(line.by_entry);
    free(line.by_exit);
    free(line.by_sight);
    return line.gone == line.count ? VERDICT_HOLDS : VERDICT_VIOLATED;
}
