/* Faults that no small client shows. With SOUND defined, each is mended. */
#include <grainbench.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

#ifndef SOUND
#define SOUND 0
#endif
#ifndef AUDIT_AT
#define AUDIT_AT 1500
#endif
#ifndef VERSION_MASK
#define VERSION_MASK 0xff
#endif

enum { SLOTS = 1024, REPORT_EVERY = 90, MOST_THREADS = 8 };

typedef struct {
    _Atomic uint64_t total, version;
    atomic_bool is_odd;
    uint64_t report;
    uint64_t calls[MOST_THREADS];
    atomic_bool orphaned[MOST_THREADS];
    pthread_key_t key;
} counter;

static void leave_orphan(void *mark) {
    atomic_store((atomic_bool *)mark, true);
}

static void *create_counter(const gb_config *config) {
    (void)config;
    return calloc(1, sizeof(counter));
}

/* An increment that comes between the two steps is lost. */
static void rewrite_total(counter *self) {
    if (SOUND)
        atomic_fetch_add(&self->total, 0);
    else
        atomic_store(&self->total, atomic_load(&self->total));
}

static gb_value increment_and_audit(void *object, unsigned thread) {
    (void)thread;
    counter *self = object;
    gb_value before = atomic_fetch_add(&self->total, 1);
    if (before == AUDIT_AT)
        rewrite_total(self);
    return before;
}

static gb_value read_total(void *object, unsigned thread) {
    (void)thread;
    return atomic_load(&((counter *)object)->total);
}

GB_COUNTER(.name = "late-audit", .create = create_counter, .destroy = free,
           .increment = increment_and_audit, .read = read_total);

/* Only two threads that are both due to report can race. */
static gb_value increment_and_report(void *object, unsigned thread) {
    counter *self = object;
    gb_value before = atomic_fetch_add(&self->total, 1);
    if (++self->calls[thread] % REPORT_EVERY == 0 && !SOUND)
        self->report = before;
    return before;
}

GB_COUNTER(.name = "joint-report", .create = create_counter, .destroy = free,
           .increment = increment_and_report);

/* An unchanged version is taken to mean an unchanged total. The parity, which comes back at every
 * other call, must not use up a stall's wakings before the version does. */
static gb_value increment_by_version(void *object, unsigned thread) {
    (void)thread;
    counter *self = object;
    for (;;) {
        uint64_t version = atomic_load(&self->version) & ~(uint64_t)1;
        bool is_odd = atomic_load(&self->is_odd);
        gb_value before = atomic_load(&self->total);
        if (!atomic_compare_exchange_strong(&self->version, &version, version + 1))
            continue;
        if (SOUND)
            before = atomic_load(&self->total);
        atomic_store(&self->total, before + 1);
        atomic_store(&self->is_odd, !is_odd);
        atomic_store(&self->version, (version + 2) & VERSION_MASK);
        return before;
    }
}

GB_COUNTER(.name = "short-version", .create = create_counter, .destroy = free,
           .increment = increment_by_version);

static void *create_with_key(const gb_config *config) {
    counter *self = create_counter(config);
    pthread_key_create(&self->key, leave_orphan);
    return self;
}

static void destroy_with_key(void *object) {
    pthread_key_delete(((counter *)object)->key);
    free(object);
}

/* A thread tidies up after the one that had its index before. */
static gb_value increment_and_adopt(void *object, unsigned thread) {
    counter *self = object;
    if (!pthread_getspecific(self->key)) {
        pthread_setspecific(self->key, &self->orphaned[thread]);
        if (atomic_exchange(&self->orphaned[thread], false))
            rewrite_total(self);
    }
    return atomic_fetch_add(&self->total, 1);
}

GB_COUNTER(.name = "careless-heir", .create = create_with_key, .destroy = destroy_with_key,
           .increment = increment_and_adopt);

typedef struct {
    pthread_mutex_t mutex;
    _Atomic size_t held;
    gb_value values[SLOTS + 2];
} stack;

static void *create_stack(const gb_config *config) {
    (void)config;
    return calloc(1, sizeof(stack));
}

static size_t bound(void *object) {
    (void)object;
    return SLOTS;
}

/* Two pushes can both see the last free slot. */
static bool push(void *object, unsigned thread, gb_value value) {
    (void)thread;
    stack *self = object;
    bool has_room = SOUND || atomic_load(&self->held) < SLOTS;
    pthread_mutex_lock(&self->mutex);
    size_t held = atomic_load(&self->held);
    has_room &= held < SLOTS + (SOUND ? 0U : 1U);
    if (has_room) {
        self->values[held] = value;
        atomic_store(&self->held, held + 1);
    }
    pthread_mutex_unlock(&self->mutex);
    return has_room;
}

static gb_value pop(void *object, unsigned thread) {
    (void)thread;
    stack *self = object;
    pthread_mutex_lock(&self->mutex);
    size_t held = atomic_load(&self->held);
    gb_value value = held ? self->values[held - 1] : GB_NONE;
    atomic_store(&self->held, held ? held - 1 : 0);
    pthread_mutex_unlock(&self->mutex);
    return value;
}

GB_STACK(.name = "overfull-stack", .create = create_stack, .destroy = free, .push = push,
         .pop = pop, .bound = bound);
