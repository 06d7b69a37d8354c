#include <string.h>

#include "base/clock.h"
#include "base/hash_set.h"
#include "base/memory.h"
#include "refine/builder.h"
#include "refine/finding.h"
#include "refine/stress/client_execution.h"
#include "refine/stress/stress.h"

enum {
    EXECUTIONS_PER_PROGRAM = 24,
    EXECUTIONS_PER_LONG_PROGRAM = 4,
    PROGRAMS_PER_CALL = 8,
    MOST_EXTRA_CALLS = 9
};
enum { FEWEST_SHRINK_EXECUTIONS = 8, MOST_HISTORIES_REMEMBERED = 1 << 16, LONGEST_DRAWN = 1 << 16 };
static const double CHECK_SECONDS = 2, SHRINK_SECONDS = 2, SECONDS_PER_CANDIDATE = 0.04;

/* In shared memory. */
typedef struct {
    vital_signs signs;
    client_execution current, smallest;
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
} short_sampler;

static verdict judge_current(short_sampler *sampler) {
    shared_state *shared = sampler->shared;
    history recorded = client_execution_history(&shared->current);
    uint64_t hash = 0;
    bool overlaps = false;
    for (const call *made = recorded.calls; made < recorded.calls + recorded.count; made++) {
        hash = hash_step(hash_step(hash_step(hash, made->start), made->end), made->result);
        overlaps |= made->end > made->start; /* another call ended meanwhile */
    }
    verdict found = VERDICT_HOLDS;
    if (hash_set_add(&sampler->known_good, hash)) {
        atomic_store(&shared->signs.excused, true);
        found = check_history(&recorded, &sampler->job->claimed,
                              &(check_limits){.seconds = CHECK_SECONDS}, NULL);
        atomic_store(&shared->signs.excused, false);
    }
    if (found != VERDICT_HOLDS || sampler->known_good.count > MOST_HISTORIES_REMEMBERED)
        hash_set_free(&sampler->known_good);
    shared->coverage.executions += found == VERDICT_HOLDS;
    shared->coverage.overlapping += found == VERDICT_HOLDS && overlaps;
    shared->coverage.unchecked += found == VERDICT_INCONCLUSIVE;
    return found;
}

/* Runs it at least `fewest` times, then until `most` or the deadline. */
static bool fails(short_sampler *sampler, const program *client, uint64_t fewest, uint64_t most,
                  double deadline) {
    shared_state *shared = sampler->shared;
    client_execution_prepare(&shared->current, client);
    hash_set_free(&sampler->known_good);
    for (uint64_t played = 0; played < fewest || (played < most && now_seconds() < deadline);
         played++) {
        if (!client_execution_start(&shared->current, sampler->team)) {
            shared->coverage.not_created++;
            return false;
        }
        bool violated = judge_current(sampler) == VERDICT_VIOLATED;
        if (violated) {
            client_execution_copy(&shared->smallest, &shared->current);
            shared->violated = true;
        }
        crew_close(sampler->team);
        if (violated)
            return true;
    }
    return false;
}

static bool still_fails(const program *smaller, void *context) {
    short_sampler *sampler = context;
    return now_seconds() < sampler->deadline &&
           fails(sampler, smaller, FEWEST_SHRINK_EXECUTIONS, UINT64_MAX,
                 now_seconds() + SECONDS_PER_CANDIDATE);
}

static bool can_run(const object *target, const program *client) {
    return program_length(client) <= LONGEST_DRAWN && !program_may_block(client, target);
}

/* A long prefix is paid for in every execution. */
static uint64_t executions_worth(const program *client) {
    return program_length(client) > MAX_PROGRAM_CALLS ? EXECUTIONS_PER_LONG_PROGRAM
                                                      : EXECUTIONS_PER_PROGRAM;
}

static void try_random_programs(short_sampler *sampler) {
    const object *target = sampler->job->target;
    rng random = rng_seeded(sampler->job->seed, MAX_GENERATED_THREADS);
    uint64_t *tried = &sampler->shared->coverage.programs;
    program client;
    do {
        uint64_t extra = 2 + (*tried)++ / PROGRAMS_PER_CALL;
        unsigned threads = crew_draw_size(sampler->places, &random);
        unsigned calls = threads + rng_below(&random, extra < MOST_EXTRA_CALLS ? (unsigned)extra
                                                                               : MOST_EXTRA_CALLS);
        if (*tried % 2 || !program_at_bound(target, &random, &client))
            program_random(target, &random, threads, calls, &client);
    } while ((!can_run(target, &client) ||
              !fails(sampler, &client, 1, executions_worth(&client), sampler->deadline)) &&
             now_seconds() < sampler->deadline);
    sampler->deadline = now_seconds() + SHRINK_SECONDS;
    if (sampler->shared->violated && !sampler->job->verdict_only)
        program_shrink(&client, target, still_fails, sampler);
}

static void sample_programs(void *context) {
    short_sampler *sampler = context;
    const refine_job *job = sampler->job;
    sampler->team = crew_create(job->target, sampler->places, job->seed, &sampler->shared->signs);
    sampler->shared->had_threads = sampler->team != NULL;
    if (!sampler->team)
        return;
    sampler->shared->coverage.programs = job->client != NULL;
    if (job->client)
        fails(sampler, job->client, 1, UINT64_MAX, sampler->deadline);
    else
        try_random_programs(sampler);
    hash_set_free(&sampler->known_good);
    crew_destroy(sampler->team);
}

/* The object may have damaged the child's memory, so its finding is checked again here. */
static bool report_smallest(const refine_job *job, client_execution *played,
                            refine_result *result) {
    history recorded = client_execution_history(played);
    check_report report = {0};
    bool confirmed = check_history(&recorded, &job->claimed, &(check_limits){.seconds = 60},
                                   &report) == VERDICT_VIOLATED;
    if (confirmed)
        report_history(job, &recorded, &played->client, &report, result);
    check_report_free(&report);
    return confirmed;
}

bool stress_short_programs(const refine_job *job, const crew_places *places, double deadline,
                           stress_coverage *coverage, refine_result *result) {
    shared_state *shared = allocate_shared(sizeof *shared);
    size_t room = job->client ? program_length(job->client) : LONGEST_DRAWN;
    shared->current = client_execution_create(job->target, room);
    shared->smallest = client_execution_create(job->target, room);
    short_sampler sampler = {.job = job, .places = places, .deadline = deadline, .shared = shared};
    process_end end = watch_child(sample_programs, &sampler, &shared->signs, false);
    if (end.how == PROCESS_FINISHED && !shared->had_threads)
        end = NO_THREADS;
    if (shared->violated && !report_smallest(job, &shared->smallest, result))
        end = (process_end){PROCESS_DISTURBED, 0,
                            "gave a history that failed only the first of two checks"};
    if (!result->summary && end.how != PROCESS_FINISHED) {
        history recorded = client_execution_history(&shared->current);
        if (!hang_is_the_clients(job, end, &recorded))
            report_unfinished(job, end, &recorded, &shared->current.client, result);
    }
    *coverage = shared->coverage;
    client_execution_free(&shared->current);
    client_execution_free(&shared->smallest);
    free_shared(shared, sizeof *shared);
    return !result->summary;
}
