#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/memory.h"
#include "base/paths.h"
#include "catalogue/targets.h"
#include "cli/command.h"
#include "cli/refine_print.h"
#include "refine/explore/replay.h"
#include "refine/results.h"

enum { MOST_CALLS_OF_EACH_METHOD = 16 };

static const int exit_statuses[] = {[VERDICT_HOLDS] = EXIT_OK,
                                    [VERDICT_VIOLATED] = EXIT_VIOLATION,
                                    [VERDICT_INCONCLUSIVE] = EXIT_INCONCLUSIVE};

typedef struct {
    refine_settings settings;
    stored_failure *stored; /* NULL unless it replays one */
    refinement *subjects;
    size_t count;
    refine_results finished;
    const char *folder, *junit_path; /* NULL unless asked for */
    FILE *junit;
    bool write_failed;
    failure write_error;
} refine_state;

static bool read_settings(const arguments *given, refine_state *state, failure *why) {
    refine_settings *settings = &state->settings;
    state->folder = argument_text(given, "out");
    state->junit_path = argument_text(given, "junit");
    state->finished = (refine_results){.shard_index = 1, .shard_count = 1};
    *settings = (refine_settings){.modes = ALL_MODES,
                                  .seed = 1,
                                  .memory_models = (1U << MEMORY_KINDS) - 1,
                                  .save_folder = state->folder ? state->folder : "results/refine"};
    uint64_t all_clients = 0;
    if (!argument_integer(given, "all-clients", 1, MOST_CALLS_OF_EACH_METHOD, &all_clients, why) ||
        !argument_set(given, "mode", mode_names, MODE_COUNT, &settings->modes, why) ||
        !argument_set(given, "memory", memory_names, MEMORY_KINDS, &settings->memory_models, why) ||
        !argument_number(given, "budget", 0.001, 1e7, &settings->budget, why) ||
        !argument_integer(given, "seed", 0, INT64_MAX, &settings->seed, why) ||
        !argument_shard(given, &state->finished.shard_index, &state->finished.shard_count, why))
        return false;
    if (state->folder && !*state->folder)
        return fail_with(why, "--out wants the name of a folder");
    /* In `refine --junit mine.c`, the report would replace the user's source. */
    if (state->junit_path && (!*state->junit_path || is_plugin_path(state->junit_path)))
        return fail_with(why, "--junit wants the name of an XML file to write, not '%s'",
                         state->junit_path);
    if (all_clients && argument_flag(given, "program"))
        return fail_with(why, "--all-clients and --program both say what to run; give one of them");
    if (all_clients && !(settings->modes >> MODE_EXPLORE & 1))
        return fail_with(why, "--all-clients needs the mode explore");
    if (all_clients && !argument_flag(given, "mode"))
        settings->modes = 1U << MODE_EXPLORE;
    settings->all_clients = (unsigned)all_clients;
    settings->advises = !getenv("GRAINBENCH_NO_ADVICE");
    settings->show_progress = isatty(STDERR_FILENO) ? print_refine_progress : NULL;
    settings->strict = argument_flag(given, "strict");
    settings->required = argument_flag(given, "mode") || all_clients ? settings->modes
                         : argument_flag(given, "memory")            ? 1U << MODE_EXPLORE
                                                                     : 0;
    state->finished.seed = settings->seed;
    return true;
}

/* With no TARGET, a condition or a program selects the objects that it fits. */
static bool prepare_subjects(const arguments *given, const object_list *targets,
                             refine_state *state, failure *why) {
    size_t fitting = 0;
    state->finished.subjects = state->subjects =
        allocate(targets->count + 1, sizeof *state->subjects);
    for (size_t i = 0; i < targets->count; i++) {
        failure misfit;
        if (refinement_prepare(&state->subjects[state->count], targets->items[i],
                               argument_text(given, "condition"), argument_text(given, "program"),
                               &misfit))
            state->count +=
                fitting++ % state->finished.shard_count + 1 == state->finished.shard_index;
        else if (given->operand_count)
            return fail_with(why, "%s", misfit.text);
        else if (i == 0)
            *why = misfit;
    }
    if (!targets->count)
        return fail_with(why, "there is nothing to refine; name a TARGET");
    if (fitting && fitting < targets->count)
        fprintf(stderr, "grainbench: leaving out %zu objects that the options do not fit\n",
                targets->count - fitting);
    return fitting > 0;
}

static bool prepare_replay(const arguments *given, const object_list *targets, refine_state *state,
                           failure *why) {
    if (targets->count > 1)
        return fail_with(why, "--replay takes one object, but the targets name %zu",
                         targets->count);
    stored_failure *stored = state->stored = allocate(1, sizeof *stored);
    if (!replay_file_read(argument_text(given, "replay"), targets->count ? targets->items[0] : NULL,
                          argument_text(given, "cflags"), stored, why))
        return false;
    if (argument_flag(given, "program") || argument_flag(given, "condition") ||
        argument_flag(given, "memory"))
        fputs("grainbench: a replay takes its program, condition and memory model from the file\n",
              stderr);
    state->finished.subjects = state->subjects = allocate(1, sizeof *state->subjects);
    state->subjects[state->count++] = (refinement){
        .target = stored->target, .condition = stored->condition, .claimed = stored->claimed};
    return true;
}

static bool choose_subjects(const arguments *given, refine_state *state, failure *why) {
    object_list targets = {0};
    bool replays = argument_flag(given, "replay");
    bool chosen = ((replays && !given->operand_count) ||
                   targets_resolve(given->operands, given->operand_count,
                                   argument_text(given, "cflags"), &targets, why)) &&
                  (replays ? prepare_replay : prepare_subjects)(given, &targets, state, why);
    object_list_free(&targets);
    return chosen;
}

/* Before any work, so that a bad path costs no time. */
static bool open_outputs(refine_state *state, failure *why) {
    if (state->folder && !make_folders(state->folder, why))
        return false;
    if (state->junit_path && !(state->junit = fopen(state->junit_path, "we")))
        return fail_with(why, "%s: %s", state->junit_path, strerror(errno));
    if (!state->folder)
        return true;
    char *kept;
    bool ready = results_set_aside(state->folder, &kept, why);
    if (ready && kept)
        fprintf(stderr, "grainbench: the earlier verdicts are kept as %s\n", kept);
    free(kept);
    return ready && results_write_json(&state->finished, state->folder, why);
}

static void object_begins(const refinement *subject, void *context) {
    (void)context;
    print_refine_heading(subject);
}

static void stage_ends(const refinement *subject, mode_kind kind, void *context) {
    (void)context;
    print_refine_stage(subject, kind);
}

static void object_ends(const refinement *subject, void *context) {
    refine_state *state = context;
    print_refine_advice(subject);
    state->finished.count = (size_t)(subject - state->subjects) + 1;
    if (state->folder)
        state->write_failed =
            !results_write_json(&state->finished, state->folder, &state->write_error);
}

static void replay(refine_state *state) {
    refinement *subject = state->subjects;
    refine_stage *stage = &subject->stages[MODE_EXPLORE];
    print_refine_heading(subject);
    double started = now_seconds();
    state->stored->strict = state->settings.strict;
    explore_replay(state->stored, &stage->result);
    stage->seconds = now_seconds() - started;
    stage->state = STAGE_DONE;
    subject->found = stage->result.found;
    print_refine_stage(subject, MODE_EXPLORE);
    object_ends(subject, state);
}

static void finish_junit(refine_state *state) {
    results_print_junit(&state->finished, state->junit);
    if (fflush(state->junit) != 0 || ferror(state->junit)) {
        state->write_failed = true;
        failure_set(&state->write_error, "%s: %s", state->junit_path, strerror(errno));
    }
}

static int refine_subjects(refine_state *state) {
    refine_listener listener = {object_begins, stage_ends, object_ends, state};
    failure why;
    size_t done = 1;
    if (state->stored)
        replay(state);
    else
        done = refine_all(state->subjects, state->count, &state->settings, &listener, &why);
    if (done == state->count)
        print_refine_totals(state->subjects, state->count, state->settings.seed);
    if (state->junit)
        finish_junit(state);
    verdict worst = VERDICT_HOLDS;
    for (size_t i = 0; i < done && worst != VERDICT_VIOLATED; i++)
        if (state->subjects[i].found != VERDICT_HOLDS)
            worst = state->subjects[i].found;
    int status = state->write_failed ? refuse(&state->write_error) : exit_statuses[worst];
    if (done < state->count)
        status = refuse(&why);
    return worst == VERDICT_VIOLATED ? EXIT_VIOLATION : status;
}

static int run(const arguments *given) {
    refine_state state = {0};
    failure why;
    bool ready = read_settings(given, &state, &why) && choose_subjects(given, &state, &why) &&
                 open_outputs(&state, &why);
    int status = ready ? refine_subjects(&state) : refuse(&why);
    if (state.junit)
        fclose(state.junit);
    for (size_t i = 0; i < state.count; i++)
        refinement_free(&state.subjects[i]);
    free(state.subjects);
    free(state.stored);
    return status;
}

static command refine_command = {
    .name = "refine",
    .position = 40,
    .operands = "[TARGET...]",
    .summary = "Look for a client that can tell an object from its reference",
    .options =
        {
            {"mode", 0, "LIST", "any of sequential, stress and explore (default: all)"},
            {"memory", 0, "MODEL", "sc or c11, for explore (default: both)"},
            {"condition", 0, "NAME", "check this instead of what the object claims"},
            {"program", 0, "TEXT", "run this client instead of generated ones"},
            {"all-clients", 0, "N", "cover every client that calls each method at most N times"},
            {"strict", 0, NULL, "count warnings as violations"},
            {"budget", 0, "SECONDS", "time for the whole run (default: 7.5 each, at most 90)"},
            {"seed", 0, "N", "seed for every random choice (default: 1)"},
            {"junit", 0, "FILE", "also write the verdicts as JUnit XML"},
            {"replay", 0, "FILE", "repeat a failure that explore saved"},
            {"cflags", 0, "FLAGS", "extra compiler and linker flags for plug-ins"},
            {"shard", 0, "I/N", "take every Nth object, starting with the Ith"},
            {"out", 'o', "DIR", "write refine.json, histories and replay files here"},
        },
    .examples = "grainbench refine\n"
                "grainbench refine my_stack.c --junit refine.xml\n"
                "grainbench refine queue --mode stress --budget 60\n"
                "grainbench refine treiber-stack --program 'push(1); pop() || push(2) || pop()'\n"
                "grainbench refine counting-network --condition linearizable",
    .run = run,
};
REGISTER_COMMAND(refine_command);
