#include "refine/run.h"

#include <math.h>
#include <stdlib.h>

#include "base/clock.h"
#include "base/text.h"
#include "explore/runtime/notes.h"
#include "refine/advice.h"
#include "refine/explore/follow_up.h"
#include "types/user/plain_faults.h"

/* With every mode. Fewer modes take only their shares of these. */
static const double DEFAULT_SECONDS_IN_ALL = 90, DEFAULT_SECONDS_EACH = 7.5;
static const double shares[MODE_COUNT] = {
    [MODE_SEQUENTIAL] = 0.05, [MODE_STRESS] = 0.25, [MODE_EXPLORE] = 0.70};

/* However far the work before it overran, an object or mode keeps this much of its share. */
static const double GUARANTEED_SHARE = 0.5;

const char *const verdict_names[3] = {[VERDICT_HOLDS] = "pass",
                                      [VERDICT_VIOLATED] = "violation",
                                      [VERDICT_INCONCLUSIVE] = "inconclusive"};

/* An object that promises nothing is held to what its type usually promises. */
static const char *own_condition(const object *target) {
    if (!text_equal(target->options.condition, "none"))
        return target->options.condition;
    return type_condition(target->type);
}

bool refinement_prepare(refinement *out, const object *target, const char *condition,
                        const char *client, failure *why) {
    *out = (refinement){.target = target,
                        .condition = condition ? condition : own_condition(target),
                        .has_client = client != NULL};
    if (!claim_parse(out->condition, target->type, &out->claimed, why))
        return fail_with(why, condition ? "%s: %s" : "'%s' has a bad .condition: %s", target->name,
                         why->text);
    if (client && !program_parse(client, target, &out->client, why))
        return fail_with(why, "--program: %s", why->text);
    if (!client && !target->reference)
        return fail_with(why,
                         "%s is a %s, which has no reference; say what to run, as in "
                         "--program 'run(1) || run(2)'",
                         target->name, target->type->name);
    return true;
}

void refinement_free(refinement *subject) {
    free(subject->advice);
    for (mode_kind kind = 0; kind < MODE_COUNT; kind++)
        refine_result_free(&subject->stages[kind].result);
}

static double total_share(unsigned modes) {
    double total = 0;
    for (mode_kind kind = 0; kind < MODE_COUNT; kind++)
        total += modes >> kind & 1 ? shares[kind] : 0;
    return total;
}

static unsigned modes_that_apply(const object *target, unsigned modes) {
    for (mode_kind kind = 0; kind < MODE_COUNT; kind++)
        if (!refine_mode_for(kind, target))
            modes &= ~(1U << kind);
    return modes;
}

/* A gap is tolerated only in a mode that was not asked for, and only if another mode ran the
 * object concurrently. */
static verdict overall_verdict(const refinement *subject, unsigned required) {
    unsigned with[3] = {0};
    for (mode_kind kind = 0; kind < MODE_COUNT; kind++)
        if (subject->stages[kind].state == STAGE_DONE)
            with[subject->stages[kind].result.found] |= 1U << kind;
    if (with[VERDICT_VIOLATED])
        return VERDICT_VIOLATED;
    unsigned convincing = with[VERDICT_HOLDS];
    if (with[VERDICT_INCONCLUSIVE])
        convincing &= ~(1U << MODE_SEQUENTIAL);
    return convincing && !(with[VERDICT_INCONCLUSIVE] & required) ? VERDICT_HOLDS
                                                                  : VERDICT_INCONCLUSIVE;
}

static refine_job job_for(const refinement *subject, mode_kind kind,
                          const refine_settings *settings, double seconds) {
    return (refine_job){.mode = kind,
                        .target = subject->target,
                        .claimed = subject->claimed,
                        .client = subject->has_client ? &subject->client : NULL,
                        .seed = settings->seed,
                        .seconds = seconds,
                        .memory_models = settings->memory_models,
                        .strict = settings->strict,
                        .all_clients = settings->all_clients,
                        .show_progress = settings->show_progress,
                        .save_folder = settings->save_folder};
}

static void run_stage(refinement *subject, mode_kind kind, const refine_settings *settings,
                      double seconds) {
    refine_stage *stage = &subject->stages[kind];
    refine_job job = job_for(subject, kind, settings, seconds);
    double started = now_seconds();
    notes_begin();
    refine_mode_for(kind, subject->target)->run(&job, &stage->result);
    notes_take_caveats(&stage->result.caveats);
    violation_facts *facts = &stage->result.facts;
    if (kind == MODE_STRESS && stage->result.found == VERDICT_VIOLATED &&
        settings->modes >> MODE_EXPLORE & 1)
        explore_follow_up(&job, facts->has_client ? &facts->client : NULL, &stage->result);
    stage->result.exhaustive &= !stage->result.caveats.count;
    stage->seconds = now_seconds() - started;
    stage->state = STAGE_DONE;
}

static bool refine_one(refinement *subject, const refine_settings *settings, double seconds,
                       const refine_listener *listener, failure *why) {
    unsigned left = modes_that_apply(subject->target, settings->modes);
    double deadline = now_seconds() + seconds, all_shares = total_share(left);
    listener->object_begins(subject, listener->context);
    for (mode_kind kind = 0; kind < MODE_COUNT; kind++) {
        if (!(settings->modes >> kind & 1))
            continue;
        subject->stages[kind].state = STAGE_SKIPPED;
        if (left >> kind & 1)
            run_stage(subject, kind, settings,
                      shares[kind] * fmax((deadline - now_seconds()) / total_share(left),
                                          GUARANTEED_SHARE * seconds / all_shares));
        left &= ~(1U << kind);
        if (!plain_is_sound(subject->target->type,
                            subject->stages[kind].result.found != VERDICT_HOLDS, why))
            return false;
        listener->stage_ends(subject, kind, listener->context);
        if (subject->stages[kind].result.found != VERDICT_VIOLATED)
            continue;
        refine_job job = job_for(subject, kind, settings, 0);
        if (settings->advises)
            subject->advice = advise(&job, &subject->stages[kind].result.facts);
        break;
    }
    subject->found = overall_verdict(subject, settings->required);
    listener->object_ends(subject, listener->context);
    return true;
}

size_t refine_all(refinement *subjects, size_t count, const refine_settings *settings,
                  const refine_listener *listener, failure *why) {
    double share = total_share(settings->modes), budget = settings->budget, most_each = budget;
    if (budget <= 0) {
        most_each = DEFAULT_SECONDS_EACH * share;
        budget = fmin(DEFAULT_SECONDS_IN_ALL * share, most_each * (double)count);
    }
    double deadline = now_seconds() + budget;
    for (size_t i = 0; i < count; i++) {
        double fair = fmax((deadline - now_seconds()) / (double)(count - i),
                           GUARANTEED_SHARE * budget / (double)count);
        if (!refine_one(&subjects[i], settings, fmin(fair, most_each), listener, why))
            return i;
    }
    return count;
}
