/* Arguments and results, read as the method's table says. */
#include <stdlib.h>

#include "base/memory.h"
#include "history/edn.h"
#include "history/reading.h"
#include "history/transaction.h"
#include "refs/value_list.h"

static const char *const empty_words[] = {"", "empty", "nil", "null", "none", "-", "gb_none"};
static const char *const true_words[] = {"true", "1", "yes", "ok"};
static const char *const false_words[] = {"false", "0", "no"};
static const char *const done_words[] = {"ok", "true", "void", "done", "()"};

/* So that HISTORY_MAX_CALLS of them cannot overflow a sum. */
#define LARGEST_AMOUNT ((uint64_t)1 << 37)

#define IS_ONE_OF(text, words) is_one_of(text, words, COUNT_OF(words))

static bool is_one_of(span text, const char *const *words, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (span_is(text, words[i]))
            return true;
    return false;
}

void reading_prepare_values(reading *read) {
    const object_type *type = read->recorded->type;
    read->keeps_strings = type->stepping == STEPS_STRINGS;
    /* Elsewhere an argument may come back as a RESULT_NUMBER, or be compared by size. */
    for (unsigned i = 0; i < type_method_count(type) && !type->replicated && !type->user_defined;
         i++)
        read->names_values |= type->methods[i].result == RESULT_VALUE ||
                              type->methods[i].arguments[0] == ARGUMENT_KEY;
}

/* Without what a spreadsheet may add: "+007.00" is "7". */
static span plain_number(span text) {
    span digits = text.length > 1 && text.text[0] == '+' ? span_after(text, 1) : text;
    size_t whole = 0, zeros = 0;
    while (whole < digits.length && is_digit(digits.text[whole]))
        whole++;
    while (whole + 1 + zeros < digits.length && digits.text[whole + 1 + zeros] == '0')
        zeros++;
    bool zero_fraction =
        zeros && zeros <= 2 && whole + 1 + zeros == digits.length && digits.text[whole] == '.';
    if (!whole || (whole < digits.length && !zero_fraction))
        return text;
    digits.length = whole;
    while (digits.length > 1 && digits.text[0] == '0')
        digits = span_after(digits, 1);
    return digits;
}

bool read_whole_number(span text, uint64_t *number) {
    return span_to_number(text, number) || span_to_number(plain_number(text), number);
}

static bool means_empty(const reading *read, span text) {
    if (read->keeps_strings) /* Jepsen's quotes tell nil from "nil" before this point */
        return !text.length || (!read->is_jepsen && span_is(text, "empty"));
    if (read->is_jepsen)
        return !text.length || span_is(text, "nil") || span_is(text, ":empty");
    return (read->minus_one_is_empty && span_is(text, "-1")) || IS_ONE_OF(text, empty_words);
}

static gb_value reading_value(reading *read, span text) {
    uint64_t number;
    if (read->is_jepsen && !read->keeps_strings)
        text = edn_plain_integer(text);
    if (!read->keeps_strings && read_whole_number(text, &number) && number - 1 < GB_MAX_VALUE)
        return number;
    if (means_empty(read, text))
        return GB_NONE;
    return names_intern(&read->recorded->names, read->keeps_strings ? text : plain_number(text));
}

static bool read_argument(reading *read, span text, call *made, unsigned position) {
    const method *called = &read->recorded->type->methods[made->method];
    gb_value *value = &made->arguments[position];
    if (called->arguments[position] == ARGUMENT_BIT) {
        *value = IS_ONE_OF(text, true_words);
        return *value || IS_ONE_OF(text, false_words) ||
               reading_fail(read, made->line, "%s takes 0 or 1, not '%.*s'", called->name,
                            SPAN_SHOWN(text));
    }
    if (read->recorded->type->user_defined && called->arguments[position] != ARGUMENT_NUMBER)
        return (read_whole_number(text, value) && *value - 1 < GB_MAX_VALUE) ||
               reading_fail(read, made->line, "%s takes a number from 1 to 2^47-1, not '%.*s'",
                            called->name, SPAN_SHOWN(text));
    if (!read->names_values)
        return read_whole_number(text, value) ||
               reading_fail(read, made->line, "%s takes a whole number, not '%.*s'", called->name,
                            SPAN_SHOWN(text));
    bool is_key = called->arguments[position] == ARGUMENT_KEY;
    *value = reading_value(read, text);
    if (*value == GB_NONE && is_key)
        *value = names_intern(&read->recorded->names, text);
    else if (*value == GB_NONE && read->recorded->type->description_size)
        return reading_fail(read, made->line, "%s cannot take '%.*s', which means empty",
                            called->name, SPAN_SHOWN(text));
    return true;
}

static bool is_separator(char letter) {
    return is_blank(letter) || letter == ',' || letter == ';' || letter == ':' || letter == '=';
}

static span without_brackets(span text) {
    if (text.length < 2)
        return text;
    char first = text.text[0], last = text.text[text.length - 1];
    bool bracketed = (first == '(' && last == ')') || (first == '[' && last == ']');
    return bracketed ? span_trimmed((span){text.text + 1, text.length - 2}) : text;
}

static span take_item(span *rest) {
    size_t length = 0;
    while (length < rest->length && !is_separator(rest->text[length]))
        length++;
    span item = {rest->text, length};
    while (length < rest->length && is_separator(rest->text[length]))
        length++;
    *rest = span_after(*rest, length);
    return item;
}

/* A string may hold or start with any separator, so one blank parts it from its key. */
static void split_pair(const reading *read, span both, span *first, span *second) {
    *second = read->keeps_strings ? both : without_brackets(both);
    *first = read->keeps_strings ? span_take_word(second) : take_item(second);
    if (read->keeps_strings && second->length)
        *second = span_after(*second, 1);
}

static bool read_transaction(reading *read, span text, call *made) {
    if (transaction_uses_lists(text))
        return reading_fail(read, made->line,
                            "transactions on lists are not checked here; use Elle "
                            "(https://github.com/jepsen-io/elle)");
    if (!transaction_is_valid(text))
        return reading_fail(read, made->line,
                            "a transaction looks like [[:read :x 1] [:write :y 2]], not '%.*s'",
                            SPAN_SHOWN(text));
    made->arguments[0] = names_intern(&read->recorded->names, text);
    return true;
}

/* Jepsen tells objects apart by :key, or by values of the form [KEY VALUE]. */
static bool has_unexpected_key(const reading *read, const written_call *written,
                               const method *called) {
    span pair[2];
    if (written->second.text)
        return !read->keeps_strings && !span_is(written->method, "cas");
    return !called->arguments[0] && edn_unpack(written->argument, pair, 2);
}

static bool read_many_arguments(reading *read, span text, call *made) {
    const method *called = &read->recorded->type->methods[made->method];
    unsigned arity = method_arity(called), count = 0;
    span rest = without_brackets(text);
    for (; count < arity && rest.length; count++)
        if (!read_argument(read, take_item(&rest), made, count))
            return false;
    return (count == arity && !rest.length) ||
           reading_fail(read, made->line, "%s needs %u arguments parted by blanks, not '%.*s'",
                        called->name, arity, SPAN_SHOWN(text));
}

static bool read_arguments(reading *read, const written_call *written, call *made) {
    const object_type *type = read->recorded->type;
    const method *called = &type->methods[made->method];
    span first = written->argument, second = written->second;
    if (read->is_jepsen && has_unexpected_key(read, written, called))
        return reading_fail(read, made->line,
                            "this %s has a key, but a %s is checked as one object; give each key "
                            "a file of its own",
                            called->name, type->name);
    if (!called->arguments[0])
        return read->is_jepsen || IS_ONE_OF(first, empty_words) || span_is(first, "0") ||
               reading_fail(read, made->line, "%s takes no argument, but has '%.*s'", called->name,
                            SPAN_SHOWN(first));
    if (type->stepping == STEPS_TRANSACTIONS)
        return read_transaction(read, first, made);
    if (called->arguments[2])
        return read_many_arguments(read, first, made);
    if (called->arguments[1] && !second.text && first.length)
        split_pair(read, first, &first, &second);
    bool literal = read->keeps_strings && read->is_jepsen;
    if (literal && !written->second.text)
        return reading_fail(read, made->line, "%s needs a :key", called->name);
    if ((!first.length && !literal) ||
        (called->arguments[1] && !second.length && !read->keeps_strings))
        return reading_fail(read, made->line, "%s needs %s", called->name,
                            called->arguments[1] ? "two arguments, such as '1 2'" : "an argument");
    return read_argument(read, first, made, 0) &&
           (!called->arguments[1] || read_argument(read, second, made, 1));
}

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
        return means_empty(read, text) || read_whole_number(text, result);
    *result = reading_value(read, text);
    read->empty_was_spelt |= *result == GB_NONE;
    read->has_named_result |= *result > GB_MAX_VALUE;
    return true;
}

static bool read_result(reading *read, span text, call *made) {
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

/* Moves a result that was written in the call, as in pop(a) or get(k, a), to its own place. */
static void take_result_from_call(const reading *read, const method *called,
                                  written_call *written) {
    if (!called->arguments[0]) {
        written->result = written->argument;
        written->argument = span_of("");
        return;
    }
    span rest = written->argument, last = rest;
    for (unsigned i = 0; i < method_arity(called) && rest.length; i++)
        last = take_item(&rest);
    bool is_result = called->result == RESULT_BOOL
                         ? span_is(rest, "true") || span_is(rest, "false")
                         : called->result != RESULT_NOTHING && rest.length;
    if (is_result && !read->keeps_strings) {
        written->argument = span_between(written->argument.text, last.text + last.length);
        written->result = rest;
    }
}

/* What the checks of Jepsen's counter and set rely on. */
static bool check_jepsen_value(reading *read, const written_call *written, const call *made) {
    const object_type *type = read->recorded->type;
    bool reads = type->methods[made->method].effect == EFFECT_READS;
    span text = edn_plain_integer(reads ? written->result : written->argument);
    size_t line = reads ? made->return_line : made->line;
    if (reads && (call_is_pending(made) || made->result == GB_NONE))
        return true;
    if (type->monitor == MONITOR_GROWING_SET)
        return !reads || edn_is_collection(text) ||
               reading_fail(read, line ? line : made->line,
                            "a read gives the whole set, such as #{1 2}, not '%.*s'",
                            SPAN_SHOWN(text));
    uint64_t size;
    return (read_whole_number(span_after(text, text.length && text.text[0] == '-'), &size) &&
            size <= (reads ? INT64_MAX : LARGEST_AMOUNT)) ||
           reading_fail(read, line ? line : made->line, "a counter %s a whole number%s, not '%.*s'",
                        reads ? "gives" : "adds", reads ? "" : " of at most 2^37",
                        SPAN_SHOWN(text));
}

bool reading_values(reading *read, const written_call *written, call *made) {
    const object_type *type = read->recorded->type;
    written_call parted;
    if (written->argument_or_result) {
        parted = *written;
        take_result_from_call(read, &type->methods[made->method], &parted);
        read->has_results_in_calls |= parted.argument.length != written->argument.length;
        written = &parted;
    }
    return read_arguments(read, written, made) &&
           (call_is_pending(made) || read_result(read, written->result, made)) &&
           (!type->only_in_jepsen || check_jepsen_value(read, written, made));
}
