#include "refine/stress/crew.h"

#include <pthread.h>
#include <sched.h>
#include <stdlib.h>

#include "measure/topology.h"
#include "refine/stress/gate.h"
#include "refine/stress/interrupt.h"

enum { OWN_CPU_SPIN_NS = 300000, SHARED_CPU_SPIN_NS = 2000, PAUSE_MAGNITUDES = 7 };

typedef struct {
    gate orders;
    worker self;
    pthread_t handle;
} member;

// NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): the clock needs a line to itself
struct crew {
    _Alignas(GB_CACHE_LINE) _Atomic uint64_t clock;
    gate ready, done, turns;
    member members[MAX_PROGRAM_THREADS];

    const object *target;
    vital_signs *signs;
    crew_places places;
    uint64_t seed;
    unsigned started;

    /* Written by worker 0 while the others wait for orders. */
    void *instance;
    unsigned threads, all_ready, all_done;
    void (*work)(worker *self, void *context); /* NULL tells a member to leave */
    void *context;
};

crew_places crew_places_here(void) {
    crew_places places = {0};
    topology machine;
    failure why;
    if (!topology_load(&machine, &why))
        return places;
    placement order = placement_by_policy(&machine, PIN_CORES);
    for (; places.count < order.count && places.count < MAX_PROGRAM_THREADS; places.count++)
        places.cpus[places.count] = order.cpus[places.count];
    free(order.cpus);
    topology_free(&machine);
    return places;
}

unsigned crew_draw_size(const crew_places *places, rng *random) {
    unsigned most = rng_below(random, 8) == 0 || places->count > MAX_GENERATED_THREADS
                        ? MAX_GENERATED_THREADS
                        : places->count;
    return most <= 2 ? 2 : 2 + rng_below(random, most - 1);
}

static void settle_in(const worker *self) {
    const crew *team = self->team;
    if (team->places.count) {
        cpu_set_t own;
        CPU_ZERO(&own);
        CPU_SET(team->places.cpus[self->thread % team->places.count], &own);
        sched_setaffinity(0, sizeof own, &own);
    }
    interruptions_start(team->seed, self->thread);
}

static uint64_t spin_time(const crew *team) {
    return team->threads <= team->places.count ? OWN_CPU_SPIN_NS : SHARED_CPU_SPIN_NS;
}

static void start_index(worker *self) {
    object_thread_start(self->team->target, self->team->instance, self->thread);
    self->started = true;
}

void worker_stop(worker *self) {
    if (self->started)
        object_thread_stop(self->team->target, self->team->instance, self->thread);
    self->started = false;
}

void worker_restart(worker *self) {
    worker_stop(self);
    start_index(self);
}

void worker_await_turn(const worker *self, unsigned turn) {
    gate_await(&self->team->turns, turn, spin_time(self->team));
}

void worker_end_turn(const worker *self) {
    gate_advance(&self->team->turns);
}

static void work_together(worker *self) {
    crew *team = self->team;
    start_index(self);
    gate_advance(&team->ready);
    gate_await(&team->ready, team->all_ready, spin_time(team));
    team->work(self, team->context);
    worker_stop(self);
}

static void *follow_orders(void *context) {
    member *own = context;
    crew *team = own->self.team;
    settle_in(&own->self);
    uint64_t spin = SHARED_CPU_SPIN_NS;
    for (unsigned order = 1; gate_await(&own->orders, order, spin), team->work; order++) {
        work_together(&own->self);
        spin = spin_time(team);
        gate_advance(&team->done);
    }
    interruptions_stop();
    return NULL;
}

crew *crew_create(const object *target, const crew_places *places, uint64_t seed,
                  vital_signs *signs) {
    crew *team = sequential_allocate(sizeof *team);
    team->target = target;
    team->signs = signs;
    team->places = *places;
    team->seed = seed;
    for (unsigned thread = 0; thread < MAX_PROGRAM_THREADS; thread++)
        team->members[thread].self = (worker){team, thread, rng_seeded(seed, thread), false};
    for (team->started = 1; team->started < MAX_PROGRAM_THREADS; team->started++) {
        member *added = &team->members[team->started];
        if (pthread_create(&added->handle, NULL, follow_orders, added) != 0) {
            crew_destroy(team);
            return NULL;
        }
    }
    settle_in(&team->members[0].self);
    return team;
}

void crew_destroy(crew *team) {
    interruptions_stop();
    team->work = NULL;
    for (unsigned thread = 1; thread < team->started; thread++) {
        gate_advance(&team->members[thread].orders);
        pthread_join(team->members[thread].handle, NULL);
    }
    free(team);
}

void *crew_open(crew *team, const gb_config *config) {
    team->instance = object_create(team->target, config);
    vital_signs_beat(team->signs, 0);
    team->threads = config->threads;
    atomic_store(&team->clock, 1);
    return team->instance;
}

void crew_run(crew *team, void (*work)(worker *self, void *context), void *context) {
    team->work = work;
    team->context = context;
    atomic_store(&team->turns.count, 0);
    team->all_ready += team->threads;
    team->all_done += team->threads - 1;
    for (unsigned thread = 1; thread < team->threads; thread++)
        gate_advance(&team->members[thread].orders);
    work_together(&team->members[0].self);
    gate_await(&team->done, team->all_done, spin_time(team));
}

void crew_close(crew *team) {
    team->target->destroy(team->instance);
}

/* ThreadSanitizer refuses fences, and orders the clock's seq_cst accesses without them. */
static void full_fence(void) {
#ifndef __SANITIZE_THREAD__
    atomic_thread_fence(memory_order_seq_cst);
#endif
}

typedef struct {
    worker *self;
    call *record;
    void (*inside)(void *context);
    void *context;
} call_ending;

static void end_call(void *context) {
    const call_ending *ending = context;
    crew *team = ending->self->team;
    full_fence();
    ending->record->end = atomic_fetch_add(&team->clock, 1);
    vital_signs_beat(team->signs, ending->self->thread);
    if (ending->inside)
        ending->inside(ending->context);
}

void worker_call(worker *self, const operation *made, call *record, void (*inside)(void *context),
                 void *context) {
    crew *team = self->team;
    call_ending ending = {self, record, inside, context};
    interruptions_continue();
    if (rng_below(&self->random, 2))
        gb_pause(rng_below(&self->random, 1U << rng_below(&self->random, PAUSE_MAGNITUDES)));
    *record = (call){.start = atomic_load(&team->clock),
                     .end = CALL_PENDING,
                     .arguments = ARGUMENTS_OF(made->arguments),
                     .thread = self->thread,
                     .method = (uint8_t)made->method};
    full_fence();
    if (inside) {
        record->result = object_visit(team->target, team->instance, self->thread, made->method,
                                      end_call, &ending);
        return;
    }
    record->result = object_perform(team->target, team->instance, self->thread, made);
    end_call(&ending);
}
