/* A call's arguments, read as its method's record says. */
#include "history/edn.h"
#include "history/reading.h"
#include "history/transaction.h"
#include "history/words.h"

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

bool reading_arguments(reading *read, const written_call *written, call *made) {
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
