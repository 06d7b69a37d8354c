/* The cell x that late and early choice clear.
 *
 * Stays release and acquire: they pair each write with the reads that see it, to publish a client's
 * own data as the reference's lock does. Explored clients have none. */
#pragma once

#include <stdatomic.h>

#include "impls/memory.h"

static inline void *cell_create(const gb_config *config) {
    (void)config;
    return allocate_lines(sizeof(_Atomic gb_value));
}

static inline void cell_write(void *self, unsigned thread, gb_value value) {
    (void)thread;
    atomic_store_explicit((_Atomic gb_value *)self, value, memory_order_release);
}

static inline gb_value cell_read(void *self, unsigned thread) {
    (void)thread;
    return atomic_load_explicit((_Atomic gb_value *)self, memory_order_acquire);
}

#define CELL_METHODS .create = cell_create, .destroy = free, .write = cell_write, .read = cell_read
