#include "base/clock.h"
#include "refine/finding.h"
#include "refine/sequential/player.h"
#include "refine/sequential/script.h"

enum { CALLS_BETWEEN_LOOKS = 16 };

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
    record->expected = player_ask_reference(both, next->thread, made);
    if (record->expected == SEQUENTIAL_BLOCKED)
        return false;
    player_switch_thread(both, next->thread);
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
    player_count_held(both, made, record->expected);
    if (entry->result != record->expected)
        record->outcome = PLAY_DIFFERED;
    return true;
}

/* A condition may allow what the reference does not give, even with no concurrency. The execution
 * ends there either way, since the two no longer hold the same. */
static bool claim_allows(const refine_job *job, const script *played, script_record *record) {
    history recorded = history_of(job->target, played->config, record->calls, record->count);
    if (claim_is_linearizable(&job->claimed) &&
        method_choices(&recorded.type->methods[recorded.calls[recorded.count - 1].method]) == 1)
        return false;
    atomic_store(&record->signs.excused, true);
    verdict found = check_history(&recorded, &job->claimed, &(check_limits){.seconds = 5}, NULL);
    atomic_store(&record->signs.excused, false);
    record->was_excused |= found != VERDICT_VIOLATED;
    return found != VERDICT_VIOLATED;
}

static void play_calls(player *both, const script *played, double deadline, script_record *record) {
    bool late = false;
    while (record->reached < played->count && record->outcome == PLAY_AGREED) {
        const script_call *next = &played->calls[record->reached++];
        late |=
            deadline > 0 && record->reached % CALLS_BETWEEN_LOOKS == 0 && now_seconds() > deadline;
        if (late && !next->continues)
            return;
        if ((played->given || !player_would_overfill(both, &next->made)) &&
            !play_call(both, next, record) && played->given)
            return;
        vital_signs_beat(&record->signs, 0);
    }
}

void script_play(const refine_job *job, const script *played, double deadline,
                 script_record *record) {
    record->count = record->reached = 0;
    record->outcome = PLAY_AGREED;
    player both;
    bool created = player_begin(&both, job->target, &played->config);
    vital_signs_beat(&record->signs, 0);
    if (!created) {
        record->outcome = PLAY_NOT_CREATED;
        return;
    }
    play_calls(&both, played, deadline, record);
    if (record->outcome == PLAY_DIFFERED && claim_allows(job, played, record))
        record->outcome = PLAY_AGREED;
    player_end(&both, record->outcome == PLAY_AGREED);
}
