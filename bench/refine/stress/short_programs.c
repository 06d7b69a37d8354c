#include <stdlib.h>
#include <string.h>

#include "base/clock.h"
#include "base/memory.h"
#include "check/conditions/search.h"
#include "refine/builder.h"
#include "refine/finding.h"
#include "refine/stress/program_run.h"
#include "refine/stress/stress.h"

enum {
    RUNS_PER_PROGRAM = 24,
    RUNS_PER_LONG_PROGRAM = 4,
    PROGRAMS_PER_CALL = 8,
    MOST_EXTRA_CALLS = 9
};
enum { FEWEST_SHRINK_RUNS = 8, MOST_HISTORIES_REMEMBERED = 1 << 16, LONGEST_DRAWN = 1 << 16 };
static const double CHECK_SECONDS = 2, SHRINK_SECONDS = 2, SECONDS_PER_CANDIDATE = 0.04;

/* In shared memory. */
typedef struct {
    vital_signs signs;
    program_run current, smallest;
    bool violated, had_threads;
    stress_coverage coverage;
} shared_state;

typedef struct {
    const refine_job *job;
    const crew_places *places;
    double deadline;
    shared_state *shared;
    crew *team;
    hash_set known_good; /* histories of the current program */
} short_search;

static verdict judge_current(short_search *search) {
    shared_state *shared = search->shared;
    history recorded = program_run_history(&shared->current);
    uint64_t hash = 0;
    bool overlaps = false;
    for (const call *made = recorded.calls; made < recorded.calls + recorded.count; made++) {
        hash = hash_step(hash_step(hash_step(hash, made->start), made->end), made->result);
        overlaps |= made->end > made->start; /* another call ended meanwhile */
    }
    verdict found = VERDICT_HOLDS;
    if (hash_set_add(&search->known_good, hash)) {
        atomic_store(&shared->signs.excused, true);
        found = check_history(&recorded, &search->job->claimed,
                              &(check_limits){.seconds = CHECK_SECONDS}, NULL);
        atomic_store(&shared->signs.excused, false);
    }
    if (found != VERDICT_HOLDS || search->known_good.count > MOST_HISTORIES_REMEMBERED)
        hash_set_free(&search->known_good);
    shared->coverage.runs += found == VERDICT_HOLDS;
    shared->coverage.overlapping_runs += found == VERDICT_HOLDS && overlaps;
    shared->coverage.unchecked += found == VERDICT_INCONCLUSIVE;
    return found;
}

/* Runs it at least `fewest` times, then until `most` or the deadline. */
static bool fails(short_search *search, const program *client, uint64_t fewest, uint64_t most,
                  double deadline) {
    shared_state *shared = search->shared;
    program_run_prepare(&shared->current, client);
    hash_set_free(&search->known_good);
    for (uint64_t run = 0; run < fewest || (run < most && now_seconds() < deadline); run++) {
        if (!program_run_start(&shared->current, search->team)) {
            shared->coverage.not_created++;
            return false;
        }
        bool violated = judge_current(search) == VERDICT_VIOLATED;
        if (violated) {
            program_run_copy(&shared->smallest, &shared->current);
            shared->violated = true;
        }
        crew_close(search->team);
        if (violated)
            return true;
    }
    return false;
}

static bool still_fails(const program *smaller, void *context) {
    short_search *search = context;
    return now_seconds() < search->deadline &&
           fails(search, smaller, FEWEST_SHRINK_RUNS, UINT64_MAX,
                 now_seconds() + SECONDS_PER_CANDIDATE);
}

static bool can_run(const object *target, const program *client) {
    return program_length(client) <= LONGEST_DRAWN && !program_may_block(client, target);
}

/* A long prefix is paid for in every run. */
static uint64_t runs_worth(const program *client) {
    return program_length(client) > MAX_PROGRAM_CALLS ? RUNS_PER_LONG_PROGRAM : RUNS_PER_PROGRAM;
}

static void try_random_programs(short_search *search) {
    const object *target = search->job->target;
    rng random = rng_seeded(search->job->seed, MAX_GENERATED_THREADS);
    uint64_t *tried = &search->shared->coverage.programs;
    program client;
    do {
        uint64_t extra = 2 + (*tried)++ / PROGRAMS_PER_CALL;
        unsigned threads = crew_draw_size(search->places, &random);
        unsigned calls = threads + rng_below(&random, extra < MOST_EXTRA_CALLS ? (unsigned)extra
                                                                               : MOST_EXTRA_CALLS);
        if (*tried % 2 || !program_at_bound(target, &random, &client))
            program_random(target, &random, threads, calls, &client);
    } while ((!can_run(target, &client) ||
              !fails(search, &client, 1, runs_worth(&client), search->deadline)) &&
             now_seconds() < search->deadline);
    search->deadline = now_seconds() + SHRINK_SECONDS;
    if (search->shared->violated && !search->job->verdict_only)
        program_shrink(&client, target, still_fails, search);
}

static void search_programs(void *context) {
    short_search *search = context;
    const refine_job *job = search->job;
    search->team = crew_create(job->target, search->places, job->seed, &search->shared->signs);
    search->shared->had_threads = search->team != NULL;
    if (!search->team)
        return;
    search->shared->coverage.programs = job->client != NULL;
    if (job->client)
        fails(search, job->client, 1, UINT64_MAX, search->deadline);
    else
        try_random_programs(search);
    hash_set_free(&search->known_good);
    crew_destroy(search->team);
}

/* The object may have damaged the child's memory, so its finding is checked again here. */
static bool report_smallest(const refine_job *job, program_run *run, refine_result *result) {
    history recorded = program_run_history(run);
    check_report report = {0};
    bool confirmed = check_history(&recorded, &job->claimed, &(check_limits){.seconds = 60},
                                   &report) == VERDICT_VIOLATED;
    if (confirmed)
        report_history(job, &recorded, &run->client, &report, result);
    check_report_free(&report);
    return confirmed;
}

bool stress_short_programs(const refine_job *job, const crew_places *places, double deadline,
                           stress_coverage *coverage, refine_result *result) {
    shared_state *shared = allocate_shared(sizeof *shared);
    size_t room = job->client ? program_length(job->client) : LONGEST_DRAWN;
    shared->current = program_run_create(job->target, room);
    shared->smallest = program_run_create(job->target, room);
    short_search search = {.job = job, .places = places, .deadline = deadline, .shared = shared};
    process_end end = watch_child(search_programs, &search, &shared->signs, false);
    if (end.how == PROCESS_FINISHED && !shared->had_threads)
        end = NO_THREADS;
    if (shared->violated && !report_smallest(job, &shared->smallest, result))
        end = (process_end){PROCESS_DISTURBED, 0,
                            "gave a history that failed only the first of two checks"};
    if (!result->summary && end.how != PROCESS_FINISHED) {
        history recorded = program_run_history(&shared->current);
        if (!hang_is_the_clients(job, end, &recorded))
            report_unfinished(job, end, &recorded, &shared->current.client, result);
    }
    *coverage = shared->coverage;
    program_run_free(&shared->current);
    program_run_free(&shared->smallest);
    free_shared(shared, sizeof *shared);
    return !result->summary;
}
