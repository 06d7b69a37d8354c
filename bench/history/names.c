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

static uint32_t *slot_for(const value_names *known, span spelling, uint32_t hash) {
    for (size_t at = hash & known->mask;; at = (at + 1) & known->mask) {
        if (!known->slots[at])
            return &known->slots[at];
        const name *held = &known->names[known->slots[at] - 1];
        if (held->hash == hash &&
            span_equal(spelling, (span){known->letters + held->offset, held->length}))
            return &known->slots[at];
    }
}

static void grow_slots(value_names *known) {
    free(known->slots);
    known->mask = known->mask * 2 + 1;
    known->slots = allocate(known->mask + 1, sizeof *known->slots);
    for (size_t i = 0; i < known->count; i++) {
        const name *held = &known->names[i];
        *slot_for(known, (span){known->letters + held->offset, held->length}, held->hash) =
            (uint32_t)i + 1;
    }
}

gb_value names_intern(value_names **names, span spelling) {
    if (!*names)
        *names = allocate(1, sizeof **names);
    value_names *known = *names;
    if (2 * known->count >= known->mask)
        grow_slots(known);
    uint32_t hash = (uint32_t)hash_span(spelling.length, spelling.text, spelling.length);
    uint32_t *slot = slot_for(known, spelling, hash);
    if (!*slot) {
        size_t offset = known->letter_count;
        known->letter_count += spelling.length + 1;
        known->letters = reserve(known->letters, &known->letter_capacity, known->letter_count, 1);
        memcpy(known->letters + offset, spelling.text, spelling.length);
        known->letters[offset + spelling.length] = '\0';
        APPEND(known, names, (name){offset, (uint32_t)spelling.length, hash});
        *slot = (uint32_t)known->count;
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
