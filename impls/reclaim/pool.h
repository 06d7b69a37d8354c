/* Nodes of one size that stay nodes until the pool is destroyed. A reader may therefore follow a
 * stale pointer, with no fence, so long as it checks a version afterwards. A node starts zeroed,
 * and is given out again just as it was returned. Taking and returning are behind a lock. */
#pragma once

#include "impls/lock.h"
#include "impls/reclaim/retired.h"

enum { POOL_BLOCK_BYTES = 8192 /* few pages, so that clearing a block is no pause */ };

typedef struct {
    _Alignas(GB_CACHE_LINE) small_lock lock;
    size_t made, block_left;
    char *block_next;
    retired_list blocks;
    void **spares;
    size_t spare_count, spare_room;
} node_pool;

static inline void pool_destroy(node_pool *pool) {
    retired_free(&pool->blocks, SIZE_MAX);
    free(pool->spares);
}

/* Blocks double, so that a small object stays small. */
static inline void pool_add_block(node_pool *pool, size_t size) {
    pool->block_left =
        pool->made < POOL_BLOCK_BYTES / size ? pool->made + 1 : POOL_BLOCK_BYTES / size;
    pool->made += pool->block_left;
    char *block = allocate_lines(GB_CACHE_LINE + pool->block_left * size);
    retired_add(&pool->blocks, (retired *)block);
    pool->block_next = block + GB_CACHE_LINE;
}

/* `size` is the same in every call. */
SLOW_PATH void *pool_take(node_pool *pool, size_t size) {
    void *node;
    small_lock_acquire(&pool->lock);
    if (pool->spare_count) {
        node = pool->spares[--pool->spare_count];
    } else {
        if (!pool->block_left)
            pool_add_block(pool, size);
        node = pool->block_next + --pool->block_left * size;
    }
    small_lock_release(&pool->lock);
    return node;
}

SLOW_PATH void pool_return(node_pool *pool, void *node) {
    small_lock_acquire(&pool->lock);
    if (pool->spare_count == pool->spare_room) {
        pool->spare_room = 2 * pool->spare_room + 1;
        pool->spares = resize_array(pool->spares, pool->spare_room, sizeof node);
    }
    pool->spares[pool->spare_count++] = node;
    small_lock_release(&pool->lock);
}
