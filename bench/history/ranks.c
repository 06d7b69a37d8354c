/* Zero, negative and very large numbers are read as names, which keeps them distinct but not in
 * order. Where the order matters, every number becomes a name, and the names are given out by size.
 */
#include <stdlib.h>

#include "base/memory.h"
#include "history/reading.h"

static bool is_integer(const char *text) {
    text += *text == '-' && text[1] != '0';
    return *text && !text[strspn(text, "0123456789")];
}

/* The reader has taken off leading zeros. */
static int by_size(const void *left, const void *right) {
    const char *a = *(const char *const *)left, *b = *(const char *const *)right;
    if ((*a == '-') != (*b == '-'))
        return *a == '-' ? -1 : 1;
    int order = strlen(a) != strlen(b) ? (strlen(a) < strlen(b) ? -1 : 1) : strcmp(a, b);
    return *a == '-' ? -order : order;
}

static bool compares_arguments(const history *recorded) {
    for (const call *made = recorded->calls; made < recorded->calls + recorded->count; made++)
        if (recorded->type->ranks_values ||
            recorded->type->methods[made->method].arguments[1] == ARGUMENT_KEY)
            return true;
    return false;
}

static bool has_named_argument(const history *recorded) {
    for (const call *made = recorded->calls; made < recorded->calls + recorded->count; made++)
        if (made->arguments[0] >= FIRST_NAMED_VALUE || made->arguments[1] >= FIRST_NAMED_VALUE)
            return true;
    return false;
}

static bool collect_numbers(reading *read, value_names **numbers) {
    const history *recorded = read->recorded;
    for (const call *made = recorded->calls; made < recorded->calls + recorded->count; made++) {
        for (unsigned i = 0; i < method_arity(&recorded->type->methods[made->method]); i++) {
            call_text digits;
            const char *text = argument_spelling(recorded, made, i, &digits);
            if (!is_integer(text))
                return reading_fail(read, made->line,
                                    "this %s compares by size, and '%.60s' is not a whole number",
                                    recorded->type->name, text);
            names_intern(numbers, span_of(text));
        }
    }
    return true;
}

static void rename_all(history *recorded, value_names *ranked) {
    call_text digits;
    for (call *made = recorded->calls; made < recorded->calls + recorded->count; made++) {
        const method *called = &recorded->type->methods[made->method];
        for (unsigned i = 0; i < method_arity(called); i++)
            made->arguments[i] =
                names_intern(&ranked, span_of(argument_spelling(recorded, made, i, &digits)));
        if (called->result == RESULT_VALUE && made->result != GB_NONE)
            made->result = names_intern(&ranked, span_of(result_spelling(recorded, made, &digits)));
        if (made->thread != NO_THREAD && made->thread >= FIRST_NAMED_THREAD)
            made->thread =
                thread_named(&ranked, span_of(thread_spelling(recorded, made->thread, &digits)));
    }
    names_free(recorded->names);
    recorded->names = ranked;
}

bool reading_rank_numbers(reading *read) {
    history *recorded = read->recorded;
    if (!read->names_values || !recorded->names || !compares_arguments(recorded) ||
        !has_named_argument(recorded))
        return true;
    value_names *numbers = NULL, *ranked = NULL;
    bool all_numbers = collect_numbers(read, &numbers);
    if (all_numbers) {
        size_t count = names_count(numbers);
        const char **sorted = allocate(count, sizeof *sorted);
        for (size_t i = 0; i < count; i++)
            sorted[i] = names_spelling(numbers, FIRST_NAMED_VALUE + i);
        qsort(sorted, count, sizeof *sorted, by_size);
        for (size_t i = 0; i < count; i++)
            names_intern(&ranked, span_of(sorted[i]));
        free(sorted);
        rename_all(recorded, ranked);
        if (read->file->cut.kind == CUT_RESULT) /* its endings have the old numbers */
            read->file->cut.kind = CUT_ANY_RESULT;
    }
    names_free(numbers);
    return all_numbers;
}
