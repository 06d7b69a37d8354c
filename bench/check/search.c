/* Depth-first search over the orders of calls that never visits a point twice. It keeps its own
 * stack, since an order may be millions of calls long. */
#include "check/search.h"

#include <stdlib.h>
#include <string.h>

#include "base/large.h"
#include "base/memory.h"
#include "base/random.h"
#include "check/frontier.h"
#include "check/memo.h"

enum { WORK_BETWEEN_CLOCKS = 1 << 16 };

/* A point on the current path, and the move being tried from it. */
typedef struct {
    size_t offset; /* of its state in `states` */
    uint32_t words, spent;
    search_move move;
} frame;

typedef struct {
    const search_task *task;
    check_budget *budget;
    frontier calls;
    memo visited;
    fingerprint placed; /* of the completed calls on the path */
    frame *frames;
    size_t depth, frame_capacity;
    spec_state states;
    uint64_t next_clock;
} search;

static bool was_visited(search *walk, const position *here) {
    fingerprint point = walk->placed;
    for (size_t i = 0; i < here->count; i++) {
        point.low = hash_step(point.low, here->words[i]);
        point.high = hash_step(point.high, scramble(here->words[i]));
    }
    return memo_covers(&walk->visited, point, walk->frames[walk->depth].spent, walk->calls.placed);
}

static bool within_limits(search *walk) {
    uint64_t work = walk->calls.work + walk->visited.work;
    if (walk->task->quota && work > walk->task->quota)
        return false;
    if (work >= walk->next_clock) {
        walk->next_clock = work + WORK_BETWEEN_CLOCKS;
        if (!budget_has_time(walk->budget))
            return false;
    }
    /* Arrays double, so allow for twice what is in use. */
    size_t path = walk->depth * sizeof(frame) + walk->states.count * sizeof(gb_value);
    size_t held = walk->frame_capacity * sizeof(frame) + walk->states.capacity * sizeof(gb_value);
    return budget_has_memory(walk->budget, memo_bytes_needed(&walk->visited) +
                                               walk->task->spec->bytes +
                                               (2 * path > held ? 2 * path : held));
}

static void advance(search *walk, search_move move) {
    const frontier_node *node = &walk->calls.nodes[move.member];
    walk->frames = reserve(walk->frames, &walk->frame_capacity, walk->depth + 2, sizeof(frame));
    walk->frames[walk->depth].move = move;
    frame next = walk->frames[walk->depth];
    if (!node->only_reads) {
        const spec_state *state = &walk->task->spec->next;
        next.offset += next.words;
        next.words = (uint32_t)state->count;
        spec_state_resize(&walk->states, next.offset + next.words);
        memcpy(walk->states.words + next.offset, state->words, next.words * sizeof(gb_value));
    }
    if (frontier_uses_up(&walk->calls, move)) {
        frontier_place(&walk->calls, move.member);
        if (call_is_pending(node->made))
            next.spent = memo_spend(&walk->visited, next.spent, move.member);
        else
            fingerprint_toggle(&walk->placed, move.member);
    }
    next.move.member = NO_MEMBER;
    walk->frames[++walk->depth] = next;
}

/* Goes back to the last point that had a choice; false if there is none. */
static bool retreat(search *walk) {
    while (walk->depth) {
        uint32_t member = walk->frames[--walk->depth].move.member;
        const frontier_node *node = &walk->calls.nodes[member];
        if (walk->calls.placed[member] && !call_is_pending(node->made))
            fingerprint_toggle(&walk->placed, member);
        if (walk->calls.placed[member])
            frontier_restore(&walk->calls, member);
        if (!node->only_reads)
            return true;
    }
    return false;
}

static search_move choose(search *walk, const position *here) {
    search_move tried = walk->frames[walk->depth].move;
    if (tried.member == NO_MEMBER) {
        uint32_t read = frontier_fitting_read(&walk->calls, here);
        if (read != NO_MEMBER || was_visited(walk, here))
            return (search_move){read, 0};
    }
    return frontier_next_move(&walk->calls, here, tried);
}

static verdict explore(search *walk, uint64_t *furthest) {
    uint64_t goal = walk->task->goal ? walk->task->goal : CALL_PENDING;
    for (;;) {
        const frame *top = &walk->frames[walk->depth];
        position here = {walk->states.words + top->offset, top->words,
                         frontier_deadline(&walk->calls)};
        if (here.deadline >= goal)
            return VERDICT_HOLDS;
        if (!within_limits(walk))
            return VERDICT_INCONCLUSIVE;
        *furthest = here.deadline > *furthest ? here.deadline : *furthest;
        search_move move = choose(walk, &here);
        if (move.member != NO_MEMBER)
            advance(walk, move);
        else if (!retreat(walk))
            return VERDICT_VIOLATED;
    }
}

verdict search_run(const search_task *task, check_budget *budget, search_outcome *outcome) {
    const spec_state *initial = task->initial ? task->initial : &task->spec->initial;
    search walk = {.task = task,
                   .budget = budget,
                   .calls = frontier_create(task),
                   .frames = allocate_large(task->count + 2, sizeof(frame)),
                   .frame_capacity = task->count + 2,
                   .next_clock = WORK_BETWEEN_CLOCKS};
    spec_state_copy(&walk.states, initial->words, initial->count);
    walk.frames[0] = (frame){.words = (uint32_t)initial->count, .move.member = NO_MEMBER};
    outcome->furthest = 0;
    verdict found = explore(&walk, &outcome->furthest);
    if (found == VERDICT_HOLDS && outcome->wants_path) {
        outcome->path = allocate(walk.depth, sizeof *outcome->path);
        outcome->path_length = walk.depth;
        for (size_t i = 0; i < walk.depth; i++)
            outcome->path[i] = walk.frames[i].move;
    }
    frontier_free(&walk.calls);
    memo_free(&walk.visited);
    free(walk.frames);
    free(walk.states.words);
    return found;
}
