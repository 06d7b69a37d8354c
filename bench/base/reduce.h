/* The one way in which a failure is made smaller. What an item is, and what it means to
 * fail in the same way, is the caller's own business. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    size_t (*length)(const void *context);
    /* If it still fails without the items in [first, end), drops them, and perhaps others. */
    bool (*drop)(void *context, size_t first, size_t end);
    /* Optional: where the group that holds an item starts, if groups must stay whole. The length
     * starts a group of its own. */
    size_t (*group_start)(const void *context, size_t index);
    bool (*may_go_on)(const void *context); /* optional */
    void *context;
} reducible;

/* Drops ever smaller chunks, until no item and no two neighbours can go. True if any did. */
bool reduce_sequence(const reducible *items);

/* Lowers a count of at least 1. `lower` takes the count it is given if that still fails. */
bool reduce_count(uint64_t count, bool (*lower)(void *context, uint64_t count), void *context);
