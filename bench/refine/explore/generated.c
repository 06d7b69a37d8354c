/* The search is a fixed, endless list of items, each a client searched in one way. Workers take
 * items in turn and the lowest-numbered finding wins, so neither their number nor their speed
 * changes it.
 *
 * The list runs several lanes at once. Each lane walks the clients from the smallest, and a lane
 * with a higher bound walks more slowly; the next draws larger clients and samples them, and the
 * rest are the deep searches. */
#include <inttypes.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "base/clock.h"
#include "base/memory.h"
#include "base/process.h"
#include "explore/report/unreached.h"
#include "refine/explore/deep/deep.h"
#include "refine/explore/execute.h"
#include "refine/explore/exploration.h"
#include "refine/explore/search.h"
#include "refine/explore/workers.h"

enum { UNBOUNDED_LANE = 3, RANDOM_LANE = 4 };
enum { LONGEST_UNBOUNDED_EXECUTION = 300, LARGEST_SUBSTITUTE_CAPACITY = 1 << 16 };

static const struct {
    unsigned clients_per_cycle; /* each under both memory models */
    unsigned first_cycle;       /* so that a bug which small clients show is shown with one */
    unsigned bound, most_schedules;
    void (*deep)(deep_search *search, uint64_t item);
} lanes[] = {
    {.clients_per_cycle = 64, .bound = 1, .most_schedules = 2000},
    {.clients_per_cycle = 12, .bound = 2, .most_schedules = 4000},
    {.clients_per_cycle = 3, .bound = 3, .most_schedules = 6000},
    {.clients_per_cycle = 1, .bound = UNBOUNDED, .most_schedules = 10000},
    {.clients_per_cycle = 16, .first_cycle = 2, .most_schedules = 150},
    {.clients_per_cycle = 8, .first_cycle = 1, .deep = search_at_bound},
    {.clients_per_cycle = 6, .first_cycle = 1, .deep = search_thresholds},
    {.clients_per_cycle = 4, .first_cycle = 1, .deep = search_stalls},
    {.clients_per_cycle = 8, .first_cycle = 1, .deep = search_new_threads},
    {.clients_per_cycle = 8, .first_cycle = 1, .deep = search_cycles},
};
enum { LANES = COUNT_OF(lanes) };

/* An earlier item may still beat a finding, so it gets this long past the deadline to finish. */
static const double GRACE_SECONDS = 20;
/* One execution of a long client can outlast the budget, and is then abandoned after this long. */
static const double DEEP_GRACE_SECONDS = 0.1;

typedef struct {
    uint64_t number;
    unsigned lane;
    uint64_t client; /* its place in the lane */
    memory_kind memory;
} item;

typedef struct {
    uint64_t schedules, covered[MEMORY_KINDS][LANES];
    uint64_t refused; /* clients for which create returned NULL */
    deep_coverage deep;
    atomic_bool is_in_deep_item;
    unsigned limits;
    uint64_t finding_item;
    search_summary finding;
    counterexample witness;
} worker_record;

typedef struct {
    _Atomic uint64_t next_item, first_finding;
    worker_record workers[MOST_WORKERS];
} shared_progress;

typedef struct {
    const refine_job *job;
    const explored_object *subject;
    shared_progress *shared;
    worker_record *record;
    double deadline;
    item current;
    deep_search deep;
    site_union *sites;
    struct {
        program_generator *generator;
        uint64_t produced;
        program latest;
    } walks[LANES];
} worker;

/* Within a cycle, each lane's clients are spread evenly among those of the first. */
static item item_numbered(uint64_t number) {
    unsigned per_cycle = 0, taken[LANES] = {0}, lane = 0;
    for (unsigned i = 0; i < LANES; i++)
        per_cycle += lanes[i].clients_per_cycle;
    uint64_t cycle = number / MEMORY_KINDS / per_cycle;
    for (uint64_t place = number / MEMORY_KINDS % per_cycle;; place--) {
        for (unsigned i = lane = 0; i < LANES; i++)
            if (taken[i] * lanes[lane].clients_per_cycle < taken[lane] * lanes[i].clients_per_cycle)
                lane = i;
        if (!place)
            break;
        taken[lane]++;
    }
    return (item){number, lane, cycle * lanes[lane].clients_per_cycle + taken[lane],
                  (memory_kind)(number % MEMORY_KINDS)};
}

static bool client_for(worker *self, item wanted, program *out) {
    if (wanted.lane == RANDOM_LANE) {
        rng random = rng_seeded(self->job->seed, wanted.client);
        unsigned threads = 2 + rng_below(&random, MAX_GENERATED_THREADS - 1);
        program_random(self->job->target, &random, threads, threads + 2 + rng_below(&random, 9),
                       out);
        return !program_may_block(out, self->job->target);
    }
    __auto_type walk = &self->walks[wanted.lane];
    if (!walk->generator)
        walk->generator = program_generator_create(self->job->target);
    for (; walk->produced <= wanted.client; walk->produced++)
        if (!program_generator_next(walk->generator, &walk->latest))
            return false;
    *out = walk->latest;
    return true;
}

static bool should_stop(void *context) {
    const worker *self = context;
    uint64_t first = atomic_load(&self->shared->first_finding);
    return first == UINT64_MAX ? now_seconds() > self->deadline : first < self->current.number;
}

/* Threads that can keep undoing each other's work have no end of schedules, each longer than the
 * last. With no bound, a search of those would take the time of all the others. */
static bool should_stop_unbounded(void *context) {
    return execution_step_count() > LONGEST_UNBOUNDED_EXECUTION || should_stop(context);
}

/* A create may insist on a power of two, or on some least size. */
static bool find_accepted_capacity(const explored_object *subject, testbed_setup *setup) {
    gb_config config = testbed_config(subject, setup);
    size_t needed = config.capacity;
    for (config.capacity = 2; config.capacity <= LARGEST_SUBSTITUTE_CAPACITY;
         config.capacity *= 2) {
        if (config.capacity > needed && explored_object_accepts(subject, config)) {
            setup->client.asked.capacity = config.capacity;
            return true;
        }
    }
    return false;
}

/* A client that create has no room for is passed over. */
static search_summary search_unless_refused(worker *self, testbed_setup *setup,
                                            const search_plan *plan) {
    worker_record *record = self->record;
    search_summary searched = search_testbed(self->subject, setup, plan, &record->witness);
    if (searched.found != FINDING_UNSUPPORTED ||
        explored_object_accepts(self->subject, testbed_config(self->subject, setup)))
        return searched;
    if (find_accepted_capacity(self->subject, setup))
        return search_testbed(self->subject, setup, plan, &record->witness);
    record->refused++;
    return (search_summary){0};
}

static search_summary search_small_client(worker *self) {
    item current = self->current;
    testbed_setup setup = {.memory = current.memory,
                           .shared_heap = current.lane == RANDOM_LANE && current.client % 2,
                           .lock = (lock_kind)(current.client % LOCK_KIND_COUNT)};
    if (!(self->job->memory_models >> current.memory & 1) ||
        !client_for(self, current, &setup.client))
        return (search_summary){0};
    search_plan plan = {.random = current.lane == RANDOM_LANE,
                        .systematic.bound = lanes[current.lane].bound,
                        .seed = hash_step(self->job->seed, current.number),
                        .most_schedules = lanes[current.lane].most_schedules,
                        .deadline = self->deadline + GRACE_SECONDS,
                        .cancelled =
                            current.lane == UNBOUNDED_LANE ? should_stop_unbounded : should_stop,
                        .context = self};
    worker_record *record = self->record;
    search_summary searched = search_unless_refused(self, &setup, &plan);
    record->schedules += searched.schedules;
    if (current.lane != RANDOM_LANE)
        record->limits |= searched.limits;
    record->covered[current.memory][current.lane] +=
        current.lane == UNBOUNDED_LANE ? search_was_exhaustive(&searched) : searched.finished;
    return searched;
}

static search_summary search_deeply(worker *self) {
    item current = self->current;
    uint64_t skipped =
        (uint64_t)lanes[current.lane].first_cycle * lanes[current.lane].clients_per_cycle;
    site_union_add_own(self->sites);
    atomic_store(&self->record->is_in_deep_item, true);
    lanes[current.lane].deep(&self->deep,
                             (current.client - skipped) * MEMORY_KINDS + current.memory);
    atomic_store(&self->record->is_in_deep_item, false);
    return self->deep.finding;
}

static void search_item(worker *self) {
    item current = self->current;
    if (current.client / lanes[current.lane].clients_per_cycle < lanes[current.lane].first_cycle)
        return;
    search_summary searched =
        lanes[current.lane].deep ? search_deeply(self) : search_small_client(self);
    if (!searched.found)
        return;
    worker_record *record = self->record;
    record->finding = searched;
    record->finding_item = current.number;
    uint64_t first = atomic_load(&self->shared->first_finding);
    while (current.number < first &&
           !atomic_compare_exchange_weak(&self->shared->first_finding, &first, current.number)) {
    }
}

static int work(void *context) {
    worker *self = context;
    self->deep.limits = (search_plan){
        .deadline = self->deadline + GRACE_SECONDS, .cancelled = should_stop, .context = self};
    self->deep.coverage = &self->record->deep;
    self->deep.witness = &self->record->witness;
    deep_open(&self->deep);
    while (!self->record->finding.found) {
        self->current = item_numbered(atomic_fetch_add(&self->shared->next_item, 1));
        if (should_stop(self))
            break;
        search_item(self);
    }
    site_union_add_own(self->sites);
    return EXIT_SUCCESS;
}

static process_end await_worker(const worker *prototype, unsigned index, pid_t child) {
    shared_progress *shared = prototype->shared;
    process_end end;
    if (process_wait(child, prototype->deadline + DEEP_GRACE_SECONDS - now_seconds(), &end))
        return end;
    if (!atomic_load(&shared->workers[index].is_in_deep_item) ||
        atomic_load(&shared->first_finding) != UINT64_MAX)
        return process_finish(child, prototype->deadline + 2 * GRACE_SECONDS - now_seconds());
    process_kill(child);
    return (process_end){0};
}

/* Returns how the first worker that did not end well ended. */
static process_end run_workers(worker prototype, unsigned count) {
    pid_t children[MOST_WORKERS];
    for (unsigned i = 0; i < count; i++) {
        prototype.record = &prototype.shared->workers[i];
        children[i] = process_start(work, &prototype);
    }
    process_end worst = {0};
    for (unsigned i = 0; i < count; i++) {
        if (children[i] < 0)
            continue;
        process_end end = await_worker(&prototype, i, children[i]);
        if (process_succeeded(worst))
            worst = end;
    }
    return worst;
}

/* Counts only what every memory model reached. */
static void summarise_coverage(const refine_job *job, const shared_progress *shared,
                               unsigned workers, exploration *out) {
    uint64_t schedules = 0, refused = 0, covered[LANES];
    deep_coverage deep = {0};
    unsigned limits = 0;
    for (unsigned i = 0; i < workers; i++) {
        schedules += shared->workers[i].schedules;
        refused += shared->workers[i].refused;
        limits |= shared->workers[i].limits;
        deep_coverage_add(&deep, &shared->workers[i].deep);
    }
    for (unsigned lane = 0; lane < LANES; lane++) {
        covered[lane] = UINT64_MAX;
        for (unsigned memory = 0; memory < MEMORY_KINDS; memory++) {
            uint64_t total = 0;
            for (unsigned i = 0; i < workers; i++)
                total += shared->workers[i].covered[memory][lane];
            if (job->memory_models >> memory & 1 && total < covered[lane])
                covered[lane] = total;
        }
    }
    if (!covered[0] && refused) {
        snprintf(out->summary, sizeof out->summary, "not explored: its create returns NULL");
        return;
    }
    if (!covered[0]) {
        snprintf(out->summary, sizeof out->summary,
                 "no program was searched to its first bound within the budget (%" PRIu64
                 " schedules)",
                 schedules);
        return;
    }
    char *limited = search_limits_text(limits), *deeper = deep_coverage_text(&deep);
    out->found = VERDICT_HOLDS;
    snprintf(out->summary, sizeof out->summary,
             "%" PRIu64 " schedules under %s; programs: %" PRIu64 " exhaustively, %" PRIu64
             " to preemption bound 3, %" PRIu64 " to 2, %" PRIu64 " to 1, %" PRIu64
             " larger at random%s%s",
             schedules + deep.schedules, memory_models_text(job->memory_models), covered[3],
             covered[2], covered[1], covered[0], covered[4], deeper, limited);
    free(deeper);
    free(limited);
}

void explore_generated(const refine_job *job, const explored_object *subject, exploration *out) {
    shared_progress *shared = allocate_shared(sizeof *shared);
    shared->first_finding = UINT64_MAX;
    unsigned workers = worker_count();
    worker prototype = {
        .job = job,
        .subject = subject,
        .shared = shared,
        .deadline = now_seconds() + job->seconds,
        .deep = {.job = job, .subject = subject, .thresholds = threshold_store_create()},
        .sites = site_union_create()};
    process_end end = run_workers(prototype, workers);

    const worker_record *finder = NULL;
    for (unsigned i = 0; i < workers; i++)
        if (shared->workers[i].finding.found &&
            shared->workers[i].finding_item == shared->first_finding)
            finder = &shared->workers[i];
    out->found = VERDICT_INCONCLUSIVE;
    if (finder && finder->finding.found == FINDING_UNSUPPORTED) {
        snprintf(out->summary, sizeof out->summary, "not explored: %s", finder->finding.reason);
    } else if (finder) {
        out->found = VERDICT_VIOLATED;
        out->witness = finder->witness;
    } else if (!process_succeeded(end)) {
        snprintf(out->summary, sizeof out->summary, "a worker %s", end.text);
    } else {
        summarise_coverage(job, shared, workers, out);
    }
    if (out->found == VERDICT_HOLDS)
        note_unreached_lines(&subject->instrumented, prototype.sites);
    site_union_free(prototype.sites);
    threshold_store_free(prototype.deep.thresholds);
    free_shared(shared, sizeof *shared);
}
