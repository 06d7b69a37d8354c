/* One key of a store of strings with append. A string that is no prefix of anything a get returned
 * can never be read, however it grows, so all such strings are one state. Any other is a length and
 * the first of the sorted results that it is a prefix of. A state is three words a key: the key,
 * that result's index and the length. */
#include <stdlib.h>

#include "base/memory.h"
#include "check/specification.h"
#include "history/names.h"
#include "types/history_only.h"

enum { KEY, INDEX, LENGTH, WORDS_PER_KEY };

typedef struct {
    const char **sorted; /* the empty string first */
    size_t count;
} results;

/* Equal strings are the same pointer. */
static const char *text_of(const specification *self, gb_value value) {
    static const char empty[] = "";
    const char *text = names_spelling(self->recorded->names, value);
    return text ? text : empty;
}

/* An unreadable string has the index `count`. */
static void append(const results *seen, gb_value *string, const char *suffix) {
    size_t low = string[INDEX], high = seen->count, kept = string[LENGTH], added = strlen(suffix);
    if (low == high)
        return;
    const char *prefix = seen->sorted[low];
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (!strncmp(seen->sorted[middle], prefix, kept) &&
            strcmp(seen->sorted[middle] + kept, suffix) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    bool readable = low < seen->count && !strncmp(seen->sorted[low], prefix, kept) &&
                    !strncmp(seen->sorted[low] + kept, suffix, added);
    string[INDEX] = readable ? low : seen->count;
    string[LENGTH] = readable ? kept + added : 0;
}

static bool step(specification *self, const gb_value *words, size_t count, const call *made,
                 unsigned choice, bool any_result) {
    (void)choice;
    const results *seen = self->context;
    size_t at = 0;
    while (!self->key_of && words[at + KEY] != made->arguments[0])
        at += WORDS_PER_KEY;
    if (made->method == KV_GET && !any_result) {
        const char *wanted = text_of(self, made->result);
        if (words[at + INDEX] == seen->count || wanted != seen->sorted[words[at + INDEX]] ||
            wanted[words[at + LENGTH]])
            return false;
    }
    spec_state_copy(&self->next, words, count);
    gb_value *string = self->next.words + at;
    if (made->method == KV_PUT)
        string[INDEX] = string[LENGTH] = 0;
    if (made->method != KV_GET)
        append(seen, string, text_of(self, made->arguments[1]));
    return true;
}

static bool only_reads(const specification *self, const call *made) {
    (void)self;
    return made->method == KV_GET;
}

static void release(specification *self) {
    free(((results *)self->context)->sorted);
    free(self->context);
}

static int by_text(const void *left, const void *right) {
    return strcmp(*(const char *const *)left, *(const char *const *)right);
}

specification specification_of_strings(const history *recorded, bool by_key) {
    results *seen = allocate(1, sizeof *seen);
    specification spec = {.step = step,
                          .only_reads = only_reads,
                          .key_of = by_key ? specification_first_argument : NULL,
                          .release = release,
                          .recorded = recorded,
                          .finite = true,
                          .context = seen};
    seen->sorted = allocate(recorded->count + 1, sizeof *seen->sorted);
    seen->sorted[seen->count++] = text_of(&spec, GB_NONE);
    for (size_t i = 0; i < recorded->count; i++)
        if (recorded->calls[i].method == KV_GET)
            seen->sorted[seen->count++] = text_of(&spec, recorded->calls[i].result);
    qsort(seen->sorted, seen->count, sizeof *seen->sorted, by_text);
    for (size_t i = 0; i < (by_key ? 1 : recorded->count); i++) {
        spec_state_resize(&spec.initial, (i + 1) * WORDS_PER_KEY);
        gb_value *string = spec.initial.words + i * WORDS_PER_KEY;
        string[KEY] = recorded->calls[i].arguments[0];
        string[INDEX] = string[LENGTH] = 0;
    }
    return spec;
}
