#include "refine/stress/program_run.h"

#include <assert.h>
#include <string.h>

#include "base/memory.h"
#include "refine/callers.h"
#include "refine/finding.h"

enum { CALLS_APART = 2 };

program_run program_run_create(const object *target, size_t longest) {
    program_run run = {.target = target, .room = longest + (size_t)(PART_SUFFIX + 1) * CALLS_APART};
    run.calls = allocate_shared(2 * run.room * sizeof *run.calls);
    run.gathered = run.calls + run.room;
    return run;
}

void program_run_free(program_run *run) {
    free_shared(run->calls, 2 * run->room * sizeof *run->calls);
}

static void place_part(program_run *run, unsigned part) {
    run->first_of_part[part] = run->length;
    for (unsigned i = 0; i < run->client.count; i++)
        if (run->client.calls[i].part == part)
            run->length += program_rounds_of(&run->client.calls[i]);
    run->length += CALLS_APART;
}

void program_run_prepare(program_run *run, const program *client) {
    run->client = *client;
    run->config = program_config(client);
    for (unsigned i = 0; i < client->count; i++)
        run->callers[i] = (uint8_t)program_caller(client, run->target, i);
    run->length = 0;
    place_part(run, PART_PREFIX);
    for (unsigned thread = 0; thread < client->threads; thread++)
        place_part(run, thread);
    place_part(run, PART_SUFFIX);
    assert(run->length <= run->room);
}

void program_run_copy(program_run *copy, const program_run *run) {
    program_run_prepare(copy, &run->client);
    memcpy(copy->calls, run->calls, run->length * sizeof *run->calls);
}

typedef struct {
    worker *self;
    program_run *run;
    program_walk walk;
    call *entry;
} cursor;

static bool next_is_nested(const cursor *at) {
    const program *client = &at->run->client;
    return at->walk.index + 1 < client->count && client->calls[at->walk.index + 1].nested;
}

static void run_nested_calls(void *context) {
    for (cursor *at = context; next_is_nested(at) && program_walk_next(&at->walk);)
        worker_call(at->self, &at->walk.made, at->entry++, NULL, NULL);
}

/* Each stretch of calls by one thread is a turn, from `turn` on. Returns the turn after the last.
 */
static unsigned run_part(worker *self, program_run *run, unsigned part, unsigned turn) {
    cursor at = {self, run, program_walk_part(&run->client, part),
                 run->calls + run->first_of_part[part]};
    bool takes_turns = !part_is_thread(part), holds_turn = false;
    for (int caller = -1; program_walk_next(&at.walk);) {
        if (takes_turns && run->callers[at.walk.index] != caller) {
            if (holds_turn)
                worker_end_turn(self);
            caller = run->callers[at.walk.index];
            holds_turn = (unsigned)caller == self->thread;
            if (holds_turn)
                worker_await_turn(self, turn);
            turn++;
        }
        call *entry = at.entry++;
        if (takes_turns && !holds_turn)
            continue;
        if (run->client.calls[at.walk.index].restarts)
            worker_restart(self);
        operation made = at.walk.made;
        worker_call(self, &made, entry, next_is_nested(&at) ? run_nested_calls : NULL, &at);
    }
    if (holds_turn)
        worker_end_turn(self);
    return turn;
}

static bool calls_in_suffix(const program_run *run, unsigned thread) {
    for (unsigned i = 0; i < run->client.count; i++)
        if (run->client.calls[i].part == PART_SUFFIX && run->callers[i] == thread)
            return true;
    return false;
}

static void work(worker *self, void *context) {
    program_run *run = context;
    unsigned threads = run->config.threads, turn = run_part(self, run, PART_PREFIX, 0);
    if (turn) { /* so that the thread which ended the prefix has no head start */
        worker_await_turn(self, turn);
        worker_end_turn(self);
        worker_await_turn(self, turn += threads);
    }
    if (self->thread < run->client.threads)
        run_part(self, run, self->thread, 0);
    if (!calls_in_suffix(run, self->thread))
        worker_stop(self);
    worker_end_turn(self);
    run_part(self, run, PART_SUFFIX, turn + threads);
}

bool program_run_start(program_run *run, crew *team) {
    memset(run->calls, 0, run->length * sizeof *run->calls);
    if (!crew_open(team, &run->config))
        return false;
    crew_run(team, work, run);
    return true;
}

history program_run_history(program_run *run) {
    size_t count = 0;
    for (size_t i = 0; i < run->length; i++)
        if (run->calls[i].start)
            run->gathered[count++] = run->calls[i];
    return history_of(run->target, run->config, run->gathered, count);
}
