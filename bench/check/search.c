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

static bool was_visited(search *run, const position *here) {
    fingerprint point = run->placed;
    for (size_t i = 0; i < here->count; i++) {
        point.low = hash_step(point.low, here->words[i]);
        point.high = hash_step(point.high, scramble(here->words[i]));
    }
    return memo_covers(&run->visited, point, run->frames[run->depth].spent, run->calls.placed);
}

static bool within_limits(search *run) {
    uint64_t work = run->calls.work + run->visited.work;
    if (run->task->quota && work > run->task->quota)
        return false;
    if (work >= run->next_clock) {
        run->next_clock = work + WORK_BETWEEN_CLOCKS;
        if (!budget_has_time(run->budget))
            return false;
    }
    /* Arrays double, so allow for twice what is in use. */
    size_t path = run->depth * sizeof(frame) + run->states.count * sizeof(gb_value);
    size_t held = run->frame_capacity * sizeof(frame) + run->states.capacity * sizeof(gb_value);
    return budget_has_memory(run->budget, memo_bytes_needed(&run->visited) +
                                              run->task->spec->bytes +
                                              (2 * path > held ? 2 * path : held));
}

static void advance(search *run, search_move move) {
    const frontier_node *node = &run->calls.nodes[move.member];
    run->frames = reserve(run->frames, &run->frame_capacity, run->depth + 2, sizeof(frame));
    run->frames[run->depth].move = move;
    frame next = run->frames[run->depth];
    if (!node->only_reads) {
        const spec_state *state = &run->task->spec->next;
        next.offset += next.words;
        next.words = (uint32_t)state->count;
        spec_state_resize(&run->states, next.offset + next.words);
        memcpy(run->states.words + next.offset, state->words, next.words * sizeof(gb_value));
    }
    if (frontier_uses_up(&run->calls, move)) {
        frontier_place(&run->calls, move.member);
        if (call_is_pending(node->made))
            next.spent = memo_spend(&run->visited, next.spent, move.member);
        else
            fingerprint_toggle(&run->placed, move.member);
    }
    next.move.member = NO_MEMBER;
    run->frames[++run->depth] = next;
}

/* Goes back to the last point that had a choice; false if there is none. */
static bool retreat(search *run) {
    while (run->depth) {
        uint32_t member = run->frames[--run->depth].move.member;
        const frontier_node *node = &run->calls.nodes[member];
        if (run->calls.placed[member] && !call_is_pending(node->made))
            fingerprint_toggle(&run->placed, member);
        if (run->calls.placed[member])
            frontier_restore(&run->calls, member);
        if (!node->only_reads)
            return true;
    }
    return false;
}

static search_move choose(search *run, const position *here) {
    search_move tried = run->frames[run->depth].move;
    if (tried.member == NO_MEMBER) {
        uint32_t read = frontier_fitting_read(&run->calls, here);
        if (read != NO_MEMBER || was_visited(run, here))
            return (search_move){read, 0};
    }
    return frontier_next_move(&run->calls, here, tried);
}

static verdict explore(search *run, uint64_t *furthest) {
    uint64_t goal = run->task->goal ? run->task->goal : CALL_PENDING;
    for (;;) {
        const frame *top = &run->frames[run->depth];
        position here = {run->states.words + top->offset, top->words,
                         frontier_deadline(&run->calls)};
        if (here.deadline >= goal)
            return VERDICT_HOLDS;
        if (!within_limits(run))
            return VERDICT_INCONCLUSIVE;
        *furthest = here.deadline > *furthest ? here.deadline : *furthest;
        search_move move = choose(run, &here);
        if (move.member != NO_MEMBER)
            advance(run, move);
        else if (!retreat(run))
            return VERDICT_VIOLATED;
    }
}

verdict search_run(const search_task *task, check_budget *budget, search_outcome *outcome) {
    const spec_state *initial = task->initial ? task->initial : &task->spec->initial;
    search run = {.task = task,
                  .budget = budget,
                  .calls = frontier_create(task),
                  .frames = allocate_large(task->count + 2, sizeof(frame)),
                  .frame_capacity = task->count + 2,
                  .next_clock = WORK_BETWEEN_CLOCKS};
    spec_state_copy(&run.states, initial->words, initial->count);
    run.frames[0] = (frame){.words = (uint32_t)initial->count, .move.member = NO_MEMBER};
    outcome->furthest = 0;
    verdict found = explore(&run, &outcome->furthest);
    if (found == VERDICT_HOLDS && outcome->wants_path) {
        outcome->path = allocate(run.depth, sizeof *outcome->path);
        outcome->path_length = run.depth;
        for (size_t i = 0; i < run.depth; i++)
            outcome->path[i] = run.frames[i].move;
    }
    frontier_free(&run.calls);
    memo_free(&run.visited);
    free(run.frames);
    free(run.states.words);
    return found;
}
