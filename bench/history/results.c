/* A call's result, read as its method's record says. */
#include <stdlib.h>

#include "history/reading.h"
#include "history/words.h"
#include "refs/value_list.h"

static int by_value(const void *left, const void *right) {
    gb_value a = *(const gb_value *)left, b = *(const gb_value *)right;
    return (a > b) - (a < b);
}

static bool read_list(reading *read, span text, gb_value *list) {
    span rest = without_brackets(text);
    if (span_starts_with(rest, "digest "))
        return span_to_number(span_after(rest, strlen("digest ")), list);
    if (IS_ONE_OF(rest, empty_words))
        rest.length = 0;
    gb_value *items = allocate(rest.length, sizeof *items);
    size_t count = 0;
    bool readable = true, is_set = read->recorded->type->replicated;
    for (; rest.length && readable; count++) {
        if (read->names_values)
            readable = (items[count] = reading_value(read, take_item(&rest))) != GB_NONE;
        else
            readable = read_whole_number(take_item(&rest), &items[count]);
    }
    if (is_set)
        qsort(items, count, sizeof *items, by_value);
    *list = VALUE_LIST_EMPTY;
    for (size_t i = 0; i < count; i++)
        if (!is_set || !i || items[i] != items[i - 1])
            *list = value_list_append(*list, items[i]);
    free(items);
    return readable;
}

static bool says_nothing(span text) {
    return !text.length || IS_ONE_OF(text, empty_words) || IS_ONE_OF(text, done_words);
}

static bool read_bool(const method *called, span text, gb_value *result) {
    /* A push or enqueue need not say that it succeeded. */
    bool usually_succeeds = called->arguments[0] == ARGUMENT_FRESH_VALUE;
    *result = (usually_succeeds && says_nothing(text)) || IS_ONE_OF(text, true_words);
    return *result || IS_ONE_OF(text, false_words);
}

static bool read_value_result(reading *read, span text, gb_value *result) {
    if (!read->names_values)
        return reading_means_empty(read, text) || read_whole_number(text, result);
    *result = reading_value(read, text);
    read->empty_was_spelt |= *result == GB_NONE;
    read->has_named_result |= *result > GB_MAX_VALUE;
    return true;
}

bool reading_result(reading *read, span text, call *made) {
    const method *called = &read->recorded->type->methods[made->method];
    const char *wanted = NULL;
    switch (called->result) {
    case RESULT_NOTHING:
        if (!read->is_jepsen && !says_nothing(text) && !span_is(text, "0") && !span_is(text, "1"))
            wanted = "nothing or ok";
        break;
    case RESULT_BOOL: /* Jepsen says :fail for false */
        if (!read_bool(called, read->is_jepsen ? span_of("true") : text, &made->result))
            wanted = "true or false";
        break;
    case RESULT_VALUE:
        wanted = read_value_result(read, text, &made->result) ? NULL : "a whole number or empty";
        break;
    case RESULT_NUMBER:
        wanted = read_whole_number(text, &made->result) ? NULL : "a whole number";
        break;
    case RESULT_LIST:
        wanted = read_list(read, text, &made->result) ? NULL : "a list such as [2 1]";
        break;
    }
    return !wanted ||
           reading_fail(read, made->return_line ? made->return_line : made->line,
                        "%s returns %s, not '%.*s'", called->name, wanted, SPAN_SHOWN(text));
}
