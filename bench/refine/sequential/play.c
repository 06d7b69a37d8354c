#include <stdlib.h>

#include "base/clock.h"
#include "base/memory.h"
#include "check/conditions/search.h"
#include "refine/finding.h"
#include "refine/methods.h"
#include "refine/sequential/script.h"

enum { CALLS_BETWEEN_LOOKS = 16, NO_THREAD_STARTED = -1 };

typedef struct {
    const object *target;
    void *self;
    int thread; /* the one index that is started */
    state_trail reference;
    size_t held;
    bool *present; /* by key */
} player;

static void switch_thread(player *both, int thread) {
    if (both->thread == thread)
        return;
    if (both->thread != NO_THREAD_STARTED)
        object_thread_stop(both->target, both->self, (unsigned)both->thread);
    both->thread = thread;
    if (thread != NO_THREAD_STARTED)
        object_thread_start(both->target, both->self, (unsigned)thread);
}

static void count_held(player *both, const operation *made, gb_value result) {
    const object_type *type = both->target->type;
    method_effect effect = type->methods[made->method].effect;
    gb_value key = operation_key(type, made);
    if (effect != EFFECT_ADDS && effect != EFFECT_TAKES)
        return;
    bool adds = effect == EFFECT_ADDS;
    if (key ? both->present[key] != adds : adds || result != GB_NONE)
        both->held = adds ? both->held + 1 : both->held - 1;
    both->present[key] = adds;
}

/* The reference's answer: `wanted` if one of its choices gives that. */
static gb_value choose_like(player *both, const operation *made, trail_mark before,
                            gb_value wanted) {
    const object_type *type = both->target->type;
    gb_value answer = ~wanted;
    for (unsigned choice = method_choices(&type->methods[made->method]);
         answer != wanted && choice-- > 0;) {
        trail_restore(&both->reference, before);
        answer = trail_apply(&both->reference, type, (unsigned)both->thread, made->method,
                             made->arguments, choice);
    }
    return answer;
}

/* False, with nothing done, if the call would wait. */
static bool play_call(player *both, const script_call *next, script_record *record) {
    const object_type *type = both->target->type;
    const operation *made = &next->made;
    bool chooses = method_choices(&type->methods[made->method]) > 1;
    trail_mark before = chooses ? trail_save(&both->reference) : (trail_mark){0};
    record->expected =
        trail_apply(&both->reference, type, next->thread, made->method, made->arguments, 0);
    if (record->expected == SEQUENTIAL_BLOCKED)
        return false;
    switch_thread(both, next->thread);
    call *entry = &record->calls[record->count];
    *entry = (call){.start = 2 * record->count + 1,
                    .end = CALL_PENDING,
                    .arguments = ARGUMENTS_OF(made->arguments),
                    .thread = next->thread,
                    .method = (uint8_t)made->method};
    record->count++;
    entry->result = object_perform(both->target, both->self, next->thread, made);
    entry->end = entry->start + 1;
    if (chooses)
        record->expected = choose_like(both, made, before, entry->result);
    trail_drop(&both->reference, before);
    count_held(both, made, record->expected);
    if (entry->result != record->expected)
        record->outcome = PLAY_DIFFERED;
    return true;
}

/* A condition may allow what the reference does not give, even with no concurrency. */
static bool claim_allows(const refine_job *job, const script *played, script_record *record) {
    history recorded = history_of(job->target, played->config, record->calls, record->count);
    if (claim_is_linearizable(&job->claimed) &&
        method_choices(&recorded.type->methods[recorded.calls[recorded.count - 1].method]) == 1)
        return false;
    atomic_store(&record->signs.excused, true);
    verdict found = check_history(&recorded, &job->claimed, &(check_limits){.seconds = 5}, NULL);
    atomic_store(&record->signs.excused, false);
    return found == VERDICT_HOLDS;
}

static void play_calls(player *both, const script *played, double deadline, script_record *record) {
    bool late = false;
    while (record->reached < played->count && record->outcome == PLAY_AGREED) {
        const script_call *next = &played->calls[record->reached++];
        late |=
            deadline > 0 && record->reached % CALLS_BETWEEN_LOOKS == 0 && now_seconds() > deadline;
        if (late && !next->continues)
            return;
        bool overfills = both->target->type->methods[next->made.method].effect == EFFECT_ADDS &&
                         both->held >= played->config.capacity;
        if (!overfills && !play_call(both, next, record) && played->given)
            return;
        vital_signs_beat(&record->signs, 0);
    }
}

void script_play(const refine_job *job, const script *played, double deadline,
                 script_record *record) {
    const object *target = job->target;
    record->count = record->reached = 0;
    record->outcome = PLAY_AGREED;
    player both = {.target = target,
                   .self = object_create(target, &played->config),
                   .thread = NO_THREAD_STARTED};
    vital_signs_beat(&record->signs, 0);
    if (!both.self) {
        record->outcome = PLAY_NOT_CREATED;
        return;
    }
    both.reference = trail_create(target->reference, &played->config);
    both.present = allocate(played->config.key_range + 1, sizeof *both.present);
    play_calls(&both, played, deadline, record);
    if (record->outcome == PLAY_DIFFERED && claim_allows(job, played, record))
        record->outcome = PLAY_AGREED;
    /* An object that has gone wrong might crash here and hide the clearer finding. */
    if (record->outcome == PLAY_AGREED) {
        switch_thread(&both, NO_THREAD_STARTED);
        target->destroy(both.self);
    }
    free(both.present);
    trail_free(&both.reference);
}
