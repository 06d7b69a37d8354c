#include <ctype.h>
#include <stdlib.h>

#include "base/output.h"
#include "base/text.h"
#include "explore/stand_ins/services.h"
#include "refine/explore/report/story.h"
#include "refine/explore/report/wording.h"

enum { MOST_THREADS_NAMED = 3 };

static const trace_event *event_at(const story *told, size_t index) {
    return told->rows[index].event;
}

/* "thread 1's pop()" */
static short_name actor(const story *told, size_t index) {
    size_t opener = told->rows[index].opener;
    unsigned thread = event_at(told, index)->thread;
    return opener == NO_ROW
               ? spelt("thread %u", thread)
               : spelt("thread %u's %s", thread, opener_text(told, event_at(told, opener)).text);
}

/* "it" for the culprit's own call. */
static short_name later_actor(const story *told, size_t index) {
    size_t opener = told->rows[index].opener;
    bool is_same = told->culprit != NO_ROW && opener != NO_ROW &&
                   opener == told->rows[told->culprit].opener && told->counterpart == NO_ROW;
    return is_same ? spelt("it") : actor(told, index);
}

/* " at stack.c:41", or nothing. */
static short_name at(const story *told, size_t index) {
    char *place = place_text(place_of_row(told, index));
    short_name text = spelt("%s%s", *place ? " at " : "", place);
    free(place);
    return text;
}

static short_name memory_at(story *told, size_t index) {
    return memory_of_event(told, event_at(told, index));
}

static const char *verb_of(const trace_event *event, bool past) {
    if (event->kind == EVENT_FREE)
        return past ? "freed" : "frees";
    if (event->kind == EVENT_ALLOCATE)
        return past ? "allocated" : "allocates";
    if (event->kind == EVENT_STEP && !event->address)
        return past ? "touched" : "touches";
    if (event_writes(event))
        return past ? "wrote" : "writes";
    return past ? "read" : "reads";
}

static void tell_access(story *told, size_t index, bool past, FILE *out) {
    fprintf(out, "%s %s %s%s", actor(told, index).text, verb_of(event_at(told, index), past),
            memory_at(told, index).text, at(told, index).text);
}

static void tell_race(story *told, FILE *out) {
    const finding *found = &told->failed->found;
    if (found->address == &shared_services->guarded_data) {
        fprintf(
            out,
            "threads %u and %u both get the lock, and nothing orders one's turn before the other's",
            found->other_thread, found->thread);
        return;
    }
    tell_access(told, told->culprit, false, out);
    if (told->counterpart == NO_ROW) {
        fprintf(out, ", and nothing orders that with thread %u's access", found->other_thread);
        return;
    }
    fputs(", but ", out);
    tell_access(told, told->counterpart, true, out);
    fputs(" and nothing orders the two", out);
}

static void tell_heap_error(story *told, FILE *out) {
    finding_kind kind = told->failed->found.kind;
    fprintf(out, "%s %s %s%s", actor(told, told->culprit).text,
            kind == FINDING_BAD_FREE ? "frees" : "touches", memory_at(told, told->culprit).text,
            at(told, told->culprit).text);
    if (told->counterpart != NO_ROW) {
        fputs(", but ", out);
        fprintf(out, "%s freed that block%s", actor(told, told->counterpart).text,
                at(told, told->counterpart).text);
    } else {
        fputs(kind == FINDING_OUT_OF_BOUNDS ? ", which lies outside every block"
                                            : ", which is not a live block",
              out);
    }
}

static void tell_wait(story *told, size_t index, FILE *out) {
    const trace_event *event = event_at(told, index);
    short_name awaited = event->address ? memory_at(told, index) : spelt("%s", "");
    fprintf(out, "%s %s for ever%s%s%s", actor(told, index).text,
            event->op.kind == OP_AWAIT ? "waits" : "loops", *awaited.text ? " on " : "",
            awaited.text, at(told, index).text);
    size_t source = told->rows[index].source;
    if (source == NO_ROW || event_at(told, source)->kind != EVENT_STEP)
        return;
    const trace_event *change = event_at(told, source);
    if (change->op.label && text_ends_with(change->op.label, "lock") && change->written)
        fprintf(out, ", which thread %u holds", change->thread);
}

static bool tell_stuck(story *told, FILE *out) {
    unsigned stuck = 0;
    for (size_t i = 0; i < told->count; i++) {
        if (!event_at(told, i)->pending || stuck++ >= MOST_THREADS_NAMED)
            continue;
        fputs(stuck > 1 ? ", and " : "", out);
        tell_wait(told, i, out);
    }
    if (stuck > MOST_THREADS_NAMED)
        fprintf(out, ", and %u more cannot finish either", stuck - MOST_THREADS_NAMED);
    if (stuck && told->failed->found.kind == FINDING_FALSE_PROGRESS)
        fputs(" if the other threads stop here", out);
    return stuck;
}

static void tell_wrong_result(story *told, const char *objection, FILE *out) {
    if (told->culprit == NO_ROW)
        fprintf(out, "the calls give results%s", objection);
    else
        fprintf(out, "%s returns %s%s", actor(told, told->culprit).text,
                result_of_event(told, event_at(told, told->culprit)).text, objection);
}

static void tell_ending(story *told, FILE *out) {
    static const char *const deeds[FINDING_KINDS] = {
        [FINDING_CRASH] = "crashes",
        [FINDING_ASSERTION] = "fails an assertion",
        [FINDING_INVARIANT] = "finds the invariant broken before its step",
        [FINDING_DEADLOCK] = "waits for ever",
        [FINDING_LIVELOCK] = "loops for ever",
        [FINDING_LOCK_MISUSE] = "misuses a lock",
        [FINDING_DEAD_FRAME] = "touches a dead stack frame",
        [FINDING_STARVATION] = "never returns",
        [FINDING_TIMED_OUT] = "could have gone on, but sleeps until its time-out",
    };
    const char *deed = deeds[told->failed->found.kind];
    fprintf(out, "%s %s%s", actor(told, told->culprit).text, deed ? deed : "fails",
            at(told, told->culprit).text);
    size_t last = told->culprit - 1;
    if (!*at(told, told->culprit).text && told->culprit &&
        event_at(told, last)->thread == event_at(told, told->culprit)->thread &&
        *at(told, last).text)
        fprintf(out, " after its step%s", at(told, last).text);
}

static void tell_failure(story *told, const char *objection, FILE *out) {
    finding_kind kind = told->failed->found.kind;
    if (kind == FINDING_WRONG_RESULT) {
        tell_wrong_result(told, objection, out);
    } else if (kind == FINDING_RACE) {
        tell_race(told, out);
    } else if (kind >= FINDING_USE_AFTER_FREE && kind <= FINDING_BAD_FREE) {
        tell_heap_error(told, out);
    } else if (kind == FINDING_LEAK) {
        tell_access(told, told->culprit, false, out);
        fputs(", and nothing ever frees it", out);
    } else if (!tell_stuck(told, out)) {
        tell_ending(told, out);
    }
    if (kind == FINDING_STARVATION)
        fputs(", while the other threads keep making calls", out);
}

static void tell_cause(story *told, FILE *out) {
    size_t cause = told->cause;
    if (!told->caused_by)
        return;
    short_name who = later_actor(told, cause), where = at(told, cause);
    const trace_event *event = event_at(told, cause);
    if (told->caused_by == CAUSE_PAUSED_CALL) {
        fprintf(out, ", while %s is paused%s", who.text, where.text);
        return;
    }
    short_name what = memory_at(told, cause);
    fprintf(out, "; %s ", who.text);
    if (told->caused_by == CAUSE_FUTURE_STORE)
        fprintf(out, "had read from %s%s a value that was only stored later", what.text,
                where.text);
    else if (told->caused_by == CAUSE_STALE && event->op.wrote)
        fprintf(out, "had made a store to %s%s that an earlier one overtook", what.text,
                where.text);
    else if (told->caused_by == CAUSE_STALE)
        fprintf(out, "had read a stale value of %s%s", what.text, where.text);
    else if (told->caused_by == CAUSE_SPURIOUS)
        fprintf(out, "had %s%s",
                event->op.label ? "woken spuriously"
                                : "seen a weak compare-and-swap fail spuriously",
                where.text);
    else if (told->caused_by == CAUSE_LONG_LOOP)
        fprintf(out, "had left a long loop%s", where.text);
    else if (told->caused_by == CAUSE_INTERRUPTED)
        fprintf(out, "had been interrupted after its step%s", where.text);
    else if (told->caused_by == CAUSE_ABA)
        fprintf(out, "had swapped %s%s after it changed and changed back", what.text, where.text);
    else
        fprintf(out, "had overwritten thread %u's update of %s%s without seeing it",
                event_at(told, told->cause_partner)->thread, what.text, where.text);
}

char *story_sentence(story *told, const char *objection) {
    text_stream stream;
    FILE *out = stream_open(&stream);
    tell_failure(told, objection, out);
    tell_cause(told, out);
    fputc('.', out);
    char *text = stream_close(&stream);
    *text = (char)toupper((unsigned char)*text);
    return text;
}
