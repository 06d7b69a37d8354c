/* A set that describes its own methods, none of which returns a value. At its 40th removal it takes
 * each mark out and puts it back, which a reader can notice unless SOUND is defined. */
#include <grainbench.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

#ifndef SOUND
#define SOUND 0
#endif

enum { TIDY_AT = 40 };

typedef struct {
    pthread_mutex_t mutex;
    size_t removals, highest, room;
    atomic_bool marks[];
} set;

static void *create(const gb_config *config) {
    set *self = calloc(1, sizeof *self + config->key_range + 1);
    self->room = config->capacity;
    return self;
}

static gb_value mark(void *object, unsigned thread, const gb_value *key) {
    (void)thread;
    set *self = object;
    pthread_mutex_lock(&self->mutex);
    self->highest = *key > self->highest ? *key : self->highest;
    bool was_marked = atomic_exchange(&self->marks[*key], true);
    if (!was_marked && !self->room--)
        abort(); /* clients must keep within the capacity */
    pthread_mutex_unlock(&self->mutex);
    return !was_marked;
}

static void tidy(set *self) {
    for (size_t key = 1; key <= self->highest; key++) {
        if (atomic_load(&self->marks[key])) {
            atomic_store(&self->marks[key], SOUND);
            atomic_store(&self->marks[key], true);
        }
    }
}

static gb_value unmark(void *object, unsigned thread, const gb_value *key) {
    (void)thread;
    set *self = object;
    pthread_mutex_lock(&self->mutex);
    bool was_marked = atomic_exchange(&self->marks[*key], false);
    self->room += was_marked;
    if (was_marked && ++self->removals == TIDY_AT)
        tidy(self);
    pthread_mutex_unlock(&self->mutex);
    return was_marked;
}

static gb_value is_marked(void *object, unsigned thread, const gb_value *key) {
    (void)thread;
    return atomic_load(&((set *)object)->marks[*key]);
}

GB_OBJECT(.name = "marks", .create = create, .destroy = free,
          .methods = {{"mark(key) -> bool", mark, NULL},
                      {"unmark(key) -> bool", unmark, NULL},
                      {"is_marked(key) -> bool", is_marked, NULL}});
