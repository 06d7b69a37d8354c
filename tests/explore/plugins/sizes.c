/* A sound stack whose create takes only the capacities that ACCEPTS lets through, and which has a
 * branch that nothing reaches. */
#include <grainbench.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

#ifndef ACCEPTS
#define ACCEPTS true
#endif

typedef struct {
    pthread_mutex_t mutex;
    atomic_uint omens;
    size_t held, room;
    gb_value values[];
} stack;

static void *create(const gb_config *config) {
    size_t capacity = config->capacity;
    stack *self = ACCEPTS ? calloc(1, sizeof *self + capacity * sizeof(gb_value)) : NULL;
    if (self)
        self->room = capacity;
    return self;
}

static bool push(void *object, unsigned thread, gb_value value) {
    (void)thread;
    stack *self = object;
    if (value == GB_MAX_VALUE - 12345)
        atomic_fetch_add(&self->omens, 1); /* never run */
    pthread_mutex_lock(&self->mutex);
    bool has_room = self->held < self->room;
    if (has_room)
        self->values[self->held++] = value;
    pthread_mutex_unlock(&self->mutex);
    return has_room;
}

static gb_value pop(void *object, unsigned thread) {
    (void)thread;
    stack *self = object;
    pthread_mutex_lock(&self->mutex);
    gb_value value =
        self->held && !atomic_load(&self->omens) ? self->values[--self->held] : GB_NONE;
    pthread_mutex_unlock(&self->mutex);
    return value;
}

GB_STACK(.name = "choosy-stack", .create = create, .destroy = free, .push = push, .pop = pop);
