/* Rings that abort if a workload breaks what they declare. Each can be described as a queue or as a
 * GB_OBJECT. The environment says what they declare: CALLERS, WAITS and BOUND. */
#include <assert.h>
#include <grainbench.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

enum { PUT, TAKE, METHODS };

typedef struct {
    pthread_mutex_t lock;
    pthread_cond_t changed;
    struct {
        bool known;
        pthread_t thread;
        unsigned index;
    } owners[METHODS];
    bool single[METHODS], waits[METHODS], closed, loses;
    size_t head, tail, bound, room, most_held;
    gb_value slots[];
} ring;

static const char *setting(const char *name) {
    const char *value = getenv(name);
    return value ? value : "";
}

static void *create(const gb_config *config) {
    size_t bound = strtoul(setting("BOUND"), NULL, 10), room = bound ? bound : config->capacity;
    ring *self = calloc(1, sizeof *self + room * sizeof *self->slots);
    pthread_mutex_init(&self->lock, NULL);
    pthread_cond_init(&self->changed, NULL);
    self->bound = bound;
    self->room = room;
    self->loses = *setting("LOSES");
    for (int method = PUT; method <= TAKE; method++) {
        self->single[method] = strstr(setting("CALLERS"), method == PUT ? "enqueue" : "dequeue");
        self->waits[method] = strstr(setting("WAITS"), method == PUT ? "enqueue" : "dequeue");
    }
    return self;
}

static gb_value plain_put(void *plain, unsigned thread, const gb_value *arguments) {
    (void)thread;
    ring *self = plain;
    size_t held = self->tail - self->head;
    if (self->closed)
        return false;
    if (self->bound && held == self->bound)
        return self->waits[PUT] ? GB_WAIT : false;
    assert(held < self->room);
    self->slots[self->tail++ % self->room] = arguments[0];
    self->most_held = held + 1 > self->most_held ? held + 1 : self->most_held;
    return true;
}

static gb_value plain_take(void *plain, unsigned thread, const gb_value *arguments) {
    (void)thread, (void)arguments;
    ring *self = plain;
    if (self->head == self->tail)
        return self->waits[TAKE] && !self->closed ? GB_WAIT : GB_NONE;
    return self->slots[self->head++ % self->room] + (self->loses && self->head == 1);
}

static gb_value plain_close(void *plain, unsigned thread, const gb_value *arguments) {
    (void)thread, (void)arguments;
    ((ring *)plain)->closed = true;
    return GB_NONE;
}

static void check_caller(ring *self, int method, unsigned thread) {
    if (!self->owners[method].known) {
        self->owners[method].known = true;
        self->owners[method].thread = pthread_self();
        self->owners[method].index = thread;
    }
    assert(!self->single[method] || (self->owners[method].index == thread &&
                                     pthread_equal(self->owners[method].thread, pthread_self())));
}

static gb_value locked(ring *self, gb_method plain, unsigned thread, const gb_value *arguments) {
    pthread_mutex_lock(&self->lock);
    if (plain != plain_close)
        check_caller(self, plain == plain_put ? PUT : TAKE, thread);
    gb_value result;
    while ((result = plain(self, thread, arguments)) == GB_WAIT)
        pthread_cond_wait(&self->changed, &self->lock);
    pthread_cond_broadcast(&self->changed);
    pthread_mutex_unlock(&self->lock);
    return result;
}

static gb_value put(void *self, unsigned thread, const gb_value *arguments) {
    return locked(self, plain_put, thread, arguments);
}

static gb_value take(void *self, unsigned thread, const gb_value *arguments) {
    return locked(self, plain_take, thread, arguments);
}

static double most_held(void *self) {
    return (double)((ring *)self)->most_held;
}

#ifdef OWN_METHODS
/* So late that only a sweep gets there. */
static gb_value fragile_put(void *plain, unsigned thread, const gb_value *arguments) {
    assert(((ring *)plain)->tail != 300000 || !*setting("FRAGILE"));
    return plain_put(plain, thread, arguments);
}

static gb_value close_ring(void *self, unsigned thread, const gb_value *arguments) {
    return locked(self, plain_close, thread, arguments);
}

GB_OBJECT(.name = "own <ring> ]]>", .create = create, .destroy = free,
          .methods = {{"enqueue(value) -> bool", put, fragile_put},
                      {"dequeue() -> value", take, plain_take},
                      {"close()", close_ring, plain_close}},
          .create_plain = create, .destroy_plain = free, .statistic = most_held,
          .single_caller = getenv("CALLERS"));
#else
static bool enqueue(void *self, unsigned thread, gb_value value) {
    return put(self, thread, &value);
}

static gb_value dequeue(void *self, unsigned thread) {
    return take(self, thread, NULL);
}

static size_t bound(void *self) {
    return ((ring *)self)->bound;
}

GB_QUEUE(.name = "ring", .create = create, .destroy = free, .enqueue = enqueue, .dequeue = dequeue,
         .statistic = most_held, .single_caller = getenv("CALLERS"), .waits = getenv("WAITS"),
         .bound = *setting("BOUND") ? bound : NULL);
#endif
