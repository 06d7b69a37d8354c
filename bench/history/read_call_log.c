/* Violin's format: "[1] call push(a)" and later "[1] return". */
#include "history/open_calls.h"

static span take_name(span *rest) {
    *rest = span_trimmed(*rest);
    size_t length = 0;
    while (length < rest->length && !is_blank(rest->text[length]) &&
           !strchr("([", rest->text[length]))
        length++;
    span name = {rest->text, length};
    *rest = span_trimmed(span_after(*rest, length));
    return name;
}

/* Drops a comment and the brackets, if any; false if they do not match. */
static bool unwrap(span *values) {
    for (size_t at = 0; at < values->length; at++)
        if (values->text[at] == '#' && (!at || is_blank(values->text[at - 1])))
            values->length = at;
    *values = span_trimmed(*values);
    if (!values->length)
        return true;
    char first = values->text[0], last = values->text[values->length - 1];
    if (first != '(' && first != '[')
        return last != ')' && last != ']';
    if (last != (first == '(' ? ')' : ']'))
        return false;
    *values = span_trimmed((span){values->text + 1, values->length - 2});
    return true;
}

static span take_caller(span *rest) {
    const char *closing = rest->text[0] == '[' ? memchr(rest->text, ']', rest->length) : NULL;
    if (!closing)
        return span_take_word(rest);
    span caller = span_trimmed(span_between(rest->text + 1, closing));
    *rest = span_between(closing + 1, rest->text + rest->length);
    return caller;
}

static bool read_line(reading *read, open_calls *open, span line, size_t number) {
    span rest = line, caller = take_caller(&rest), action = take_name(&rest);
    span method = span_is(action, "call") ? take_name(&rest) : span_of("");
    if (!caller.length || !(method.length || span_is(action, "return")) || !unwrap(&rest))
        return reading_fail(
            read, number,
            "expected '[ID] call METHOD(ARGUMENT)' or '[ID] return RESULT', not '%.*s'",
            SPAN_SHOWN(line));
    if (method.length)
        return open_calls_start(open, read, caller,
                                (written_call){.method = method,
                                               .argument = rest,
                                               .argument_or_result = rest.length,
                                               .thread = NO_THREAD,
                                               .line = (uint32_t)number});
    written_call *returning = open_calls_find(open, caller);
    if (!returning)
        return reading_fail(read, number, "%.*s returns, but has no call under way",
                            SPAN_SHOWN(caller));
    /* LiMo writes the result in the call. Others write 0 or nil there, for no argument. */
    returning->argument_or_result =
        returning->argument.length && (!rest.length || span_equal(rest, returning->argument));
    returning->result = rest;
    return open_calls_finish(open, read, caller, number);
}

bool read_call_log(reading *read) {
    open_calls open = {0};
    bool good = true;
    span rest = read->text, line;
    for (size_t number = read->line - 1; good && take_line(&rest, &number, &line);)
        good = read_line(read, &open, line, number);
    return open_calls_close(&open, read, good) &&
           (read->surveying || !read->has_results_in_calls || reading_settle_results(read));
}
