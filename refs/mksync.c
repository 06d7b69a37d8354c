#include "refs/mksync.h"

#include <stdlib.h>

#include "refs/plain_version.h"

const char *const lock_names[LOCK_KIND_COUNT] = {"spin", "backoff", "ticket", "mcs", "mutex"};

mksync *mksync_create(const sequential *structure, lock_kind kind, const gb_config *config) {
    mksync *self = sequential_allocate(sizeof *self + structure->size);
    self->structure = structure;
    self->kind = kind;
    if (kind == LOCK_MCS)
        self->nodes = sequential_allocate(config->threads * sizeof *self->nodes);
    if (kind == LOCK_MUTEX)
        pthread_mutex_init(&self->lock.mutex, NULL);
    if (!structure->plain) {
        sequential_init(structure, mksync_state(self, kind), config);
    } else if (!(self->plain_instance = plain_create(structure->plain, config))) {
        mksync_destroy(self);
        return NULL;
    }
    return self;
}

void mksync_destroy(void *self) {
    mksync *wrapper = self;
    if (wrapper->structure->plain)
        plain_destroy(wrapper->structure->plain, wrapper->plain_instance);
    else if (wrapper->structure->release)
        wrapper->structure->release(mksync_state(wrapper, wrapper->kind));
    if (wrapper->kind == LOCK_MUTEX)
        pthread_mutex_destroy(&wrapper->lock.mutex);
    free(wrapper->nodes);
    free(wrapper);
}
