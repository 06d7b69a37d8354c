#include "sweep/run.h"

#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/text.h"
#include "explore/cache/cache_model.h"
#include "measure/empty_object.h"
#include "measure/metadata.h"
#include "measure/rounds.h"
#include "refs/plain.h"
#include "refs/stack.h"
#include "report/results.h"
#include "types/reference.h"

#define EMPTY_ROUND_SECONDS 0.02

typedef struct {
    const sweep_setup *setup;
    sweep_folder *folder;
    round_hooks hooks;
    sweep_listener listener;
    size_t done, left; /* trials */
    object_list unmodelled;
    json_t *told; /* a key for each reason given for empty cells */
    failure why;  /* the sweep stopped, unless by a signal */
} running_sweep;

static volatile sig_atomic_t stopped_by;

static void note_signal(int number) {
    stopped_by = number;
}

static void catch_unless_ignored(int number) {
    struct sigaction before;
    if (sigaction(number, NULL, &before) == 0 && before.sa_handler != SIG_IGN)
        sigaction(number, &(struct sigaction){.sa_handler = note_signal, .sa_flags = SA_RESTART},
                  NULL);
}

static bool wanted(void *context, const plan_cell *cell, unsigned round) {
    const running_sweep *sweep = context;
    run_row row = {0};
    plan_label_row(cell, round, &row);
    return !row_has_failed(sweep->folder->meta, &row) && !sweep_folder_has_row(sweep->folder, &row);
}

/* Frees `note`. */
static void tell(const running_sweep *sweep, char *note) {
    sweep->listener.note(sweep->listener.context, note);
    free(note);
}

static void report_failure(running_sweep *sweep, const trial_result *result) {
    const run_row *row = &result->figures;
    tell(sweep, text_format("%s%s%s gets no number: on %s at %u thread%s, %s", row->impl,
                            *row->lock ? " " : "", row->lock, row->workload, row->threads,
                            row->threads == 1 ? "" : "s", result->cause.text));
}

/* Leaves *traffic alone for what cannot be modelled. The user hears why once for each name, and
 * never for a peer. */
static void model_cache(void *context, const trial_task *task, modelled_traffic *traffic) {
    running_sweep *sweep = context;
    const object *target = task->target;
    cache_job job = {.target = target,
                     .work = task->work,
                     .settings = task->settings,
                     .think_ns = sweep->setup->options.think_ns,
                     .line_bytes = sweep->setup->machine.line_bytes};
    cache_figures figures;
    failure why;
    if (stopped_by || target->role == ROLE_PEER)
        return;
    if (cache_model(&job, &figures, &why)) {
        *traffic = (modelled_traffic){figures.transfers, figures.invalidations, figures.misses,
                                      figures.rmws, figures.failed_cas};
    } else if (!object_list_find(&sweep->unmodelled, target->name)) {
        object_list_add(&sweep->unmodelled, target);
        tell(sweep, text_format("no modelled cache figures for %s: %s", target->name, why.text));
    }
}

static size_t trials_left(const running_sweep *sweep) {
    return rounds_count_trials(&sweep->setup->cells, (unsigned)sweep->setup->options.rounds,
                               &sweep->hooks);
}

static bool is_plain_version(const plan *cells, const char *name) {
    for (size_t i = 0; i < cells->count; i++) {
        const object *locked = cells->cells[i].locked;
        if (locked && locked->reference->plain && text_equal(locked->name, name))
            return !locked->reference->plain->is_the_object;
    }
    return false;
}

/* A signal may have reached the trial's process too, so that trial is not trusted. */
static bool finished(void *context, const trial_result *result) {
    running_sweep *sweep = context;
    if (stopped_by)
        return false;
    if (result->end == TRIAL_IMPOSSIBLE || result->end == TRIAL_INTERRUPTED) {
        sweep->why = result->cause;
        return false;
    }
    if (result->end == TRIAL_CRASHED &&
        is_plain_version(&sweep->setup->cells, result->figures.impl))
        return fail_with(
            &sweep->why,
            "the fault is in the plain methods of .methods, not in the object: under %s, %s",
            result->figures.impl, result->cause.text);
    if (result->end != TRIAL_MEASURED)
        report_failure(sweep, result);
    if (*result->uncounted.text && !json_object_get(sweep->told, result->uncounted.text)) {
        json_object_set_new_nocheck(sweep->told, result->uncounted.text, json_true());
        tell(sweep, text_format("in some rounds, %s", result->uncounted.text));
    }
    if (!sweep_folder_record(sweep->folder, result, &sweep->why))
        return false;
    sweep->left = result->end == TRIAL_MEASURED ? sweep->left - 1 : trials_left(sweep);
    sweep->listener.advance(sweep->listener.context, ++sweep->done, sweep->left);
    return true;
}

/* An object whose calls return at once stalls only as much as the machine makes it. */
static void measure_driver_loop(const sweep_setup *setup, json_t *meta) {
    const object_type *stack = reference_type(&sequential_stack);
    trial_conditions brief = setup->conditions;
    brief.seconds = EMPTY_ROUND_SECONDS;
    brief.warmup_seconds = EMPTY_ROUND_SECONDS / 4;
    run_row row = empty_object_trial(stack, workload_named(stack, NULL), brief);
    if (!(row.ops_per_sec > 0))
        return;
    json_object_set_new(meta, "driver_loop", json_integer(llround(row.ops_per_sec)));
    json_object_set_new(meta, "stall_floor",
                        json_pack("{sf sf sf}", "stalled_share", row.stalled_share,
                                  "interrupted_share", row.interrupted_share, "latency_max_ns",
                                  fmax(row.latency_max_ns, 0)));
}

static bool run_rounds(running_sweep *sweep) {
    const sweep_setup *setup = sweep->setup;
    sweep_folder *folder = sweep->folder;
    if (!json_object_get(folder->meta, "driver_loop"))
        measure_driver_loop(setup, folder->meta);
    if (!sweep_folder_save_meta(folder, &sweep->why))
        return false;
    sweep->listener.advance(sweep->listener.context, 0, sweep->left);
    sweep->told = json_object();
    bool complete = rounds_run(&setup->cells, (unsigned)setup->options.rounds, &setup->conditions,
                               &sweep->hooks);
    json_decref(sweep->told);
    object_list_free(&sweep->unmodelled);
    return complete;
}

/* Only for the objects that this shard measured and found sound. */
static bool record_replica_metadata(const plan *cells, const sweep_folder *folder, failure *why) {
    object_list sound = {0};
    for (size_t i = 0; i < cells->count; i++) {
        run_row row = {0};
        plan_label_row(&cells->cells[i], 1, &row);
        if (!cells->cells[i].locked && !row_has_failed(folder->meta, &row))
            object_list_add(&sound, cells->cells[i].task.target);
    }
    bool recorded = metadata_record(sound.items, sound.count, folder->path, why);
    object_list_free(&sound);
    return recorded;
}

static bool mark_complete(sweep_folder *folder, failure *why) {
    json_object_set_new(folder->meta, "complete", json_true());
    return sweep_folder_save_meta(folder, why);
}

/* A trial's process outlives a killed sweep by a moment, and must not keep runs.csv locked. */
static const runs_writer *inherited_writer;

static void close_inherited_writer(void) {
    if (inherited_writer && inherited_writer->path)
        close(inherited_writer->descriptor);
}

size_t sweep_trials_left(const sweep_setup *setup, sweep_folder *folder) {
    running_sweep sweep = {.setup = setup, .folder = folder};
    sweep.hooks = (round_hooks){.context = &sweep, .wanted = wanted};
    return trials_left(&sweep);
}

sweep_end sweep_run(const sweep_setup *setup, sweep_folder *folder, sweep_listener listener) {
    running_sweep sweep = {.setup = setup, .folder = folder, .listener = listener};
    sweep.hooks = (round_hooks){.context = &sweep,
                                .wanted = wanted,
                                .finished = finished,
                                .model_cache = setup->options.modelled ? model_cache : NULL};
    sweep.left = trials_left(&sweep);
    catch_unless_ignored(SIGINT);
    catch_unless_ignored(SIGTERM);
    inherited_writer = &folder->writer;
    pthread_atfork(NULL, NULL, close_inherited_writer);
    if (run_rounds(&sweep) && record_replica_metadata(&setup->cells, folder, &sweep.why) &&
        !stopped_by && sweep_folder_close(folder, &sweep.why) && mark_complete(folder, &sweep.why))
        return (sweep_end){.complete = true};
    sweep_end end = {.trials_left = sweep.left, .signal = stopped_by};
    if (!end.signal || !sweep_folder_close(folder, &sweep.why))
        end.why = sweep.why;
    return end;
}
