#include "history/names.h"

#include <stdlib.h>

#include "base/memory.h"
#include "base/random.h"

typedef struct {
    size_t offset;
    uint32_t length, hash;
} name;

struct value_names {
    char *letters;
    size_t letter_count, letter_capacity;
    name *names;
    size_t count, capacity;
    uint32_t *slots; /* a name's index plus one, or 0 */
    size_t mask;
};

static uint32_t hash_of(span spelling) {
    uint64_t hash = spelling.length;
    for (size_t at = 0; at < spelling.length; at += sizeof hash) {
        uint64_t word = 0;
        size_t left = spelling.length - at;
        memcpy(&word, spelling.text + at, left < sizeof word ? left : sizeof word);
        hash = hash_step(hash, word);
    }
    return (uint32_t)hash;
}

static uint32_t *slot_for(const value_names *table, span spelling, uint32_t hash) {
    for (size_t at = hash & table->mask;; at = (at + 1) & table->mask) {
        if (!table->slots[at])
            return &table->slots[at];
        const name *held = &table->names[table->slots[at] - 1];
        if (held->hash == hash &&
            span_equal(spelling, (span){table->letters + held->offset, held->length}))
            return &table->slots[at];
    }
}

static void grow_slots(value_names *table) {
    free(table->slots);
    table->mask = table->mask * 2 + 1;
    table->slots = allocate(table->mask + 1, sizeof *table->slots);
    for (size_t i = 0; i < table->count; i++) {
        const name *held = &table->names[i];
        *slot_for(table, (span){table->letters + held->offset, held->length}, held->hash) =
            (uint32_t)i + 1;
    }
}

gb_value names_intern(value_names **names, span spelling) {
    if (!*names)
        *names = allocate(1, sizeof **names);
    value_names *table = *names;
    if (2 * table->count >= table->mask)
        grow_slots(table);
    uint32_t hash = hash_of(spelling), *slot = slot_for(table, spelling, hash);
    if (!*slot) {
        size_t offset = table->letter_count;
        table->letter_count += spelling.length + 1;
        table->letters = reserve(table->letters, &table->letter_capacity, table->letter_count, 1);
        memcpy(table->letters + offset, spelling.text, spelling.length);
        table->letters[offset + spelling.length] = '\0';
        table->names = reserve(table->names, &table->capacity, table->count + 1, sizeof(name));
        table->names[table->count++] = (name){offset, (uint32_t)spelling.length, hash};
        *slot = (uint32_t)table->count;
    }
    return FIRST_NAMED_VALUE + *slot - 1;
}

size_t names_count(const value_names *names) {
    return names ? names->count : 0;
}

const char *names_spelling(const value_names *names, gb_value value) {
    if (!names || value - FIRST_NAMED_VALUE >= names->count)
        return NULL;
    return names->letters + names->names[value - FIRST_NAMED_VALUE].offset;
}

void names_free(value_names *names) {
    if (!names)
        return;
    free(names->letters);
    free(names->names);
    free(names->slots);
    free(names);
}
