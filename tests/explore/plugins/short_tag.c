/* A linked stack whose top has a tag of 8 bits, and whose nodes are used again, oldest first. A pop
 * that stalls for 256 updates can install a link that is out of date. SOUND widens the tag. */
#include <grainbench.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

#ifdef SOUND
#define TAG_MASK UINT32_MAX
#else
#define TAG_MASK 0xffU
#endif

typedef struct {
    _Atomic uint32_t below;
    uint32_t next_spare;
    gb_value value;
} node;

typedef struct {
    _Atomic uint64_t top; /* a tag, above the number of a node or 0 */
    pthread_mutex_t mutex;
    uint32_t used, oldest_spare, newest_spare;
    node nodes[];
} stack;

static void *create(const gb_config *config) {
    return calloc(1, sizeof(stack) + (config->capacity + config->threads + 1) * sizeof(node));
}

static uint64_t retagged(uint64_t top, uint32_t number) {
    return (((top >> 32) + 1) & TAG_MASK) << 32 | number;
}

static bool push(void *object, unsigned thread, gb_value value) {
    (void)thread;
    stack *self = object;
    pthread_mutex_lock(&self->mutex);
    uint32_t number = self->oldest_spare ? self->oldest_spare : ++self->used;
    self->oldest_spare = self->nodes[self->oldest_spare].next_spare;
    pthread_mutex_unlock(&self->mutex);
    self->nodes[number].value = value;
    uint64_t top = atomic_load(&self->top);
    do
        atomic_store(&self->nodes[number].below, (uint32_t)top);
    while (!atomic_compare_exchange_strong(&self->top, &top, retagged(top, number)));
    return true;
}

static gb_value pop(void *object, unsigned thread) {
    (void)thread;
    stack *self = object;
    uint64_t top = atomic_load(&self->top);
    uint32_t number, below;
    do {
        number = (uint32_t)top;
        if (!number)
            return GB_NONE;
        below = atomic_load(&self->nodes[number].below);
    } while (!atomic_compare_exchange_strong(&self->top, &top, retagged(top, below)));
    gb_value value = self->nodes[number].value;
    pthread_mutex_lock(&self->mutex);
    self->nodes[number].next_spare = 0;
    if (self->oldest_spare)
        self->nodes[self->newest_spare].next_spare = number;
    else
        self->oldest_spare = number;
    self->newest_spare = number;
    pthread_mutex_unlock(&self->mutex);
    return value;
}

GB_STACK(.name = "short-tag", .create = create, .destroy = free, .push = push, .pop = pop);
