/* Our own format. */
#include <inttypes.h>
#include <stdlib.h>

#include "base/csv.h"
#include "history/decimal_times.h"
#include "history/reading.h"

enum { THREAD, METHOD, ARGUMENT, RESULT, START, END, ABOUT, PREDECESSORS, COLUMNS, NEEDED = ABOUT };
static const char *const headings[COLUMNS] = {"thread", "method", "argument", "result",
                                              "start",  "end",    "about",    "predecessors"};

#define LATEST_TIME ((uint64_t)INT64_MAX * 2 - 1)

typedef struct {
    reading *read;
    csv_reader rows;
    int columns[COLUMNS];
    size_t width;
    uint64_t stated_calls;
    decimal_times decimals; /* empty while all times are plain */
} sheet;

static size_t line_of(const sheet *file) {
    return file->read->line - 1 + file->rows.line;
}

static span cell(const sheet *file, int column) {
    return span_of(file->columns[column] < 0 ? "" : file->rows.fields[file->columns[column]]);
}

static bool read_header(sheet *file) {
    file->width = file->rows.count;
    for (int column = 0; column < COLUMNS; column++) {
        int found = file->columns[column] = csv_find(&file->rows, headings[column]);
        if (found < 0 && column < NEEDED)
            return reading_fail(file->read, line_of(file),
                                "the header has no column '%s'; it needs thread, method, argument, "
                                "result, start and end",
                                headings[column]);
        for (size_t i = (size_t)found + 1; found >= 0 && i < file->width; i++)
            if (!strcasecmp(file->rows.fields[i], headings[column]))
                return reading_fail(file->read, line_of(file), "the header has '%s' twice",
                                    headings[column]);
    }
    return true;
}

static bool read_config_fact(const sheet *file, span fact, uint64_t number) {
    gb_config *stated = &file->read->stated;
    uint64_t most = MOST_NUMBERED_THREADS;
    if (span_starts_with(fact, "threads=")) {
        stated->threads = (unsigned)number;
    } else if (span_starts_with(fact, "capacity=")) {
        stated->capacity = number;
        most = UINT32_MAX;
    } else if (span_starts_with(fact, "key_range=")) {
        stated->key_range = number;
        most = GB_MAX_VALUE;
    } else {
        return true;
    }
    return number <= most ||
           reading_fail(file->read, line_of(file), "'%.*s' needs a number of at most %" PRIu64,
                        SPAN_SHOWN(fact), most);
}

static bool read_fact(sheet *file, span fact) {
    reading *read = file->read;
    const char *equals = memchr(fact.text, '=', fact.length);
    span value = equals ? span_between(equals + 1, fact.text + fact.length) : fact;
    uint64_t number = 0;
    bool is_number = span_to_number(value, &number);
    if (span_starts_with(fact, "version=") && (!is_number || number > HISTORY_CSV_VERSION))
        return reading_fail(read, line_of(file),
                            "this is version %.*s of the format, and this release reads version %d",
                            SPAN_SHOWN(value), HISTORY_CSV_VERSION);
    if (span_starts_with(fact, "calls="))
        file->stated_calls += number;
    if (span_starts_with(fact, "reference="))
        snprintf(read->file->reference, sizeof read->file->reference, "%.*s", SPAN_SHOWN(value));
    if (span_starts_with(fact, "condition="))
        snprintf(read->file->condition, sizeof read->file->condition, "%.*s", (int)value.length,
                 value.text);
    if (!span_starts_with(fact, "type="))
        return read_config_fact(file, fact, is_number ? number : UINT64_MAX);
    return !read->surveying || use_stated_type(read, line_of(file), value);
}

static bool read_plain_time(const sheet *file, int column, uint64_t *time) {
    return read_whole_number(cell(file, column), time) && *time <= LATEST_TIME;
}

static bool read_decimal_time(const sheet *file, int column, decimal_time *time) {
    span text = cell(file, column);
    if (!decimal_time_read(text, time))
        return reading_fail(file->read, line_of(file),
                            "%s is '%.*s', but a time is a number in plain digits, such as 1500 or "
                            "-2.25",
                            headings[column], SPAN_SHOWN(text));
    /* Spreadsheets that part cells by semicolons write a thousand as 1.000. */
    return file->rows.delimiter != ';' || text.length < 4 || text.text[text.length - 4] != '.' ||
           reading_fail(file->read, line_of(file),
                        "%s is '%.*s', whose point may mark thousands; write whole numbers",
                        headings[column], SPAN_SHOWN(text));
}

/* A spreadsheet writes a long number as 1.23457E+14, which makes different values equal. */
static bool check_digits_kept(const sheet *file, span value) {
    const char *plus = value.length > 4 && is_digit(*value.text) ? strchr(value.text, '+') : NULL;
    return !plus || plus[-1] != 'E' || !is_digit(plus[1]) || !strchr(".,E", value.text[1]) ||
           reading_fail(file->read, line_of(file),
                        "the value '%.*s' has lost digits; save the column as text",
                        SPAN_SHOWN(value));
}

static bool refuse_order(const sheet *file) {
    return reading_fail(file->read, line_of(file), "the call ends before it starts");
}

static bool read_times(sheet *file, written_call *written) {
    bool ended = cell(file, END).length;
    if (!file->decimals.count && read_plain_time(file, START, &written->start) &&
        (!ended || read_plain_time(file, END, &written->end)))
        return written->start <= written->end || refuse_order(file);
    decimal_time start, end;
    if (!read_decimal_time(file, START, &start) || (ended && !read_decimal_time(file, END, &end)))
        return false;
    if (ended && decimal_time_compare(&end, &start) < 0)
        return refuse_order(file);
    written->end = ended ? 0 : CALL_PENDING;
    if (!file->read->surveying)
        decimal_times_add(&file->decimals, file->read->recorded, &start, ended ? &end : NULL);
    return true;
}

/* "#1#3" says that the first and third calls precede this one. */
static bool read_predecessors(const sheet *file) {
    reading *read = file->read;
    size_t index = read->recorded->count;
    if (index == MAX_ORDERED_CALLS)
        return reading_fail(read, line_of(file), "a history with predecessors has at most %d calls",
                            MAX_ORDERED_CALLS);
    for (span rest = cell(file, PREDECESSORS); rest.length;) {
        span digits = {rest.text + 1, strcspn(rest.text + 1, "#")};
        uint64_t row;
        if (rest.text[0] != '#' || !span_to_number(digits, &row) || row - 1 >= MAX_ORDERED_CALLS)
            return reading_fail(read, line_of(file), "predecessors look like #1#3, not '%.*s'",
                                SPAN_SHOWN(rest));
        read->file->predecessors[index] |= (uint64_t)1 << (row - 1);
        rest = span_after(rest, digits.length + 1);
    }
    return true;
}

static bool check_predecessors(reading *read) {
    history *recorded = read->recorded;
    const uint64_t *before = recorded->predecessors = read->file->predecessors;
    for (size_t later = 0; later < recorded->count; later++)
        for (size_t earlier = 0; earlier < MAX_ORDERED_CALLS; earlier++)
            if (before[later] >> earlier & 1 &&
                (earlier >= recorded->count || earlier == later ||
                 before[earlier] & ~before[later] ||
                 recorded->calls[earlier].start > recorded->calls[later].start))
                return reading_fail(read, recorded->calls[later].line,
                                    "call #%zu cannot precede this one; were the rows reordered?",
                                    earlier + 1);
    return true;
}

static size_t count_decimals(span time) {
    const char *point = memchr(time.text, '.', time.length);
    return point ? time.length - (size_t)(point - time.text) : 0;
}

/* A time that went on would be a later one. A whole end time that loses a digit falls before its
 * start, and so is refused already. */
static void doubt_last_cell(const sheet *file) {
    const reading *read = file->read;
    const history *recorded = read->recorded;
    int last = (int)file->rows.count - 1;
    size_t line = line_of(file), index = recorded->count - 1;
    span start = cell(file, START), end = cell(file, END);
    span value = span_of(file->rows.fields[last]);
    bool gives_value =
        recorded->type->methods[recorded->calls[index].method].result == RESULT_VALUE;
    if (last == file->columns[END] && (!end.length || count_decimals(end) < count_decimals(start)))
        reading_doubt_line(read, line, end.length ? CUT_ANY_RESULT : CUT_HARMLESS, index);
    else if (last == file->columns[START] && start.length < end.length)
        reading_doubt_line(read, line, start.text[0] == '-' ? CUT_ANYTHING : CUT_HARMLESS, index);
    else if (last == file->columns[PREDECESSORS])
        reading_doubt_line(read, line, value.length ? CUT_ANYTHING : CUT_HARMLESS, index);
    else if (last == file->columns[ARGUMENT] && value.length)
        reading_doubt_value(read, line, value, CUT_ANYTHING, index);
    else if (last == file->columns[RESULT] && value.length)
        reading_doubt_value(read, line, value, CUT_RESULT, index);
    else if (last == file->columns[RESULT] && gives_value)
        reading_doubt_line(read, line, CUT_ANY_RESULT, index);
}

static bool read_row(sheet *file) {
    reading *read = file->read;
    if (file->rows.fields[0][0] == '#' && file->columns[PREDECESSORS] != 0)
        return file->rows.count < file->width ||
               reading_fail(read, line_of(file),
                            "this row starts with '%.20s', so it could be a call or a comment; "
                            "mend or delete it",
                            file->rows.fields[0]);
    size_t count = file->rows.count;
    while (count > file->width && !file->rows.fields[count - 1][0])
        count--;
    if (count != file->width)
        return reading_fail(read, line_of(file), "%zu field%s, but the header has %zu%s", count,
                            count == 1 ? "" : "s", file->width,
                            count < file->width ? "; is the file cut short?" : "");
    written_call written = {.method = cell(file, METHOD),
                            .argument = cell(file, ARGUMENT),
                            .result = cell(file, RESULT),
                            .end = CALL_PENDING,
                            .line = (uint32_t)line_of(file)};
    /* Files may have been joined end to end. */
    if (span_is(written.method, headings[METHOD]) && span_is(cell(file, START), headings[START]))
        return true;
    written.thread = reading_thread(read, cell(file, THREAD));
    for (span facts = cell(file, ABOUT); facts.length;)
        if (!read_fact(file, span_take_word(&facts)))
            return false;
    if (read->surveying && read->recorded->type) {
        read->settled = true;
        return false;
    }
    if (!check_digits_kept(file, written.argument) || !check_digits_kept(file, written.result) ||
        !read_times(file, &written))
        return false;
    if (written.end == CALL_PENDING && written.result.length && !span_is(written.result, "-") &&
        !span_is(written.result, "pending") && !span_is(written.result, "?"))
        return reading_fail(read, written.line,
                            "the call has a result but no end; is the file cut short?");
    if (file->columns[PREDECESSORS] >= 0 && !read->surveying && !read_predecessors(file))
        return false;
    if (!reading_add(read, &written))
        return false;
    const char *next = file->rows.next;
    if (!*next && !strchr("\n\"", next[-1]) && !read->surveying)
        doubt_last_cell(file);
    return true;
}

static bool read_rows(sheet *file) {
    reading *read = file->read;
    failure cause;
    for (csv_step step; (step = csv_next(&file->rows, &cause)) != CSV_END;) {
        if (step == CSV_MALFORMED)
            return reading_fail(read, line_of(file), "%s", cause.text);
        if (!read_row(file))
            return false;
    }
    if (read->surveying)
        return true;
    if (read->calls_seen < file->stated_calls)
        return reading_fail(read, line_of(file),
                            "the file is cut short: it says calls=%" PRIu64
                            " but holds %zu (if you removed rows, remove that too)",
                            file->stated_calls, read->calls_seen);
    decimal_times_rank(&file->decimals, read->recorded);
    return reading_settle_results(read) &&
           (file->columns[PREDECESSORS] < 0 || check_predecessors(read));
}

bool read_csv(reading *read) {
    sheet file = {.read = read};
    read->is_csv = true;
    if (!csv_open(&file.rows, read->text.text, headings[METHOD]) &&
        !csv_open(&file.rows, read->text.text, headings[START]))
        return reading_fail(read, read->line,
                            "expected the header thread,method,argument,result,start,end");
    bool good = read_header(&file) && read_rows(&file);
    csv_close(&file.rows);
    free(file.decimals.items);
    return good;
}
