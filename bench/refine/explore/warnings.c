#include "refine/explore/warnings.h"

#include <pthread.h>

#include "base/memory.h"

typedef struct {
    pthread_mutex_t lock;
    unsigned count;
    const void *places[MOST_WARNINGS];
    counterexample kept[MOST_WARNINGS];
} shared_warnings;

static shared_warnings *shared;

void warnings_collect(void) {
    pthread_mutexattr_t attributes;
    shared = allocate_shared(sizeof *shared);
    pthread_mutexattr_init(&attributes);
    pthread_mutexattr_setpshared(&attributes, PTHREAD_PROCESS_SHARED);
    pthread_mutexattr_setrobust(&attributes, PTHREAD_MUTEX_ROBUST); /* a worker may be killed */
    pthread_mutex_init(&shared->lock, &attributes);
    pthread_mutexattr_destroy(&attributes);
}

static bool is_smaller(const testbed *current, const counterexample *kept) {
    if (current->setup.client.count != kept->setup.client.count)
        return current->setup.client.count < kept->setup.client.count;
    if (current->setup.memory != kept->setup.memory)
        return current->setup.memory < kept->setup.memory;
    return current->last->decision_count < kept->decision_count;
}

bool warnings_set_aside(const testbed *current) {
    const finding *found = &current->found;
    if (!shared || !finding_is_warning(found->kind))
        return false;
    if (pthread_mutex_lock(&shared->lock))
        pthread_mutex_consistent(&shared->lock);
    unsigned slot = 0;
    while (slot < shared->count &&
           (shared->kept[slot].kind != found->kind || shared->places[slot] != found->pc))
        slot++;
    if (slot < shared->count ? is_smaller(current, &shared->kept[slot]) : slot < MOST_WARNINGS) {
        keep_execution(current, &shared->kept[slot]);
        shared->places[slot] = found->pc;
        shared->count += slot == shared->count;
    }
    pthread_mutex_unlock(&shared->lock);
    return true;
}

unsigned warnings_take(counterexample kept[MOST_WARNINGS]) {
    if (!shared)
        return 0;
    unsigned count = shared->count;
    memcpy(kept, shared->kept, count * sizeof *kept);
    free_shared(shared, sizeof *shared);
    shared = NULL;
    return count;
}
