/* Jepsen's log lines: "INFO  jepsen.util - 3  :invoke  :cas  [1 2]", with any prefix or none. */
#include "history/edn.h"
#include "history/jepsen.h"

static bool is_operation_type(span word) {
    return span_is(word, ":invoke") || span_is(word, ":ok") || span_is(word, ":fail") ||
           span_is(word, ":info");
}

static bool is_process(span word) {
    uint64_t number;
    return span_to_number(word, &number) || span_is(word, ":nemesis");
}

/* Finds a process followed by a type, and leaves *rest after them. */
static bool find_operation(span *rest, jepsen_entry *entry) {
    for (entry->process = span_take_word(rest); rest->length; entry->process = entry->type) {
        entry->type = span_take_word(rest);
        if (is_process(entry->process) && is_operation_type(entry->type))
            return true;
    }
    return false;
}

static bool starts_with_level(span line) {
    static const char *const levels[] = {"INFO", "WARN", "ERROR", "DEBUG", "TRACE"};
    /* Newer logs put the date, the time and sometimes a thread first. */
    for (int position = 0; position < 4 && line.length; position++) {
        span word = span_take_word(&line);
        for (size_t i = 0; i < sizeof levels / sizeof *levels; i++)
            if (span_is(word, levels[i]))
                return true;
        if (!position && !(word.length && is_digit(word.text[0])))
            break;
    }
    return false;
}

bool looks_like_jepsen_log(span line) {
    return starts_with_level(line) || find_operation(&line, &(jepsen_entry){0});
}

static bool is_process_joined_to_type(span word) {
    const char *colon = memchr(word.text, ':', word.length);
    return colon && is_process(span_between(word.text, colon)) &&
           is_operation_type(span_between(colon, word.text + word.length));
}

/* A process and then a keyword, or nothing more, after the logger's name or dash. */
static bool is_damaged_operation(span line) {
    for (span word = span_take_word(&line); line.length; word = span_take_word(&line)) {
        if (!span_is(word, "-") && !span_starts_with(word, "jepsen.util"))
            continue;
        span rest = line, process = span_take_word(&rest), next = span_take_word(&rest);
        if (is_operation_type(process) || is_operation_type(next) ||
            is_process_joined_to_type(process) ||
            (is_process(process) && (!next.length || next.text[0] == ':')))
            return true;
    }
    return false;
}

/* The same with no prefix, which an error's later lines do not have either. */
static bool is_bare_damaged_operation(span line) {
    span process = span_take_word(&line), next = span_take_word(&line);
    return is_operation_type(process) || is_process_joined_to_type(process) ||
           (is_process(process) && next.length > 1 && next.text[0] == ':');
}

/* *has_message tells whether it ends in free text, such as an error's. */
static bool read_operation(reading *read, open_calls *open, span rest, jepsen_entry *entry,
                           bool *has_message) {
    *has_message = span_is(entry->process, ":nemesis");
    if (*has_message)
        return jepsen_add(read, open, entry);
    const char *fault = "the operation's function or value is missing; is the file cut short?";
    if (edn_next(&rest, &entry->function, &fault) != EDN_FORM)
        return reading_fail(read, entry->line, "%s", fault);
    /* What an operation that went wrong gives is not used, and may be the start of its error. */
    bool went_wrong = span_is(entry->type, ":info") || span_is(entry->type, ":fail");
    edn_step step = edn_next(&rest, &entry->value, &fault);
    if (step == EDN_END || (step == EDN_MALFORMED && !went_wrong))
        return reading_fail(read, entry->line, "%s", fault);
    *has_message = went_wrong || span_trimmed(rest).length;
    return jepsen_add(read, open, entry);
}

bool read_jepsen_log(reading *read) {
    open_calls open = {0};
    bool good = true,
         in_message = false; /* which may run over several lines, as a stack trace does */
    span rest = read->text, line;
    for (size_t number = read->line - 1; good && take_line(&rest, &number, &line);) {
        jepsen_entry entry = {.line = number};
        span after = line;
        bool is_operation = find_operation(&after, &entry), is_whole = rest.text[-1] == '\n';
        in_message = !is_operation && (in_message || starts_with_level(line));
        if (is_operation)
            good = read_operation(read, &open, after, &entry, &in_message);
        else if (!in_message || is_damaged_operation(line) || is_bare_damaged_operation(line))
            good =
                reading_fail(read, number, "expected 'PROCESS :TYPE :FUNCTION VALUE', not '%.*s'",
                             SPAN_SHOWN(line));
        else if (!is_whole) /* it may be the start of an operation's line */
            reading_doubt_line(read, number, CUT_HARMLESS, 0);
    }
    return open_calls_close(&open, read, good);
}
