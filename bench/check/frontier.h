/* The calls that a search has yet to place, and which of them are worth placing next. */
#pragma once

#include "check/search_task.h"

#define NO_MEMBER UINT32_MAX

typedef struct {
    const call *made;
    uint32_t next, previous;
    uint32_t twin; /* of a pending call: the last identical one before it */
    bool only_reads, excused;
} frontier_node;

typedef struct {
    const search_task *task;
    const uint64_t *predecessors;
    frontier_node *nodes;        /* one per member, then the heads of two rings by rising start */
    uint32_t completed, pending; /* those heads */
    bool *placed;
    uint64_t waiting; /* with `predecessors`: a bit per completed call not yet placed */
    uint64_t work;
} frontier;

/* A state, and the time by which the next call must take effect. */
typedef struct {
    const gb_value *words;
    size_t count;
    uint64_t deadline;
} position;

frontier frontier_create(const search_task *task);
void frontier_free(frontier *calls);

/* False if the call may be made again after the move. */
bool frontier_uses_up(const frontier *calls, search_move move);

/* Undo in reverse order. */
void frontier_place(frontier *calls, uint32_t member);
void frontier_restore(frontier *calls, uint32_t member);

/* CALL_PENDING once every completed call is placed. */
uint64_t frontier_deadline(frontier *calls);

/* A read that fits here, or NO_MEMBER. Placing it at once loses no order. */
uint32_t frontier_fitting_read(frontier *calls, const position *here);

/* The move to try after `tried`, whose member is NO_MEMBER at first and when none is left. The
 * specification's `next` is the state it leads to. */
search_move frontier_next_move(frontier *calls, const position *here, search_move tried);
