/* Usage: make_history queue|stack CALLS THREADS [broken]
 * Prints a linearizable history as an interval log, for benchmarks/check.sh.
 *
 * Call i takes effect at time i * TICK, on a random thread. Its thread's previous call ends, and it
 * starts, at random times between those two effects. A broken history ends with two values that
 * leave in the wrong order. */
#include "base/random.h"

#include <inttypes.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { TICK = 4, MOST_THREADS = 1024, MOST_CALLS = 100000000, EMPTY = -1 };

typedef struct {
    const char *method; /* NULL before the thread's first call */
    int64_t value, start, effect;
} logged_call;

typedef struct {
    bool is_queue;
    const char *add, *remove;
    int64_t *held, first, end, last_value, now;
    logged_call latest[MOST_THREADS];
    rng random;
} simulation;

static void print_call(const logged_call *call, int64_t end) {
    if (call->method)
        printf("%s %" PRId64 " %" PRId64 " %" PRId64 "\n", call->method, call->value, call->start,
               end);
}

static int64_t time_between(simulation *self, int64_t after, int64_t before) {
    return after + 1 + rng_below(&self->random, (uint32_t)(before - after - 1));
}

static void make_call(simulation *self, unsigned thread, const char *method, int64_t value) {
    logged_call *call = &self->latest[thread];
    self->now += TICK;
    int64_t end = time_between(self, call->effect, self->now - 1);
    print_call(call, end);
    *call = (logged_call){method, value, time_between(self, end, self->now), self->now};
}

static int64_t take(simulation *self) {
    if (self->first == self->end)
        return EMPTY;
    return self->is_queue ? self->held[self->first++] : self->held[--self->end];
}

static void simulate(simulation *self, long calls, unsigned threads, bool broken) {
    for (long made = 0; made < calls; made++) {
        unsigned thread = rng_below(&self->random, threads);
        if (rng_below(&self->random, 2))
            make_call(self, thread, self->add, self->held[self->end++] = ++self->last_value);
        else
            make_call(self, thread, self->remove, take(self));
    }
    while (self->first < self->end)
        make_call(self, rng_below(&self->random, threads), self->remove, take(self));
    if (broken) {
        int64_t older = self->last_value + 1, newer = older + 1;
        make_call(self, 0, self->add, older);
        make_call(self, 0, self->add, newer);
        make_call(self, 0, self->remove, self->is_queue ? newer : older);
        make_call(self, 0, self->remove, self->is_queue ? older : newer);
    }
    for (unsigned thread = 0; thread < threads; thread++)
        print_call(&self->latest[thread], self->now + 1);
}

int main(int count, char **arguments) {
    long calls = count > 3 ? strtol(arguments[2], NULL, 10) : 0;
    long threads = count > 3 ? strtol(arguments[3], NULL, 10) : 0;
    if (calls < 1 || calls > MOST_CALLS || threads < 1 || threads > MOST_THREADS ||
        (strcmp(arguments[1], "queue") != 0 && strcmp(arguments[1], "stack") != 0)) {
        fputs("usage: make_history queue|stack CALLS THREADS [broken]\n", stderr);
        return 2;
    }
    bool is_queue = strcmp(arguments[1], "queue") == 0;
    simulation self = {.is_queue = is_queue,
                       .add = is_queue ? "enq" : "push",
                       .remove = is_queue ? "deq" : "pop",
                       .held = calloc((size_t)calls, sizeof(int64_t)),
                       .random = rng_seeded(1, 0)};
    if (!self.held) {
        perror("make_history");
        return 2;
    }
    printf("# %s\n", arguments[1]);
    simulate(&self, calls, (unsigned)threads, count > 4);
    free(self.held);
    return fflush(stdout) != 0 || ferror(stdout) ? 2 : 0;
}
