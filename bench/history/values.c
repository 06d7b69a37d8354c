/* Values as a file spells them, and where in a call it puts them. */
#include "history/edn.h"
#include "history/reading.h"
#include "history/words.h"

/* So that HISTORY_MAX_CALLS of them cannot overflow a sum. */
#define LARGEST_AMOUNT ((uint64_t)1 << 37)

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

bool reading_means_empty(const reading *read, span text) {
    if (read->keeps_strings) /* Jepsen's quotes tell nil from "nil" before this point */
        return !text.length || (!read->is_jepsen && span_is(text, "empty"));
    if (read->is_jepsen)
        return !text.length || span_is(text, "nil") || span_is(text, ":empty");
    return (read->minus_one_is_empty && span_is(text, "-1")) || IS_ONE_OF(text, empty_words);
}

gb_value reading_value(reading *read, span text) {
    uint64_t number;
    if (read->is_jepsen && !read->keeps_strings)
        text = edn_plain_integer(text);
    if (!read->keeps_strings && read_whole_number(text, &number) && number - 1 < GB_MAX_VALUE)
        return number;
    if (reading_means_empty(read, text))
        return GB_NONE;
    return names_intern(&read->recorded->names, read->keeps_strings ? text : plain_number(text));
}

/* Moves a result that follows the arguments, as in get(k, a), to its own place. */
static void take_result_from_call(reading *read, const method *called, written_call *written) {
    span rest = written->argument, last = rest;
    for (unsigned i = 0; i < method_arity(called) && rest.length; i++)
        last = take_item(&rest);
    bool is_result = called->result == RESULT_BOOL
                         ? span_is(rest, "true") || span_is(rest, "false")
                         : called->result != RESULT_NOTHING && rest.length;
    if (is_result && !read->keeps_strings) {
        written->argument = span_between(written->argument.text, last.text + last.length);
        written->result = rest;
        read->has_results_in_calls = true;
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

bool reading_values(reading *read, written_call *written, call *made) {
    const object_type *type = read->recorded->type;
    const method *called = &type->methods[made->method];
    if (written->argument_or_result && !called->arguments[0]) {
        written->result = written->argument;
        read->has_results_in_calls = true;
    } else {
        if (written->argument_or_result && written->return_line)
            take_result_from_call(read, called, written);
        if (!reading_arguments(read, written, made))
            return false;
    }
    return (call_is_pending(made) || reading_result(read, written->result, made)) &&
           (!type->only_in_jepsen || check_jepsen_value(read, written, made));
}
