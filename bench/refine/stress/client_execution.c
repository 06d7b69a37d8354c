#include "refine/stress/client_execution.h"

#include <string.h>

#include "base/audit.h"
#include "base/memory.h"
#include "refine/callers.h"
#include "refine/finding.h"

enum { CALLS_APART = 2 };

client_execution client_execution_create(const object *target, size_t longest) {
    client_execution played = {.target = target,
                               .room = longest + (size_t)(PART_SUFFIX + 1) * CALLS_APART};
    played.calls = allocate_shared(2 * played.room * sizeof *played.calls);
    played.gathered = played.calls + played.room;
    return played;
}

void client_execution_free(client_execution *played) {
    free_shared(played->calls, 2 * played->room * sizeof *played->calls);
}

static void place_part(client_execution *played, unsigned part) {
    played->first_of_part[part] = played->length;
    for (unsigned i = 0; i < played->client.count; i++)
        if (played->client.calls[i].part == part)
            played->length += program_rounds_of(&played->client.calls[i]);
    played->length += CALLS_APART;
}

void client_execution_prepare(client_execution *played, const program *client) {
    played->client = *client;
    played->config = program_config(client);
    for (unsigned i = 0; i < client->count; i++)
        played->callers[i] = (uint8_t)program_caller(client, played->target, i);
    played->length = 0;
    place_part(played, PART_PREFIX);
    for (unsigned thread = 0; thread < client->threads; thread++)
        place_part(played, thread);
    place_part(played, PART_SUFFIX);
    assert(played->length <= played->room);
}

void client_execution_copy(client_execution *copy, const client_execution *played) {
    client_execution_prepare(copy, &played->client);
    memcpy(copy->calls, played->calls, played->length * sizeof *played->calls);
}

typedef struct {
    worker *self;
    client_execution *played;
    program_walk walk;
    call *entry;
} cursor;

static bool next_is_nested(const cursor *at) {
    const program *client = &at->played->client;
    return at->walk.index + 1 < client->count && client->calls[at->walk.index + 1].nested;
}

static void run_nested_calls(void *context) {
    for (cursor *at = context; next_is_nested(at) && program_walk_next(&at->walk);)
        worker_call(at->self, &at->walk.made, at->entry++, NULL, NULL);
}

/* Each stretch of calls by one thread is a turn, from `turn` on. Returns the turn after the last.
 */
static unsigned run_part(worker *self, client_execution *played, unsigned part, unsigned turn) {
    cursor at = {self, played, program_walk_part(&played->client, part),
                 played->calls + played->first_of_part[part]};
    bool takes_turns = !part_is_thread(part), holds_turn = false;
    for (int caller = -1; program_walk_next(&at.walk);) {
        if (takes_turns && played->callers[at.walk.index] != caller) {
            if (holds_turn)
                worker_end_turn(self);
            caller = played->callers[at.walk.index];
            holds_turn = (unsigned)caller == self->thread;
            if (holds_turn)
                worker_await_turn(self, turn);
            turn++;
        }
        call *entry = at.entry++;
        if (takes_turns && !holds_turn)
            continue;
        if (played->client.calls[at.walk.index].restarts)
            worker_restart(self);
        operation made = at.walk.made;
        worker_call(self, &made, entry, next_is_nested(&at) ? run_nested_calls : NULL, &at);
    }
    if (holds_turn)
        worker_end_turn(self);
    return turn;
}

static bool calls_in_suffix(const client_execution *played, unsigned thread) {
    for (unsigned i = 0; i < played->client.count; i++)
        if (played->client.calls[i].part == PART_SUFFIX && played->callers[i] == thread)
            return true;
    return false;
}

static void work(worker *self, void *context) {
    client_execution *played = context;
    unsigned threads = played->config.threads, turn = run_part(self, played, PART_PREFIX, 0);
    if (turn) { /* so that the thread which ended the prefix has no head start */
        worker_await_turn(self, turn);
        worker_end_turn(self);
        worker_await_turn(self, turn += threads);
    }
    if (self->thread < played->client.threads)
        run_part(self, played, self->thread, 0);
    if (!calls_in_suffix(played, self->thread))
        worker_stop(self);
    worker_end_turn(self);
    run_part(self, played, PART_SUFFIX, turn + threads);
}

bool client_execution_start(client_execution *played, crew *team) {
    memset(played->calls, 0, played->length * sizeof *played->calls);
    if (!crew_open(team, &played->config))
        return false;
    crew_run(team, work, played);
    return true;
}

history client_execution_history(client_execution *played) {
    size_t count = 0;
    for (size_t i = 0; i < played->length; i++)
        if (played->calls[i].start)
            played->gathered[count++] = played->calls[i];
    return history_of(played->target, played->config, played->gathered, count);
}
