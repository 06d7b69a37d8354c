/* A history's calls as sequence_search.c wants them: by what they do, and linked in rings from
 * which they can be taken out and put back. */
#pragma once

#include "history/history.h"

typedef struct {
    /* Values are added at the back. Bit i says that method i takes or reads at the front. */
    unsigned at_front;
    /* Follows only how many values are held. That allows more orders, and is always quick. */
    bool counts_only;
} sequence_rules;

typedef enum {
    STEP_ADD,
    STEP_TAKE,
    STEP_CLOSE,
    STEP_PEEK,
    STEP_COUNT, /* finds `value` values held: a size, a refusal, or an empty removal or peek */
} step_kind;

enum { BY_START, BY_LEAVING, RING_ORDERS };
enum { COMPLETED, PENDING, RING_HEADS };

typedef struct {
    uint64_t start, end;
    gb_value value;
    /* Of an addition: its value surely leaves no sooner than the one, and by the other. */
    uint64_t leaves_from, leaves_by;
    struct {
        uint32_t next, previous;
    } links[RING_ORDERS];
    uint32_t index; /* in the history */
    uint8_t kind;
    bool at_front, is_eager;
    bool needs_closed, or_closed; /* of a STEP_COUNT, in a container that can be closed */
} sequence_call;

typedef struct {
    /* The heads of the rings, then the calls. Each call is in one of the two rings BY_START. An
     * addition whose value surely leaves is also in the ring BY_LEAVING that starts at COMPLETED.
     */
    sequence_call *nodes;
    size_t end, additions; /* `end` is the number of nodes */
    bool all_take_front, all_take_back;
} sequence_calls;

sequence_calls sequence_calls_of(const history *recorded, sequence_rules rules);

/* Undo in reverse order. */
static inline void sequence_call_set_placed(sequence_call *nodes, uint32_t at, bool placed) {
    for (unsigned order = 0; order < RING_ORDERS; order++) {
        uint32_t next = nodes[at].links[order].next, previous = nodes[at].links[order].previous;
        nodes[previous].links[order].next = placed ? next : at;
        nodes[next].links[order].previous = placed ? previous : at;
    }
}
