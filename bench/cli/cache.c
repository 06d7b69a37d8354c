#include <inttypes.h>
#include <jansson.h>
#include <stdio.h>
#include <string.h>

#include "cli/plot_input.h"
#include "cli/sweep_options.h"
#include "explore/cache/cache_model.h"
#include "measure/plan.h"
#include "sweep/targets.h"

enum { FORMAT_VERSION = 1, MOST_THINK_NS = 1000000 };

typedef struct {
    sweep_options options;
    object_list targets;
    unsigned line_bytes;
    json_t *rows; /* NULL unless JSON was asked for */
    bool incomplete, printed;
} cache_state;

static bool read_options(const arguments *given, cache_state *out, failure *why) {
    if (!read_workload_options(given, MOST_MODELLED_THREADS, MOST_THINK_NS, &out->options, why))
        return false;
    if (!out->options.threads.count)
        usual_thread_counts(8, &out->options.threads);
    topology machine;
    if (!topology_load(&machine, why))
        return false;
    out->line_bytes = machine.line_bytes;
    topology_free(&machine);
    word_list notes = {0};
    bool chosen = sweep_choose_targets(&out->options, &out->targets, &notes, why);
    print_notes(&notes);
    words_free(&notes);
    return chosen;
}

static void add_json_row(cache_state *state, const cache_job *job, const cache_figures *figures) {
    const object *target = job->target;
    json_t *lines = json_array();
    for (unsigned i = 0; i < figures->hot_count; i++) {
        const hot_line *line = &figures->hottest[i];
        json_array_append_new(lines, json_pack("{ss ss sf sf}", "line", line->name, "places",
                                               line->places, "transfers_per_op", line->transfers,
                                               "false_share", line->false_share));
    }
    json_array_append_new(
        state->rows,
        json_pack("{ss ss ss ss si sf sf sf sf sf sf sf so}", "impl", target->name, "role",
                  role_names[target->role], "lock",
                  target->role == ROLE_REF ? lock_name(target->lock) : "", "workload",
                  workload_label(job->work, job->settings.paced), "threads",
                  job->settings.config.threads, "modelled_transfers_per_op", figures->transfers,
                  "modelled_false_transfers_per_op", figures->false_transfers,
                  "modelled_invalidations_per_op", figures->invalidations, "modelled_misses_per_op",
                  figures->misses, "modelled_rmws_per_op", figures->rmws,
                  "modelled_failed_cas_per_op", figures->failed_cas, "modelled_ns_per_op",
                  figures->nanoseconds, "hottest", lines));
}

static void print_hot_lines(const object *target, unsigned threads, const cache_figures *figures) {
    printf("\nhottest lines of %s at %u threads, in modelled transfers per call:\n", target->name,
           threads);
    int width = 0;
    for (unsigned i = 0; i < figures->hot_count; i++)
        if ((int)strlen(figures->hottest[i].name) > width)
            width = (int)strlen(figures->hottest[i].name);
    for (unsigned i = 0; i < figures->hot_count; i++) {
        const hot_line *line = &figures->hottest[i];
        bool mostly_false = line->false_share > 0.5;
        printf("  %7.3f  %-*s  %3.0f%% %s sharing  %s\n", line->transfers, width, line->name,
               100 * (mostly_false ? line->false_share : 1 - line->false_share),
               mostly_false ? "FALSE" : "true ", line->places);
    }
    if (!figures->hot_count)
        puts("  no line moves between cores");
}

static bool model_one(cache_state *state, cache_job job, int name_width, cache_figures *figures) {
    const object *target = job.target;
    failure why;
    if (!cache_model(&job, figures, &why)) {
        fprintf(stderr, "grainbench: %s was not modelled at %u threads: %s\n", target->name,
                job.settings.config.threads, why.text);
        state->incomplete = true;
        return false;
    }
    if (state->rows) {
        add_json_row(state, &job, figures);
        return true;
    }
    printf("%7u  %-*s  %-7s  %9.3f  %13.3f  %8.3f  %8.3f  %10.3f  %8.1f\n",
           job.settings.config.threads, name_width, target->name,
           target->role == ROLE_REF ? lock_name(target->lock) : "", figures->transfers,
           figures->invalidations, figures->misses, figures->rmws, figures->failed_cas,
           figures->nanoseconds);
    fflush(stdout);
    return true;
}

static void print_heading(cache_state *state, const object *target, const trial_task *task,
                          int name_width) {
    printf("%s%s, workload %s", state->printed ? "\n" : "", target->name,
           workload_label(task->work, task->settings.paced));
    if (task->settings.rate)
        printf(" at %" PRIu64 " adds a second", task->settings.rate);
    printf(": modelled, not measured; per call\n%7s  %-*s  %-7s  %9s  %13s  %8s  %8s  %10s  %8s\n",
           "threads", name_width, "object", "lock", "transfers", "invalidations", "misses", "RMWs",
           "failed CAS", "ns");
    state->printed = true;
}

static void model_curve(cache_state *state, const object *target, const plan_cell *first,
                        const plan_cell *end) {
    int name_width = 0;
    for (const plan_cell *cell = first; cell < end; cell++)
        if ((int)strlen(cell->task.target->name) > name_width)
            name_width = (int)strlen(cell->task.target->name);
    if (!state->rows)
        print_heading(state, target, &first->task, name_width);
    cache_figures own, locked;
    unsigned own_threads = 0;
    for (const plan_cell *cell = first; cell < end; cell++) {
        const trial_task *task = &cell->task;
        cache_job job = {task->target,      task->work,
                         task->settings,    state->options.think_ns,
                         state->line_bytes, !cell->locked || state->rows};
        if (cell->locked)
            model_one(state, job, name_width, &locked);
        else
            own_threads = model_one(state, job, name_width, &own) ? job.settings.config.threads : 0;
    }
    if (own_threads && !state->rows)
        print_hot_lines(target, own_threads, &own);
}

static void model_target(cache_state *state, const object *target) {
    plan_request request = sweep_plan_request(&state->options);
    plan made = plan_make(&request, &(object_list){&target, 1, 1});
    print_notes(&made.notes);
    for (size_t first = 0, end = 0; first < made.count; first = end) {
        while (end < made.count && made.cells[end].curve == made.cells[first].curve)
            end++;
        model_curve(state, target, made.cells + first, made.cells + end);
    }
    plan_free(&made);
}

static int run(const arguments *given) {
    cache_state state = {0};
    failure why;
    bool ready = read_options(given, &state, &why);
    state.rows = ready && argument_flag(given, "json") ? json_array() : NULL;
    for (size_t i = 0; ready && i < state.targets.count; i++)
        model_target(&state, state.targets.items[i]);
    if (state.rows) {
        json_t *root = json_pack("{si si so}", "format_version", FORMAT_VERSION, "cache_line",
                                 state.line_bytes, "rows", state.rows);
        json_dumpf(root, stdout, JSON_INDENT(2) | JSON_REAL_PRECISION(8));
        putchar('\n');
        json_decref(root);
    }
    object_list_free(&state.targets);
    sweep_options_free(&state.options);
    return !ready ? refuse(&why) : state.incomplete ? EXIT_INCONCLUSIVE : EXIT_OK;
}

static command cache_command = {
    .name = "cache",
    .position = 55,
    .operands = "[TARGET...]",
    .summary = "Model cache-line traffic, for any number of threads",
    .options =
        {
            {"threads", 't', "LIST", "from 1 to 128, whatever the machine has (default 1,2,4,8)"},
            {"workload", 0, "NAME", "as for sweep (default: the type's first)"},
            WORKLOAD_OPTIONS,
            {"json", 0, NULL, "print JSON"},
            {"cflags", 0, "FLAGS", "extra compiler and linker flags for plug-ins"},
        },
    .examples = "grainbench cache treiber-stack -t 2,16,64\ngrainbench cache my_map.c -r 65536 -u "
                "10 --json",
    .run = run,
};
REGISTER_COMMAND(cache_command);
