/* Every client is searched in its own right, so whatever the object keeps for each thread is
 * covered. Only the order of a client's threads and of its values is left out, and only for as long
 * as reruns of its graphs in other orders show no difference.
 *
 * Every worker walks the whole list and searches the clients whose numbers it draws. */
#include "refine/explore/all_clients.h"

#include <inttypes.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "base/clock.h"
#include "base/memory.h"
#include "base/process.h"
#include "refine/callers.h"
#include "refine/explore/client_space.h"
#include "refine/explore/execute.h"
#include "refine/explore/search.h"
#include "refine/explore/workers.h"

enum { LARGEST_BY_DEFAULT = 4, CLIENTS_BETWEEN_CHECKS = 256 };

static const double DEFAULT_SHARE = 0.1, GRACE_SECONDS = 20, SECONDS_BETWEEN_REPORTS = 0.5;

typedef struct {
    unsigned completed; /* the largest N for which it covered all that it drew */
    bool too_wide, mirrored;
    unsigned limits;
    uint64_t schedules, finding_number;
    search_summary finding;
    counterexample witness;
} worker_record;

typedef struct {
    _Atomic uint64_t next_number, first_finding, searched;
    worker_record workers[MOST_WORKERS];
} shared_progress;

typedef struct {
    const refine_job *job;
    const explored_object *subject;
    shared_progress *shared;
    worker_record *record;
    unsigned largest, most;
    double deadline, next_report;
    uint64_t number, drawn;
    memory_kind memory;
    unsigned assumes; /* of the client in hand */
    unsigned refuted;
    bool has_gap;
} worker;

static bool should_stop(void *context) {
    const worker *self = context;
    return self->shared->first_finding < self->number || now_seconds() > self->deadline;
}

static void keep_finding(worker *self, const search_summary *searched) {
    self->record->finding = *searched;
    self->record->finding_number = self->number;
    uint64_t first = self->shared->first_finding;
    while (self->number < first &&
           !atomic_compare_exchange_weak(&self->shared->first_finding, &first, self->number)) {
    }
}

/* False if an assumption was refuted, or the worker is to stop. */
static bool search_one(const program *client, void *context) {
    worker *self = context;
    testbed_setup setup = {.client = *client, .memory = self->memory};
    if (!program_is_allowed(client, self->job->target) ||
        !explored_object_accepts(self->subject, testbed_config(self->subject, &setup)))
        return true;
    search_plan plan = {.systematic.bound = UNBOUNDED,
                        .seed = self->job->seed,
                        .deadline = self->deadline,
                        .cancelled = should_stop,
                        .context = self,
                        .assumes = self->assumes};
    worker_record *record = self->record;
    search_summary searched = search_testbed(self->subject, &setup, &plan, &record->witness);
    record->schedules += searched.schedules;
    record->limits |= searched.limits;
    record->mirrored |= searched.mirrored;
    self->refuted = searched.refuted;
    if (searched.found)
        keep_finding(self, &searched);
    self->has_gap |= !searched.refuted && !search_was_exhaustive(&searched);
    return searched.finished && !searched.found && !should_stop(self) &&
           (self->job->all_clients || !self->has_gap);
}

static bool search_value_orders(const program *client, void *context) {
    const worker *self = context;
    return self->assumes & ASSUME_VALUES_ALIKE
               ? search_one(client, context)
               : client_visit_value_orders(client, search_one, context);
}

static bool search_in_every_order(worker *self, const program *client) {
    self->assumes = ASSUME_INDICES_ALIKE | (client->type->ranks_values ? 0 : ASSUME_VALUES_ALIKE);
    for (;; self->assumes &= ~self->refuted) {
        self->refuted = 0;
        bool goes_on = self->assumes & ASSUME_INDICES_ALIKE
                           ? search_value_orders(client, self)
                           : client_visit_thread_orders(client, search_value_orders, self);
        if (!self->refuted || self->record->finding.found)
            return goes_on;
    }
}

static void report_progress(worker *self, const program *client) {
    if (!self->job->show_progress || !self->job->all_clients ||
        self->record != self->shared->workers || now_seconds() < self->next_report)
        return;
    self->next_report = now_seconds() + SECONDS_BETWEEN_REPORTS;
    char line[120];
    snprintf(line, sizeof line,
             "N = %u of %u under %s: %" PRIu64 " clients done, now on %u threads", self->most,
             self->largest, memory_model_name(self->memory), (uint64_t)self->shared->searched,
             client->threads);
    self->job->show_progress(line);
}

static bool visit_client(const program *client, void *context) {
    worker *self = context;
    if (++self->number != self->drawn)
        return self->number % CLIENTS_BETWEEN_CHECKS || !should_stop(self);
    report_progress(self, client);
    if (!search_in_every_order(self, client))
        return false;
    self->shared->searched++;
    self->drawn = ++self->shared->next_number;
    return true;
}

/* Under sc a prefix and a suffix add nothing: threads can run in that order anyway. */
static int work(void *context) {
    worker *self = context;
    self->drawn = ++self->shared->next_number;
    for (self->most = 1; self->most <= self->largest; self->most++) {
        for (unsigned memory = 0; memory < MEMORY_KINDS; memory++) {
            if (!(self->job->memory_models >> memory & 1))
                continue;
            self->memory = (memory_kind)memory;
            space_end end = client_space_visit(self->job->target, self->most, memory != MEMORY_SC,
                                               visit_client, self);
            if (end == SPACE_STOPPED)
                return EXIT_SUCCESS;
            self->record->too_wide |= end == SPACE_TOO_WIDE;
        }
        if (self->record->too_wide)
            break;
        self->record->completed += !self->has_gap;
    }
    return EXIT_SUCCESS;
}

/* Adds up the workers' records. One that died has completed only what it says. */
static worker_record cover(const refine_job *job, const explored_object *subject, unsigned largest,
                           double seconds, uint64_t *clients) {
    shared_progress *shared = allocate_shared(sizeof *shared);
    shared->first_finding = UINT64_MAX;
    worker each = {job, subject, shared, .largest = largest, .deadline = now_seconds() + seconds};
    unsigned count = worker_count();
    pid_t children[MOST_WORKERS];
    for (unsigned i = 0; i < count; i++) {
        each.record = &shared->workers[i];
        children[i] = process_start(work, &each);
    }
    worker_record total = {.completed = largest};
    for (unsigned i = 0; i < count; i++)
        process_finish(children[i], each.deadline + GRACE_SECONDS - now_seconds());
    for (const worker_record *record = shared->workers; record < shared->workers + count;
         record++) {
        total.completed = record->completed < total.completed ? record->completed : total.completed;
        total.too_wide |= record->too_wide;
        total.mirrored |= record->mirrored;
        total.limits |= record->limits;
        total.schedules += record->schedules;
        if (record->finding.found && record->finding_number == shared->first_finding) {
            total.finding = record->finding;
            total.witness = record->witness;
        }
    }
    *clients = shared->searched;
    free_shared(shared, sizeof *shared);
    return total;
}

static const char *times_text(unsigned count) {
    static char text[24];
    snprintf(text, sizeof text, count == 1 ? "once" : "%u times", count);
    return text;
}

static bool take_violation(const worker_record *total, exploration *out) {
    if (!total->finding.found || total->finding.found == FINDING_UNSUPPORTED)
        return false;
    out->found = VERDICT_VIOLATED;
    out->witness = total->witness;
    return true;
}

static void describe_shortfall(const worker_record *total, exploration *out) {
    char *limited = search_limits_text(total->limits), reached[100] = "no bound was completed";
    if (total->completed)
        snprintf(reached, sizeof reached,
                 "complete only for clients that call each method at most %s",
                 times_text(total->completed));
    const char *cause = total->finding.found ? total->finding.reason
                        : total->too_wide    ? "the next has clients with too many threads or calls"
                        : total->limits      ? "some clients could only be sampled"
                                             : "the budget ended";
    snprintf(out->summary, sizeof out->summary, "%s (N = %u, %" PRIu64 " schedules): %s%s", reached,
             total->completed, total->schedules, cause, limited);
    free(limited);
}

static void explore_all_clients(const refine_job *job, const explored_object *subject,
                                exploration *out) {
    uint64_t clients;
    worker_record total = cover(job, subject, job->all_clients, job->seconds, &clients);
    if (job->show_progress)
        job->show_progress("");
    if (take_violation(&total, out))
        return;
    out->exhaustive = total.completed == job->all_clients && total.schedules;
    out->found = out->exhaustive ? VERDICT_HOLDS : VERDICT_INCONCLUSIVE;
    if (!out->exhaustive)
        describe_shortfall(&total, out);
    else
        snprintf(out->summary, sizeof out->summary,
                 "every client that calls each method at most %s, under %s: %" PRIu64
                 " clients, %" PRIu64 " schedules",
                 times_text(total.completed), memory_models_text(job->memory_models), clients,
                 total.schedules);
}

void explore_clients(const refine_job *job, const explored_object *subject, exploration *out) {
    if (job->all_clients) {
        explore_all_clients(job, subject, out);
        return;
    }
    refine_job most_of_it = *job;
    most_of_it.seconds *= 1 - DEFAULT_SHARE;
    explore_generated(&most_of_it, subject, out);
    if (out->found != VERDICT_HOLDS)
        return;
    uint64_t clients;
    worker_record total =
        cover(job, subject, LARGEST_BY_DEFAULT, DEFAULT_SHARE * job->seconds, &clients);
    size_t used = strlen(out->summary);
    if (!take_violation(&total, out))
        snprintf(out->summary + used, sizeof out->summary - used,
                 total.completed && total.schedules ? "; all clients up to N = %u"
                                                    : "; all clients only up to N = 0",
                 total.completed);
}
