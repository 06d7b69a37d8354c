#include "refine/explore/report/names.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

#include "base/audit.h"
#include "base/memory.h"
#include "explore/execution/trace.h"
#include "explore/library/library.h"
#include "explore/report/variables.h"
#include "explore/stand_ins/services.h"
#include "refine/explore/report/places.h"

enum { LETTERS = 26, POINTER_BITS = 48, LARGEST_DECIMAL = 9999999 };
enum { MOST_CONSULTED_ACCESSES = 8, DEEPEST_HOLDER = 4, FARTHEST_FRAME = 4 };

short_name spelt(const char *format, ...) {
    short_name name;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(name.text, sizeof name.text, format, arguments);
    va_end(arguments);
    return name;
}

static const char *pointer_in(uint64_t word) {
    return (const char *)(uintptr_t)(word << (64 - POINTER_BITS) >> (64 - POINTER_BITS));
}

static const char *pointer_moved_by(const trace_event *event) {
    if (!event_touches_memory(event) || event->size != sizeof(void *) || event->kind > EVENT_WRITE)
        return NULL;
    return pointer_in((uint64_t)(event_writes(event) ? event->written : event->found));
}

static bool only_points_to(const void *field, const heap_block *block) {
    for (size_t i = 0; i < trace.count; i++) {
        const char *held =
            trace.events[i].address == field ? pointer_moved_by(&trace.events[i]) : NULL;
        if (held && held != block->start)
            return false;
    }
    return true;
}

static size_t index_of_block(block_names *names, const heap_block *block, unsigned depth);

static block_type type_held_at(block_names *names, const char *field, size_t size, unsigned depth) {
    const heap_block *holder = heap_block_at(field);
    variable_part variable;
    if (holder && depth < DEEPEST_HOLDER) {
        size_t index = index_of_block(names, holder, depth + 1);
        return block_type_held_at(&names->blocks[index].type, (size_t)(field - holder->start),
                                  size);
    }
    if (library_data_has(field) && variable_at(field, &variable))
        return block_type_held_at(&variable.type, variable.offset, size);
    return (block_type){.size = size};
}

static known_block type_by_pointers(block_names *names, const heap_block *block, unsigned depth) {
    known_block found = {.block = block};
    unsigned left = MOST_CONSULTED_ACCESSES;
    for (size_t i = 0; i < trace.count && left && !found.type.fit; i++) {
        const char *field = trace.events[i].address;
        if (pointer_moved_by(&trace.events[i]) != block->start || arena_thread_at(field) >= 0)
            continue;
        left--;
        found.type = type_held_at(names, field, block->size, depth);
        const heap_block *holder = heap_block_at(field);
        if (found.type.fit == FIT_ARRAY && holder && holder->start == names->self &&
            only_points_to(field, block))
            found.holder = field;
    }
    return found;
}

/* Its allocation, or NULL, and then its first accesses. Returns how many. */
static size_t first_uses(const heap_block *block,
                         const trace_event *uses[1 + MOST_CONSULTED_ACCESSES]) {
    size_t count = 1;
    uses[0] = NULL;
    for (size_t i = 0; i < trace.count && count <= MOST_CONSULTED_ACCESSES; i++) {
        const trace_event *event = &trace.events[i];
        if (event_touches_memory(event) && heap_block_at(event->address) == block)
            uses[event->kind == EVENT_ALLOCATE && !uses[0] ? 0 : count++] = event;
    }
    return count;
}

static void consider_frame(block_type *guess, const trace_event *event, size_t reach,
                           type_fit least, const block_type *excluded) {
    source_frame frames[MOST_USER_FRAMES];
    if (event && reach < user_frames(event, frames))
        block_type_consider(guess, frames[reach], least, excluded);
}

/* One record, padded to whole cache lines, may have the size of several. */
static block_type without_padding(const heap_block *block, block_type type) {
    block_type one = type.fit == FIT_ARRAY ? block_type_of_element(&type) : type;
    if (block->size % GB_CACHE_LINE || block->size - one.size >= GB_CACHE_LINE)
        return type;
    for (const trace_event *event = trace.events; event < trace.events + trace.count; event++)
        if (event->size < block->size &&
            event_overlaps(event, block->start + one.size, block->size - one.size))
            return type;
    return one;
}

/* The nearest function with a pointer that fits knows best, and the one that allocates knows better
 * than those that use it. A looser fit is believed only where the block is made, or of the object
 * itself. */
static block_type type_by_variables(const heap_block *block, const block_type *self_type) {
    const trace_event *uses[1 + MOST_CONSULTED_ACCESSES];
    size_t count = first_uses(block, uses);
    block_type loose = {.size = block->size};
    for (size_t reach = 0; reach < FARTHEST_FRAME; reach++) {
        block_type made = {.size = block->size}, used = made;
        consider_frame(&made, uses[0], reach, FIT_ARRAY, self_type);
        for (size_t i = 1; i < count; i++)
            consider_frame(&used, uses[i], reach, self_type ? FIT_EXACT : FIT_FLEXIBLE, self_type);
        if (made.fit == FIT_EXACT && !made.ambiguous)
            return made;
        if (used.fit == FIT_EXACT || made.fit == FIT_EXACT)
            return used;
        block_type better = used.fit > made.fit ? used : made;
        loose = better.fit > loose.fit ? better : loose;
    }
    return without_padding(block, loose);
}

/* A header with other data behind it may have the size of an array of headers. */
static bool accesses_fit(const heap_block *block, const block_type *type) {
    for (size_t i = 0; type->fit == FIT_ARRAY && i < trace.count; i++) {
        const trace_event *event = &trace.events[i];
        if (event->kind == EVENT_STEP && !event->op.label &&
            event_overlaps(event, block->start, block->size) &&
            !block_type_has_field(type, (size_t)((const char *)event->address - block->start),
                                  event->size))
            return false;
    }
    return true;
}

static size_t index_of_block(block_names *names, const heap_block *block, unsigned depth) {
    assert(block);
    for (size_t index = names->count; index-- > 0;)
        if (names->blocks[index].block == block)
            return index;
    size_t index = names->count++;
    names->blocks = reserve(names->blocks, &names->capacity, names->count, sizeof *names->blocks);
    names->blocks[index] = (known_block){.block = block};
    const heap_block *self = heap_block_at(names->self);
    if (block->start == names->self) {
        names->blocks[index].type = type_by_variables(block, NULL);
        return index;
    }
    known_block found = type_by_pointers(names, block, depth);
    /* A pointer to the link that starts a node makes the node look like an array of links. */
    if (found.type.fit <= FIT_ARRAY && !found.holder) {
        size_t self_index = self ? index_of_block(names, self, depth) : index;
        block_type nearby = type_by_variables(block, &names->blocks[self_index].type);
        if (block_type_is_known(&nearby) && nearby.fit > found.type.fit)
            found.type = nearby;
    }
    if (accesses_fit(block, &found.type))
        names->blocks[index] = found;
    return index;
}

static short_name with_field(short_name whole, const block_type *type, size_t offset, size_t size) {
    char field[96];
    size_t rest = block_type_field(type, offset, size, field, sizeof field);
    return rest ? spelt("%.60s%s+%zu", whole.text, field, rest)
                : spelt("%.60s%s", whole.text, field);
}

static short_name name_within(block_names *names, const heap_block *block, const char *byte,
                              size_t size) {
    size_t index = index_of_block(names, block, 0), offset = (size_t)(byte - block->start);
    known_block *known = &names->blocks[index];
    short_name whole = spelt("self");
    if (known->holder) {
        whole = name_of_field(names, known->holder, sizeof(void *));
    } else if (block->start != names->self) {
        size_t letter = (known->letter ? known->letter : (known->letter = ++names->letters)) - 1;
        whole = spelt(letter < LETTERS ? "%c" : "%c%zu", 'A' + (int)(letter % LETTERS),
                      letter / LETTERS);
        if (!offset && !size)
            return whole;
    }
    return with_field(whole, &names->blocks[index].type, offset, size);
}

static short_name name_in_thread(const char *byte, size_t size, int thread) {
    ptrdiff_t above = byte - arena_thread_locals((unsigned)thread);
    variable_part variable;
    if (above < 0 || !thread_local_at((size_t)above, &variable))
        return spelt(above >= 0 ? "tls%d%+td" : "stack%d%+td", thread, above);
    return with_field(spelt("tls%d.%s", thread, variable.name), &variable.type, variable.offset,
                      size);
}

short_name name_of_field(block_names *names, const void *address, size_t size) {
    const char *byte = address;
    const heap_block *block = heap_block_at(address);
    int thread = arena_thread_at(address);
    variable_part variable;
    if (address == &shared_services->guarded_data)
        return spelt("guarded_data");
    if ((uintptr_t)address - (uintptr_t)shared_services < sizeof *shared_services)
        return spelt("%s", ""); /* the step's label says it all */
    if (block)
        return name_within(names, block, byte, size);
    if (thread >= 0)
        return name_in_thread(byte, size, thread);
    if (variable_at(address, &variable))
        return with_field(spelt("%s", variable.name), &variable.type, variable.offset, size);
    if (arena_has(address) && byte < arena.stacks)
        return spelt("static+%td", byte - arena.start);
    return spelt(address ? "%p" : "null", address);
}

short_name name_of_address(block_names *names, const void *address) {
    const char *byte = address;
    const heap_block *overrun =
        arena_heap_has(byte) && !heap_block_at(byte) ? heap_block_at(byte - HEAP_GRANULE) : NULL;
    return overrun ? name_within(names, overrun, byte, 0) : name_of_field(names, address, 0);
}

static short_name name_of_word(block_names *names, uint64_t word) {
    const char *pointer = pointer_in(word);
    variable_part variable;
    if (heap_block_at(pointer) || arena_thread_at(pointer) >= 0 || library_data_has(pointer) ||
        ((uintptr_t)pointer > library.base && pointer < library.data &&
         variable_at(pointer, &variable)))
        return spelt(word >> POINTER_BITS ? "&%s#%" PRIu64 : "&%s",
                     name_of_address(names, pointer).text, word >> POINTER_BITS);
    if (word > LARGEST_DECIMAL && -word <= LARGEST_DECIMAL)
        return spelt("-%" PRIu64, -word);
    return spelt(word <= LARGEST_DECIMAL ? "%" PRIu64 : "0x%" PRIx64, word);
}

short_name name_of_value(block_names *names, wide value, size_t size) {
    bool is_negative_int =
        size == sizeof(int32_t) && UINT32_MAX - (uint64_t)value < LARGEST_DECIMAL;
    short_name low =
        name_of_word(names, is_negative_int ? (uint64_t)(int32_t)value : (uint64_t)value);
    if (size <= sizeof(uint64_t))
        return low;
    return spelt("(%s, %s)", low.text, name_of_word(names, (uint64_t)(value >> 32 >> 32)).text);
}

short_name name_of_count(uint64_t count) {
    return count < 1000
               ? spelt("%" PRIu64, count)
               : spelt("%.100s,%03" PRIu64, name_of_count(count / 1000).text, count % 1000);
}
