#include "explore/cache/hot_lines.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/random.h"
#include "explore/cache/coherence.h"
#include "explore/library/library.h"
#include "explore/report/symbols.h"

enum { SLOTS = 1 << 12, PROBES = 32, SITES = 12, SHOWN_SITES = 3, RECORD_LINES = 8 };

typedef enum { IN_NOTHING, IN_OBJECT, IN_RECORD, IN_ARRAY, IN_GLOBALS, IN_THREAD } home;

typedef struct {
    const void *pc;
    uint64_t transfers;
} site;

typedef struct {
    home where;
    const void *origin; /* where its block was allocated, or for a global its address */
    size_t offset;
    uint64_t transfers, false_transfers;
    site sites[SITES];
} line_group;

static line_group *groups;
static const void *object_start;
static size_t line_bytes, largest_record;

void hot_lines_begin(const void *self, unsigned line_size) {
    line_bytes = line_size;
    largest_record = RECORD_LINES * line_bytes;
    groups = allocate(SLOTS, sizeof *groups);
    object_start = self;
}

static line_group group_of(const char *address) {
    const heap_block *block = heap_block_at(address);
    const char *line = address - (uintptr_t)address % line_bytes;
    if (!block)
        return arena_thread_at(address) >= 0
                   ? (line_group){.where = IN_THREAD}
                   : (line_group){.where = IN_GLOBALS,
                                  .origin = address - (uintptr_t)address % sizeof(void *)};
    size_t offset = line > block->start ? (size_t)(line - block->start) : 0;
    /* The later lines of a large block are slots of an array, and interesting only together. */
    if (offset >= largest_record || (block->size > largest_record && block->start != object_start))
        return (line_group){.where = IN_ARRAY, .origin = block->allocated_at};
    if (block->start == object_start)
        return (line_group){.where = IN_OBJECT, .offset = offset};
    return (line_group){.where = IN_RECORD,
                        .origin = block->allocated_at,
                        .offset = block->size <= line_bytes ? 0 : offset / line_bytes * line_bytes};
}

void hot_lines_count(const void *address, const void *pc, bool falsely_shared) {
    if (!groups)
        return;
    line_group key = group_of(address);
    uint64_t hash =
        hash_step(key.origin ? (uintptr_t)key.origin - library.base : 0, key.offset + key.where);
    for (unsigned probe = 0; probe < PROBES; probe++) {
        line_group *group = &groups[(hash + probe) % SLOTS];
        if (!group->where)
            *group = key;
        if (group->where != key.where || group->origin != key.origin || group->offset != key.offset)
            continue;
        group->transfers++;
        group->false_transfers += falsely_shared;
        site *counted = group->sites;
        while (counted < group->sites + SITES - 1 && counted->pc && counted->pc != pc)
            counted++;
        *counted = (site){pc, counted->pc == pc ? counted->transfers + 1 : 1};
        return;
    }
}

static void name_group(const line_group *group, hot_line *out) {
    char *place = symbols_allocation_text(group->where == IN_GLOBALS ? NULL : group->origin);
    size_t offset = 0;
    const char *variable =
        group->where == IN_GLOBALS ? symbols_variable(group->origin, &offset) : NULL;
    if (group->where == IN_OBJECT)
        snprintf(out->name, sizeof out->name, "self+%zu", group->offset);
    else if (group->where == IN_RECORD)
        snprintf(out->name, sizeof out->name, "blocks from %s, +%zu", place, group->offset);
    else if (group->where == IN_ARRAY)
        snprintf(out->name, sizeof out->name, "arrays from %s", place);
    else if (variable)
        snprintf(out->name, sizeof out->name, "%s+%zu", variable, offset);
    else
        snprintf(out->name, sizeof out->name,
                 group->where == IN_THREAD ? "threads' stacks" : "static data");
    free(place);
}

static int by_site_transfers(const void *left, const void *right) {
    const site *a = left, *b = right;
    return a->transfers != b->transfers
               ? (a->transfers < b->transfers) - (a->transfers > b->transfers)
               : (a->pc > b->pc) - (a->pc < b->pc);
}

static void name_sites(line_group *group, hot_line *out) {
    qsort(group->sites, SITES, sizeof *group->sites, by_site_transfers);
    for (unsigned i = 0, shown = 0; i < SITES && shown < SHOWN_SITES && group->sites[i].pc; i++) {
        char *place = symbols_place_text(group->sites[i].pc);
        size_t used = strlen(out->places);
        if (!strstr(out->places, place))
            snprintf(out->places + used, sizeof out->places - used, "%s%s", shown++ ? " " : "",
                     place);
        free(place);
    }
}

unsigned hot_lines_report(double calls, hot_line out[HOT_LINES]) {
    for (unsigned count = 0; count < HOT_LINES; count++) {
        line_group *hottest = groups;
        for (size_t i = 1; i < SLOTS; i++)
            if (groups[i].transfers > hottest->transfers)
                hottest = &groups[i];
        if (!hottest->transfers)
            return count;
        hot_line *line = &out[count];
        line->transfers = (double)hottest->transfers / calls;
        line->false_share = (double)hottest->false_transfers / (double)hottest->transfers;
        name_group(hottest, line);
        name_sites(hottest, line);
        hottest->transfers = 0;
    }
    return HOT_LINES;
}
