/* Tells a file's format from its first lines. A line is passed over as a title only if it resembles
 * no format's data, since losing a damaged call could change the verdict. */
#include "history/reading.h"

enum { MOST_TITLES = 8, LONGEST_HEADER = 4096 };

static bool contains(span line, const char *word) {
    for (; line.length; line = span_after(line, 1))
        if (span_starts_with(line, word))
            return true;
    return false;
}

static size_t count_delimiters(span line) {
    size_t count = 0;
    for (size_t i = 0; i < line.length; i++)
        count += strchr(",;\t|", line.text[i]) != NULL;
    return count;
}

/* How many of the line's words are numbers, and how many are methods. */
static void count_words(span line, size_t *numbers, size_t *methods) {
    for (size_t at = 0, first = 0; at <= line.length; at++) {
        if (at < line.length && !strchr(",;\t| \"", line.text[at]))
            continue;
        uint64_t number;
        *numbers += span_to_number((span){line.text + first, at - first}, &number);
        *methods += is_method_of_any_type((span){line.text + first, at - first});
        first = at + 1;
    }
}

static bool looks_like_edn(span line) {
    span inside = span_trimmed(span_after(line, 1));
    return line.text[0] == '{' || span_starts_with(line, "#jepsen.") ||
           (strchr("[(", line.text[0]) && (!inside.length || strchr("{#;[])", inside.text[0])));
}

static bool ends_with_two_times(span rest) {
    uint64_t time;
    span start = span_take_word(&rest), end = span_take_word(&rest);
    return span_to_number(start, &time) && span_to_number(end, &time) && !rest.length;
}

static format_reader *format_of_line(span line, bool *looks_like_calls) {
    size_t numbers = 0, methods = 0, delimiters = count_delimiters(line);
    count_words(line, &numbers, &methods);
    if (looks_like_edn(line))
        return read_jepsen_edn;
    if (looks_like_jepsen_log(line))
        return read_jepsen_log;
    if (delimiters >= 2 && !numbers &&
        (contains(line, "method") || (contains(line, "start") && contains(line, "end"))))
        return read_csv;
    span rest = line, first = span_take_word(&rest), second = span_take_word(&rest);
    if (line.text[0] == '[' || span_is(second, "call") || span_is(second, "return"))
        return read_call_log;
    if ((numbers && is_method_of_any_type(first)) || ends_with_two_times(rest))
        return read_interval_log;
    *looks_like_calls = (methods && numbers) || contains(line, ":invoke");
    return NULL;
}

/* "# queue", "# type: queue", "# @object atomic-queue", "; A multi-register with x=0 and y=0". */
static void read_comment(reading *read, span line, span *stated_initial) {
    span rest = span_after(line, 1), word = span_take_word(&rest);
    if (span_is(word, "@object") || span_is(word, "type:"))
        word = span_take_word(&rest);
    if (!read->recorded->type && !span_take_word(&rest).length && line.text[0] == '#')
        read->recorded->type = type_spelt(word);
    if (line.text[0] == ';' && contains(line, "multi-register") && contains(line, "="))
        *stated_initial = line;
}

format_reader *detect_format(reading *read, span *stated_initial) {
    const object_type *given = read->recorded->type;
    size_t titles = 0, first_title = 0;
    for (read->line = 1; read->text.length && titles <= MOST_TITLES; read->line++) {
        const char *end = strchrnul(read->text.text, '\n');
        span line = span_trimmed(span_between(read->text.text, end));
        line.length = line.length < LONGEST_HEADER ? line.length : LONGEST_HEADER;
        bool looks_like_calls = false, is_header = line.length && contains(line, ";method");
        if (line.length && strchr("#;", line.text[0]) && !looks_like_edn(line) && !is_header) {
            read_comment(read, line, stated_initial);
        } else if (line.length > count_delimiters(line)) {
            format_reader *reader = format_of_line(line, &looks_like_calls);
            if (reader)
                return reader == read_jepsen_edn && looks_like_json(read->text) ? read_jepsen_json
                                                                                : reader;
            first_title = titles++ ? first_title : read->line;
            if (looks_like_calls || read->recorded->type != given) {
                first_title = read->line;
                break;
            }
        }
        read->text = span_after(read->text, (size_t)(end - read->text.text) + (*end != '\0'));
    }
    if (!titles)
        reading_complain(read, 1, "there are no calls: the file is empty or holds only comments");
    else
        reading_complain(
            read, first_title,
            "not a history: expected the CSV header thread,method,argument,result,start,end, "
            "or a line such as '[1] call push(a)', 'enq 1 10 20' or Jepsen's");
    return NULL;
}
