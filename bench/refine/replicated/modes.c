/* The three modes of `refine` for replicated data types, and what they say. */
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "base/clock.h"
#include "base/reduce.h"
#include "base/text.h"
#include "base/wrap.h"
#include "check/replicated/conditions.h"
#include "refine/finding.h"
#include "refine/replicated/sources.h"
#include "refine/save.h"

static const char *const network_texts[DELIVERY_COUNT] = {
    [DELIVERY_ANY] = "with loss, duplication and reordering",
    [DELIVERY_EXACTLY_ONCE] = "with exactly-once delivery in any order",
    [DELIVERY_CAUSAL] = "with causal delivery",
};

static const check_limits REPORT_LIMITS = {.seconds = 10};

/* What follows from every read matching the log; see guarantees.c. */
static const char *consequences(const simulation *shared) {
    const replicated_condition *asked = replicated_condition_of(&shared->job->claimed);
    if (!asked || asked->guarantees || asked->convergence_only)
        return "";
    if (shared->rules.op_based && shared->rules.guaranteed != DELIVERY_CAUSAL)
        return "; reads match the log, so they converge, are monotonic and see own writes";
    return shared->plan.kind == REPLICATED_REGISTER
               ? "; reads match the log, so they converge and, given Lamport clocks, are causal"
               : "; reads match the log, so they converge and are causal";
}

static void report_sample(const simulation *shared, refine_result *result) {
    result->summary = text_format("%" PRIu64 " seeded schedules%s %s%s", shared->passed,
                                  shared->on_threads ? " on real threads" : "",
                                  network_texts[shared->rules.guaranteed],
                                  shared->on_threads ? "" : consequences(shared));
}

static void report_enumeration(const simulation *shared, refine_result *result) {
    if (!shared->lengths_done) {
        result->summary = text_format("%" PRIu64 " interleavings of the calls, before any message "
                                      "was tried",
                                      shared->passed);
        result->found = VERDICT_INCONCLUSIVE;
        return;
    }
    result->exhaustive = !shared->cut_short;
    result->summary =
        text_format("%" PRIu64 " schedules %s: all of up to %u %s on %u replicas%s", shared->passed,
                    network_texts[shared->rules.guaranteed], shared->lengths_done - 1,
                    shared->job->client ? "sends and receives" : "steps", shared->plan.replicas,
                    shared->cut_short ? ", and some longer" : "");
}

static void list_conditions(const history *recorded, verdict wanted, const char *heading,
                            FILE *out) {
    const char *before = heading;
    const replicated_condition *other;
    for (size_t i = 0; (other = replicated_condition_at(i)); i++) {
        claim claimed = {&other->registered, ~0U};
        if (!other->any_delivery &&
            check_history(recorded, &claimed, &REPORT_LIMITS, NULL) == wanted) {
            fprintf(out, "%s%s", before, other->registered.name);
            before = ", ";
        }
    }
    if (before != heading)
        fputs(".\n", out);
}

static void explain_violation(const simulation *shared, const history *recorded, FILE *out) {
    check_report report = {0};
    check_history(recorded, &shared->job->claimed, &REPORT_LIMITS, &report);
    if (report.reason)
        fprintf(out, "%s\n", report.reason);
    check_report_free(&report);
    list_conditions(recorded, VERDICT_VIOLATED, "This history breaks: ", out);
    list_conditions(recorded, VERDICT_HOLDS, "It keeps: ", out);
}

/* The search stops at the failure, so a generous budget costs nothing until that is mended. */
static const double BUDGET_MARGIN = 4, MOST_BUDGET = 1e7;

/* Frees `value`. */
static void add_option(word_list *words, const char *name, char *value) {
    words_add(words, name);
    words_add(words, value);
    free(value);
}

/* The command that finds a failure again: one line, quoted for a POSIX shell. */
static void print_repeat_command(const refine_job *job, FILE *out) {
    const object *target = job->target;
    word_list words = {0};
    words_add(&words, target->path ? target->path : target->name);
    if (target->cflags)
        add_option(&words, "--cflags", text_format("%s", target->cflags));
    char *claimed = claim_text(&job->claimed, target->type);
    if (text_equal(claimed, target->options.condition))
        free(claimed);
    else
        add_option(&words, "--condition", claimed);
    if (job->client)
        add_option(&words, "--program", program_text(job->client));
    add_option(&words, "--mode", text_format("%s", mode_names[job->mode]));
    add_option(&words, "--seed", text_format("%" PRIu64, job->seed));
    add_option(&words, "--budget",
               text_format("%.0f", fmin(ceil(BUDGET_MARGIN * job->seconds), MOST_BUDGET)));
    wrap_print_command(out, "to repeat: grainbench refine", words.items);
    words_free(&words);
}

static void report_failure(const simulation *shared, refine_result *result) {
    const refine_job *job = shared->job;
    history recorded = {0};
    schedule_to_history(&shared->plan, job->target->type, &recorded);
    bool violated = !shared->broke_invariant && shared->end.how == PROCESS_FINISHED;
    const char *what = violated                  ? job->claimed.condition->name
                       : shared->broke_invariant ? "its invariant failed"
                                                 : shared->end.text;
    char *summary = text_format("%s%s, %s", violated ? "not " : "", what,
                                network_texts[shared->rules.guaranteed]);
    FILE *out = report_violation(summary, NULL, &recorded.config, result);
    fputc('\n', out);
    history_print_columns(&recorded, "", out);
    fputc('\n', out);
    if (violated)
        explain_violation(shared, &recorded, out);
    else if (shared->broke_invariant)
        fprintf(out, "%s\n", shared->cause.text);
    if (shared->on_threads && shared->end.how != PROCESS_HUNG)
        fputs("It passes when the replicas take turns on one thread, so they share memory.\n", out);
    if (violated)
        refine_save_history(job, &recorded, out);
    print_repeat_command(job, out);
    fclose(out);
    history_free(&recorded);
}

static const double SHRINK_SECONDS = 20;
enum { TRIES_ON_THREADS = 100 };

static void run_again(simulation *shared) {
    unsigned tries = shared->on_threads ? TRIES_ON_THREADS : 1;
    while (simulation_execute(shared) && --tries > 0 && now_seconds() < shared->deadline)
        continue;
}

/* Adopts the candidate if it fails in the same way. */
static bool adopt(simulation *shared, simulation *candidate) {
    simulation_supervise(candidate, run_again, true);
    if (candidate->found != shared->found || candidate->end.how != shared->end.how ||
        candidate->broke_invariant != shared->broke_invariant)
        return false;
    shared->plan = candidate->plan;
    shared->end = candidate->end;
    shared->cause = candidate->cause;
    return true;
}

typedef struct {
    simulation *shared, *candidate;
} shrinker;

static size_t count_steps(const void *context) {
    return ((const shrinker *)context)->shared->plan.so_far.steps;
}

static bool has_time(const void *context) {
    return now_seconds() < ((const shrinker *)context)->candidate->deadline;
}

/* From the last, since a send takes its receives with it. */
static bool drop_steps(void *context, size_t first, size_t end) {
    static schedule longer;
    shrinker *work = context;
    work->candidate->plan = work->shared->plan;
    while (end-- > first) {
        longer = work->candidate->plan;
        if (!schedule_without(&longer, (unsigned)end, &work->candidate->plan))
            return false;
    }
    return adopt(work->shared, work->candidate);
}

/* Leaves in `plan` a failing schedule from which no step can be dropped. */
static void simulation_shrink(simulation *shared) {
    if (shared->end.how == PROCESS_HUNG)
        return; /* every try would wait as long again */
    simulation *candidate = simulation_create(shared->job, false);
    candidate->deadline = now_seconds() + SHRINK_SECONDS;
    candidate->plan = shared->plan;
    if (shared->on_threads)
        shared->on_threads = candidate->on_threads = !adopt(shared, candidate);
    reduce_sequence(&(reducible){.length = count_steps,
                                 .drop = drop_steps,
                                 .may_go_on = has_time,
                                 .context = &(shrinker){shared, candidate}});
    schedule_renumber(&shared->plan, &candidate->plan);
    adopt(shared, candidate);
    simulation_free(candidate);
}

static void run(const refine_job *job, refine_result *result) {
    bool enumerates = job->mode == MODE_EXPLORE;
    simulation *shared = simulation_create(job, job->mode == MODE_STRESS);
    simulation_supervise(shared, enumerates ? enumerate_schedules : sample_schedules, false);
    result->found = shared->found;
    if (shared->found == VERDICT_HOLDS) {
        (enumerates ? report_enumeration : report_sample)(shared, result);
    } else if (shared->found == VERDICT_INCONCLUSIVE) {
        result->summary = text_format("schedule %" PRIu64 " has no verdict", shared->passed + 1);
        result->details = text_format("%s\n", shared->cause.text);
    } else {
        simulation_shrink(shared);
        report_failure(shared, result);
    }
    simulation_free(shared);
}

static bool applies(const object *target) {
    return target->type->replicated && replica_has_messages(target);
}

static refine_mode replicated_modes = {.kinds = ALL_MODES, .applies = applies, .run = run};
REGISTER_MODE(replicated_modes);
