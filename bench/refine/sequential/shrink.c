#include <stdlib.h>
#include <string.h>

#include "base/clock.h"
#include "base/memory.h"
#include "base/reduce.h"
#include "refine/methods.h"
#include "refine/sequential/script.h"

/* However slow the machine, a short script is shrunk all the way. */
enum { FEWEST_ATTEMPTS = 100, SHORT_SCRIPT = 64 };
static const double SHRINK_SECONDS = 2;

typedef struct {
    const refine_job *job;
    const script *played;
    script_record *record;
} child_task;

static void play_in_child(void *context) {
    const child_task *task = context;
    script_play(task->job, task->played, 0, task->record);
}

process_end script_play_apart(const refine_job *job, const script *played, script_record *record) {
    return watch_child(play_in_child, &(child_task){job, played, record}, &record->signs, true);
}

typedef struct {
    const refine_job *job;
    script *best, candidate;
    script_record *record;
    process_end how;
    double deadline;
    unsigned attempts;
} shrinker;

static bool may_go_on(const void *context) {
    const shrinker *work = context;
    return now_seconds() < work->deadline ||
           (work->attempts < FEWEST_ATTEMPTS && work->best->count <= SHORT_SCRIPT);
}

/* The best script without its calls in [first, end). */
static script *copy_without(shrinker *work, size_t first, size_t end) {
    const script *best = work->best;
    script *copy = &work->candidate;
    copy->config = best->config;
    copy->count = best->count - (end - first);
    memcpy(copy->calls, best->calls, first * sizeof *best->calls);
    memcpy(copy->calls + first, best->calls + end, (best->count - end) * sizeof *best->calls);
    return copy;
}

static bool adopt_candidate(shrinker *work) {
    if (!may_go_on(work))
        return false;
    work->attempts++;
    process_end end = script_play_apart(work->job, &work->candidate, work->record);
    if (end.how == PROCESS_HUNG)
        work->attempts = FEWEST_ATTEMPTS;
    if (end.how != work->how.how ||
        (end.how == PROCESS_FINISHED && work->record->outcome != PLAY_DIFFERED))
        return false;
    script replaced = *work->best;
    *work->best = work->candidate;
    work->best->count = work->record->reached;
    work->candidate = replaced;
    return true;
}

static size_t length(const void *context) {
    return ((const shrinker *)context)->best->count;
}

static size_t phrase_start(const void *context, size_t index) {
    const script *whole = ((const shrinker *)context)->best;
    while (index > 0 && index < whole->count && whole->calls[index].continues)
        index--;
    return index;
}

static bool drop(void *context, size_t first, size_t end) {
    copy_without(context, first, end);
    return adopt_candidate(context);
}

static void use_one_thread(shrinker *work) {
    script *plainer = copy_without(work, 0, 0);
    plainer->config.threads = 1;
    for (size_t i = 0; i < plainer->count; i++)
        plainer->calls[i].thread = 0;
    adopt_candidate(work);
}

static void use_small_values(shrinker *work) {
    const object_type *type = work->job->target->type;
    script *plainer = copy_without(work, 0, 0);
    if (plainer->count > SHORT_SCRIPT)
        return;
    value_numbering numbering = {0};
    for (size_t i = 0; i < plainer->count; i++)
        operation_renumber(type, &plainer->calls[i].made, &numbering);
    adopt_candidate(work);
}

bool script_shrink(const refine_job *job, script *failing, process_end how) {
    shrinker work = {.job = job,
                     .best = failing,
                     .candidate.calls = allocate(MOST_SCRIPT_CALLS, sizeof(script_call)),
                     .record = allocate_shared(sizeof(script_record)),
                     .how = how,
                     .deadline = now_seconds() + SHRINK_SECONDS};
    work.record->calls = allocate_shared(MOST_SCRIPT_CALLS * sizeof(call));
    copy_without(&work, 0, 0);
    bool fails_alone = adopt_candidate(&work);
    if (fails_alone) {
        reduce_sequence(&(reducible){length, drop, phrase_start, may_go_on, &work});
        use_one_thread(&work);
        use_small_values(&work);
    }
    free(work.candidate.calls);
    free_shared(work.record->calls, MOST_SCRIPT_CALLS * sizeof(call));
    free_shared(work.record, sizeof(script_record));
    return fails_alone;
}
