#include "explore/memory/shadow.h"

#include "base/memory.h"
#include "explore/runtime/engine.h"

enum { MAX_HALVES = 1 << 21, CELLS_PER_PAGE = SHADOW_PAGE / WORD };

shadow_state shadow;
static cell *halves, never_cleared;
static size_t halves_used;

void shadow_reset(void) {
    if (!shadow.pages) {
        shadow.arena_size = (size_t)(arena.end - arena.start);
        size_t bytes = shadow.arena_size + library.data_size;
        shadow.pages = allocate(bytes / SHADOW_PAGE + 2, sizeof *shadow.pages);
        halves = allocate(MAX_HALVES, sizeof *halves);
        shadow_recent_slot(NULL)->word = &never_cleared;
    }
    shadow.generation++;
    halves_used = 0;
}

cell *shadow_add_page(size_t page) {
    return shadow.pages[page] = allocate(CELLS_PER_PAGE, sizeof(cell));
}

void shadow_remember(const void *address) {
    recent_word *slot = shadow_recent_slot(address);
    cell *word =
        slot->address == address || (uintptr_t)address % WORD ? NULL : shadow_cell(address);
    if (word)
        *slot = (recent_word){address, word};
}

static void split(cell *whole) {
    if (halves_used == MAX_HALVES)
        engine_fail(FINDING_UNSUPPORTED, NULL, "its threads touch too many single bytes");
    cell *pair = &halves[halves_used];
    halves_used += 2;
    pair[0] = pair[1] = *whole;
    whole->halves = pair;
}

/* Bytes [from, to) of a cell that is `width` bytes wide. */
static unsigned touch_bytes(cell *touched, unsigned width, unsigned from, unsigned to,
                            access_kind kind, const vector_clock *now) {
    if (!touched->halves && to - from == width) {
        unsigned racing = cell_races(touched, kind, now);
        if (racing)
            shadow.raced = touched;
        else
            cell_record(touched, kind, *now & clock_lane(running_thread));
        return racing;
    }
    if (!touched->halves)
        split(touched);
    unsigned half = width / 2, racing = 0;
    if (from < half)
        racing |= touch_bytes(&touched->halves[0], half, from, to < half ? to : half, kind, now);
    if (to > half)
        racing |= touch_bytes(&touched->halves[1], half, from > half ? from - half : 0, to - half,
                              kind, now);
    return racing;
}

unsigned cell_races_anywhere(const cell *touched, access_kind kind, const vector_clock *now) {
    if (!touched->halves)
        return cell_races(touched, kind, now);
    return cell_races_anywhere(&touched->halves[0], kind, now) |
           cell_races_anywhere(&touched->halves[1], kind, now);
}

unsigned shadow_touch(const void *address, size_t size, access_kind kind, const vector_clock *now) {
    unsigned racing = 0;
    for (const char *at = address, *end = at + size; at < end;) {
        unsigned from = (uintptr_t)at % WORD;
        unsigned length = (size_t)(end - at) < WORD - from ? (unsigned)(end - at) : WORD - from;
        cell *touched = shadow_cell(at);
        if (!touched)
            break;
        racing |= touch_bytes(touched, WORD, from, from + length, kind, now);
        at += length;
    }
    return racing;
}

cell *shadow_clear_word(const void *address) {
    const heap_block *block = heap_block_at(address);
    const char *word_end = (const char *)address - (uintptr_t)address % WORD + WORD;
    cell *word = block && word_end > block->start + block->size ? NULL : shadow_cell(address);
    if (word)
        word->cleared = shadow.generation;
    return word;
}

/* Whatever touched the block before happens before its free, and so before this. */
void shadow_allocate(const heap_block *block, vector_clock at, bool clear) {
    uint32_t cleared = clear ? shadow.generation : 0;
    cell *word = NULL;
    for (const char *address = block->start, *end = address + block->size; address < end;
         address += WORD) {
        word = word && (uintptr_t)address % SHADOW_PAGE ? word + 1 : shadow_cell(address);
        if (!word)
            __builtin_unreachable(); /* the heap lies in the arena */
        if (word->generation != shadow.generation)
            memset(word->locations, 0, sizeof word->locations);
        word->generation = shadow.generation;
        cell_record(word, PLAIN_WRITE, at);
        word->halves = NULL;
        word->cleared = cleared;
    }
    if (word && block->size % WORD)
        word->cleared = 0;
}

unsigned shadow_free(const heap_block *block, const vector_clock *now) {
    unsigned racing = 0;
    for (size_t offset = 0; offset < block->size; offset += WORD) {
        cell *word = shadow_cell(block->start + offset);
        racing |= touch_bytes(word, WORD, 0, WORD, PLAIN_WRITE, now);
        word->cleared = 0;
    }
    return racing;
}
