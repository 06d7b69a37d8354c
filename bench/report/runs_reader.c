#include "report/runs_reader.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/csv.h"
#include "base/memory.h"
#include "base/text.h"
#include "base/text_file.h"
#include "report/columns.h"
#include "report/numbers.h"

enum { LARGEST_FILE = 256 << 20, MOST_ROWS = 1000000, LARGEST_COUNT = 1000000000 };
enum { LONGEST_TEXT = 1000 };

typedef struct {
    const char *path;
    text_file file;
    csv_reader csv;
    run_column *columns; /* one for each field of the header; no name if we do not know it */
    size_t width;
    char decimal_mark; /* 0 if the file does not settle it */
    result_set *out;
} runs_reader;

static bool describe_field(runs_reader *reader, size_t index, failure *why) {
    const char *name = reader->csv.fields[index];
    word_list *events = &reader->out->events;
    for (size_t i = 0; i < run_column_count; i++)
        if (!strcasecmp(name, run_columns[i].name))
            reader->columns[index] = run_columns[i];
    if (!strncasecmp(name, EVENT_PREFIX, strlen(EVENT_PREFIX))) {
        if (events->count == MAX_EVENTS)
            return fail_with(why, "there are more than %d event columns", MAX_EVENTS);
        reader->columns[index] = (run_column){.name = results_keep(reader->out, name),
                                              .field = event_field(events->count),
                                              .kind = CELL_NUMBER};
        words_add(events, name + strlen(EVENT_PREFIX));
    }
    return !reader->columns[index].name || csv_find(&reader->csv, name) == (int)index ||
           fail_with(why, "the column '%s' appears twice", name);
}

static bool read_header(runs_reader *reader, failure *why) {
    reader->width = reader->csv.count;
    while (!*reader->csv.fields[reader->width - 1])
        reader->width--;
    reader->columns = allocate(reader->width, sizeof *reader->columns);
    for (size_t i = 0; i < run_column_count; i++)
        if (run_columns[i].required && csv_find(&reader->csv, run_columns[i].name) < 0)
            return fail_with(why, "the column '%s' is missing", run_columns[i].name);
    for (size_t i = 0; i < reader->width; i++)
        if (!describe_field(reader, i, why))
            return false;
    return true;
}

/* 1.234 is either of two numbers, so look for cells that can be read only one way. One with
 * an exponent speaks only for itself: a spreadsheet may have kept it as text. */
static void settle_decimal_mark(runs_reader *reader) {
    csv_reader ahead;
    failure ignored;
    bool points = false, commas = false;
    if (!csv_open(&ahead, reader->file.bytes, "impl"))
        return;
    while (csv_next(&ahead, &ignored) == CSV_ROW) {
        for (size_t i = 0; i < ahead.count && i < reader->width; i++) {
            double number;
            if (reader->columns[i].kind != CELL_NUMBER || !strpbrk(ahead.fields[i], ".,") ||
                strpbrk(ahead.fields[i], "eE"))
                continue;
            points |= !number_read(ahead.fields[i], ',', &number);
            commas |= !number_read(ahead.fields[i], '.', &number);
        }
    }
    if (!commas && (points || ahead.delimiter == ','))
        reader->decimal_mark = '.';
    else if (commas && !points)
        reader->decimal_mark = ',';
    csv_close(&ahead);
}

static bool read_number(const runs_reader *reader, const char *text, double *number, failure *why) {
    double with_point = NAN, with_comma = NAN;
    bool point = number_read(text, '.', &with_point), comma = number_read(text, ',', &with_comma);
    *number = point && !(comma && reader->decimal_mark == ',') ? with_point : with_comma;
    if (!point && !comma)
        return fail_with(why, "is not a number");
    return !point || !comma || with_point == with_comma || reader->decimal_mark ||
           fail_with(why, "could be %g or %g; save the file without thousands separators",
                     with_point, with_comma);
}

static bool is_utf8(const char *text) {
    json_t *checked = json_string(text);
    bool valid = checked != NULL;
    json_decref(checked);
    return valid;
}

static bool read_text(const char *text, const char **field, failure *why) {
    *field = text + (*text == '\'' && cell_needs_apostrophe(text));
    if (strlen(text) > LONGEST_TEXT)
        return fail_with(why, "is longer than %d bytes", LONGEST_TEXT);
    return is_utf8(text) || fail_with(why, "is not UTF-8; save the file as UTF-8");
}

static bool read_cell(const runs_reader *reader, const run_column *column, const char *text,
                      run_row *row, failure *why) {
    void *field = (char *)row + column->field;
    if (column->kind == CELL_TEXT)
        return read_text(text, field, why);
    if (!*text)
        return column->kind != CELL_COUNT || fail_with(why, "must not be empty");
    double number = !strcasecmp(text, "true");
    bool is_word = column->kind == CELL_FLAG && (number > 0 || !strcasecmp(text, "false"));
    if (!is_word && !read_number(reader, text, &number, why))
        return false;
    if (number < 0 && column->field != ROW_FIELD(statistic_value))
        return fail_with(why, "must not be negative");
    if (column->kind == CELL_NUMBER)
        *(double *)field = number;
    else if (column->kind == CELL_FLAG)
        *(bool *)field = number > 0;
    else if (number == rint(number) && number <= LARGEST_COUNT)
        *(unsigned *)field = (unsigned)number;
    else
        return fail_with(why, "is not a whole number up to %d", LARGEST_COUNT);
    return true;
}

static bool check_row(run_row *row, failure *why) {
    static const char *const roles[] = {"impl", "ref", "peer", "faulty"};
    if (!*row->impl || !*row->type || row->threads == 0)
        return fail_with(why, "a row needs an impl, a type and at least one thread");
    for (size_t i = 0; i < COUNT_OF(roles); i++) {
        if (!strcasecmp(row->role, roles[i])) {
            row->role = roles[i];
            return true;
        }
    }
    return fail_with(why, "the role '%.60s' is none of impl, ref and peer", row->role);
}

/* A spreadsheet that took a decimal point for a thousands separator is off by ten or more. */
static void doubt_rate(const runs_reader *reader, const run_row *row) {
    double rate = row->ops / row->seconds;
    if (!reader->out->warnings.count &&
        (row->ops_per_sec > 9 * rate || rate > 9 * row->ops_per_sec))
        words_add_format(
            &reader->out->warnings,
            "%s:%zu: ops_per_sec is %g but ops / seconds is %g; was a decimal mark lost?",
            reader->path, reader->csv.line, row->ops_per_sec, rate);
}

static bool read_row(runs_reader *reader, failure *why) {
    const csv_reader *csv = &reader->csv;
    size_t used = csv->count;
    while (used > reader->width && !*csv->fields[used - 1])
        used--;
    if (used != reader->width)
        return fail_with(why, "the row has %zu cells and the header has %zu", used, reader->width);
    if (reader->out->count == MOST_ROWS)
        return fail_with(why, "there are more than %d rows", MOST_ROWS);
    run_row row = run_row_unmeasured();
    for (size_t i = 0; i < reader->width; i++) {
        const run_column *column = &reader->columns[i];
        if (column->name && !read_cell(reader, column, csv->fields[i], &row, why))
            return fail_with(why, "%s '%.60s' %s", column->name, csv->fields[i], why->text);
    }
    if (!check_row(&row, why))
        return false;
    doubt_rate(reader, &row);
    results_add(reader->out, &row);
    return true;
}

/* Only a killed writer leaves a short last line without its line end. */
static bool line_is_torn(const runs_reader *reader, csv_step step) {
    const char *last_end = strrchr(reader->file.bytes, '\n');
    if (!last_end || !last_end[1])
        return false;
    if (step == CSV_ROW)
        return reader->csv.count < reader->width && !*reader->csv.next;
    return reader->csv.next > last_end;
}

static bool read_rows(runs_reader *reader, failure *why) {
    for (csv_step step; (step = csv_next(&reader->csv, why)) != CSV_END;) {
        if (step == CSV_ROW && read_row(reader, why))
            continue;
        if (!line_is_torn(reader, step))
            return false;
        words_add_format(&reader->out->warnings,
                         "%s:%zu: the last line is cut short and is left out", reader->path,
                         reader->csv.line);
        break;
    }
    return true;
}

bool runs_read(const char *path, result_set *out, failure *why) {
    runs_reader reader = {.path = path, .out = out};
    if (!text_file_read(path, LARGEST_FILE, &reader.file, why))
        return false;
    if (!csv_open(&reader.csv, reader.file.bytes, "impl")) {
        free(reader.file.bytes);
        return fail_with(why, "%s:1: %s", path,
                         reader.file.length ? "no header with the column 'impl'; is it a sweep's?"
                                            : "the file is empty");
    }
    bool read = read_header(&reader, why);
    if (read)
        settle_decimal_mark(&reader);
    read = (read && read_rows(&reader, why)) ||
           fail_with(why, "%s:%zu: %s", path, reader.csv.line, why->text);
    csv_close(&reader.csv);
    free(reader.columns);
    free(reader.file.bytes);
    return read;
}
