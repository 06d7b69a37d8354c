/* A semaphore, whose plain version waits with GB_WAIT. With -DFAULTY, giving several permits wakes
 * only one of the threads that wait for them. */
#include <grainbench.h>
#include <pthread.h>
#include <stdlib.h>

#ifndef FAULTY
#define FAULTY 0
#endif

typedef struct {
    gb_value count;
    pthread_mutex_t lock;
    pthread_cond_t given;
} permits;

static void *create(const gb_config *config) {
    (void)config;
    permits *made = calloc(1, sizeof *made);
    if (made) {
        pthread_mutex_init(&made->lock, NULL);
        pthread_cond_init(&made->given, NULL);
    }
    return made;
}

static gb_value plain_give(void *self, unsigned thread, const gb_value *arguments) {
    (void)thread;
    return ((permits *)self)->count += arguments[0];
}

static gb_value plain_take(void *self, unsigned thread, const gb_value *arguments) {
    (void)thread, (void)arguments;
    permits *held = self;
    return held->count ? held->count-- : GB_WAIT;
}

static gb_value give(void *self, unsigned thread, const gb_value *arguments) {
    permits *held = self;
    pthread_mutex_lock(&held->lock);
    plain_give(self, thread, arguments);
    (FAULTY ? pthread_cond_signal : pthread_cond_broadcast)(&held->given);
    pthread_mutex_unlock(&held->lock);
    return GB_NONE;
}

static gb_value take(void *self, unsigned thread, const gb_value *arguments) {
    permits *held = self;
    pthread_mutex_lock(&held->lock);
    while (plain_take(self, thread, arguments) == GB_WAIT)
        pthread_cond_wait(&held->given, &held->lock);
    pthread_mutex_unlock(&held->lock);
    return GB_NONE;
}

GB_OBJECT(.name = "permits", .create = create, .destroy = free,
          .methods = {{"give(number)", give, plain_give}, {"take()", take, plain_take}},
          .create_plain = create, .destroy_plain = free);
