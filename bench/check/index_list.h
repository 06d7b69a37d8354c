/* A growing list of indices, of calls or of values. Start it zeroed, and free `items`. */
#pragma once

#include <stdint.h>

#include "base/memory.h"

#define NO_CALL UINT32_MAX

typedef struct {
    uint32_t *items;
    size_t count, capacity;
} index_list;

static inline void index_list_add(index_list *list, size_t index) {
    if (list->count == list->capacity)
        list->items = reserve(list->items, &list->capacity, list->count + 1, sizeof *list->items);
    list->items[list->count++] = (uint32_t)index;
}
