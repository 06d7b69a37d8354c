/* The stress mode: real threads, with every history checked against the reference. */
#include "refine/stress/stress.h"

#include <inttypes.h>

#include "base/clock.h"
#include "base/text.h"
#include "refine/finding.h"

static const double SHORT_PROGRAMS_SHARE = 0.5;

static void report_coverage(const stress_coverage *covered, refine_result *result) {
    result->found =
        covered->executions || covered->long_executions ? VERDICT_HOLDS : VERDICT_INCONCLUSIVE;
    result->summary =
        text_format("%" PRIu64 " runs of %" PRIu64 " program%s, %" PRIu64 " with overlapping calls",
                    covered->executions, covered->programs, covered->programs == 1 ? "" : "s",
                    covered->overlapping);
    if (covered->long_executions)
        text_append(&result->summary, "; %" PRIu64 " calls in long runs, the longest of %" PRIu64,
                    covered->long_calls, covered->longest);
    if (covered->unchecked)
        text_append(&result->summary, "; %" PRIu64 " more could not be checked in time",
                    covered->unchecked);
    if (covered->not_created)
        text_append(&result->summary, "; create returned NULL %" PRIu64 " times",
                    covered->not_created);
}

static void run(const refine_job *job, refine_result *result) {
    if (job->client && program_may_block(job->client, job->target)) {
        result->found = VERDICT_INCONCLUSIVE;
        result->summary =
            text_format("the program can wait for ever even on the reference, so only "
                        "explore can run it");
        return;
    }
    double started = now_seconds(), share = job->client ? 1 : SHORT_PROGRAMS_SHARE;
    crew_places places = crew_places_here();
    stress_coverage covered = {0};
    if (stress_short_programs(job, &places, started + share * job->seconds, &covered, result) &&
        (job->client ||
         stress_long_executions(job, &places, started + job->seconds, &covered, result)))
        report_coverage(&covered, result);
}

static refine_mode stress_mode = {
    .kinds = 1 << MODE_STRESS, .applies = has_one_reference, .run = run};
REGISTER_MODE(stress_mode);
