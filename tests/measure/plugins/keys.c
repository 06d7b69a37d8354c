/* A set that aborts on a key that is not as $KEYS says, or on a second writer. */
#include <assert.h>
#include <grainbench.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    pthread_mutex_t lock;
    gb_config config;
    bool strided, one_writer;
    gb_value largest;
    size_t count;
    gb_value keys[];
} key_list;

static void *create(const gb_config *config) {
    const char *layout = getenv("KEYS");
    if (layout && strcmp(layout, "only-dense") == 0 && config->key_range > 1024)
        return NULL;
    key_list *self = calloc(1, sizeof *self + config->capacity * sizeof *self->keys);
    pthread_mutex_init(&self->lock, NULL);
    self->config = *config;
    self->strided = layout && strcmp(layout, "strided") == 0;
    self->one_writer = getenv("CALLERS");
    return self;
}

/* `change` is 1 to add, -1 to remove and 0 to look. Returns whether the key was there. */
static bool visit(key_list *self, unsigned thread, gb_value key, int change) {
    assert(key >= 1 && key <= self->config.key_range && key <= GB_MAX_VALUE);
    assert((!self->strided || key % 4096 == 0) && (!self->one_writer || !change || thread == 0));
    pthread_mutex_lock(&self->lock);
    self->largest = key > self->largest ? key : self->largest;
    size_t at = 0;
    while (at < self->count && self->keys[at] != key)
        at++;
    bool found = at < self->count;
    assert(found || change <= 0 || self->count < self->config.capacity);
    if (!found && change > 0)
        self->keys[self->count++] = key;
    if (found && change < 0)
        self->keys[at] = self->keys[--self->count];
    pthread_mutex_unlock(&self->lock);
    return found;
}

static bool add(void *self, unsigned thread, gb_value key) {
    return !visit(self, thread, key, 1);
}

static bool remove_key(void *self, unsigned thread, gb_value key) {
    return visit(self, thread, key, -1);
}

static bool contains(void *self, unsigned thread, gb_value key) {
    return visit(self, thread, key, 0);
}

static double largest(void *self) {
    return (double)((key_list *)self)->largest;
}

GB_SET(.name = "keys", .create = create, .destroy = free, .add = add, .remove = remove_key,
       .contains = contains, .statistic = largest, .single_caller = getenv("CALLERS"));
