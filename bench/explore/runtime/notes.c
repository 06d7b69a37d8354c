#include "explore/runtime/notes.h"

#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"

enum { MOST_CAVEATS = 256, LONGEST_CAVEAT = 1024 };

/* No lock, since a worker may be killed at any point. Two workers may then add the same text. */
static struct {
    atomic_uint claimed;
    struct {
        atomic_bool written;
        char text[LONGEST_CAVEAT];
    } slots[MOST_CAVEATS];
} * caveats;

void notes_begin(void) {
    if (caveats)
        free_shared(caveats, sizeof *caveats);
    caveats = allocate_shared(sizeof *caveats);
}

static unsigned slots_in_use(void) {
    unsigned claimed = caveats ? atomic_load(&caveats->claimed) : 0;
    return claimed < MOST_CAVEATS ? claimed : MOST_CAVEATS;
}

void notes_add_caveat(const char *format, ...) {
    if (!caveats)
        return;
    char text[LONGEST_CAVEAT];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    for (unsigned i = 0; i < slots_in_use(); i++)
        if (atomic_load(&caveats->slots[i].written) && text_equal(caveats->slots[i].text, text))
            return;
    unsigned slot = atomic_fetch_add(&caveats->claimed, 1);
    if (slot >= MOST_CAVEATS)
        return;
    snprintf(caveats->slots[slot].text, LONGEST_CAVEAT, "%s", text);
    atomic_store(&caveats->slots[slot].written, true);
}

static int alphabetically(const void *left, const void *right) {
    return strcmp(*(const char *const *)left, *(const char *const *)right);
}

void notes_take_caveats(word_list *out) {
    const char *texts[MOST_CAVEATS];
    size_t count = 0;
    for (unsigned i = 0; i < slots_in_use(); i++)
        if (atomic_load(&caveats->slots[i].written))
            texts[count++] = caveats->slots[i].text;
    qsort(texts, count, sizeof *texts, alphabetically);
    for (size_t i = 0; i < count; i++)
        if (!i || !text_equal(texts[i], texts[i - 1]))
            words_add(out, texts[i]);
}
