#include "report/runs_writer.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/csv.h"
#include "base/output.h"
#include "base/paths.h"
#include "base/text.h"
#include "report/columns.h"

static void put_text(FILE *out, const char *text) {
    char *inert = text_format("%s%s", cell_needs_apostrophe(text) ? "'" : "", text);
    csv_write_field(out, inert);
    free(inert);
}

static void put_number(FILE *out, double number) {
    if (isfinite(number))
        fprintf(out, number == rint(number) && fabs(number) < 1e15 ? "%.0f" : "%.10g", number);
}

static void put_cell(FILE *out, const run_row *row, const run_column *column) {
    const void *field = (const char *)row + column->field;
    if (column->kind == CELL_NUMBER)
        put_number(out, row_number(row, column->field));
    else if (column->kind == CELL_COUNT)
        fprintf(out, "%u", *(const unsigned *)field);
    else if (column->kind == CELL_FLAG)
        fputc(*(const bool *)field ? '1' : '0', out);
    else if (*(const char *const *)field)
        put_text(out, *(const char *const *)field);
}

static char *header_line(const runs_writer *writer, char *const events[]) {
    text_stream line;
    FILE *out = stream_open(&line);
    for (size_t i = 0; i < writer->column_count; i++)
        fprintf(out, "%s%s", i ? "," : "", run_columns[i].name);
    for (size_t i = 0; i < writer->event_count; i++) {
        char *name = text_format(EVENT_PREFIX "%s", events[i]);
        fputc(',', out);
        put_text(out, name);
        free(name);
    }
    fputc('\n', out);
    return stream_close(&line);
}

static bool append_line(runs_writer *writer, const char *line, failure *why) {
    size_t length = strlen(line);
    int error = write_whole(writer->descriptor, line, length);
    if (!error) {
        writer->length += (off_t)length;
        return true;
    }
    bool mended = ftruncate(writer->descriptor, writer->length) == 0;
    return fail_with(why, "cannot write %s: %s; %s", writer->path, strerror(error),
                     mended ? "the earlier rows are intact" : "its last line may be torn");
}

bool runs_append(runs_writer *writer, const run_row *row, failure *why) {
    text_stream line;
    FILE *out = stream_open(&line);
    for (size_t i = 0; i < writer->column_count; i++) {
        fputs(i ? "," : "", out);
        put_cell(out, row, &run_columns[i]);
    }
    for (size_t i = 0; i < writer->event_count; i++) {
        fputc(',', out);
        put_number(out, row->events[i]);
    }
    fputc('\n', out);
    char *text = stream_close(&line);
    bool written = append_line(writer, text, why);
    free(text);
    return written;
}

static void release(runs_writer *writer) {
    if (writer->descriptor >= 0)
        close(writer->descriptor);
    free(writer->path);
    *writer = (runs_writer){.descriptor = -1};
}

/* The lock belongs to the open file, so reading the file by another descriptor keeps it. A file
 * system without locks is no reason to refuse. */
static bool is_being_written(int descriptor) {
    struct flock whole = {.l_type = F_WRLCK, .l_whence = SEEK_SET};
    return fcntl(descriptor, F_OFD_SETLK, &whole) != 0 && (errno == EAGAIN || errno == EACCES);
}

static bool open_runs(const char *folder, int flags, size_t event_count, runs_writer *out,
                      failure *why) {
    *out = (runs_writer){.path = text_format("%s/" RUNS_FILE, folder),
                         .column_count = run_column_count,
                         .event_count = event_count};
    out->descriptor = open(out->path, O_RDWR | O_APPEND | O_CLOEXEC | flags, 0666);
    if (out->descriptor < 0 && errno == EEXIST)
        failure_set(why, "%s already holds results; choose another folder", folder);
    else if (out->descriptor < 0)
        failure_set(why, "cannot open %s: %s", out->path, strerror(errno));
    else if (is_being_written(out->descriptor))
        failure_set(why, "another sweep is still writing %s", out->path);
    else
        return true;
    release(out);
    return false;
}

bool runs_create(const char *folder, char *const events[], size_t event_count, runs_writer *out,
                 failure *why) {
    if (!make_folders(folder, why) || !open_runs(folder, O_CREAT | O_EXCL, event_count, out, why))
        return false;
    char *header = header_line(out, events);
    bool written = append_line(out, header, why);
    free(header);
    if (!written) {
        unlink(out->path);
        release(out);
    }
    return written;
}

/* Sets writer->length, provided that the file starts with as much of `header` as it has room for.
 */
static bool find_whole_lines(runs_writer *writer, const char *header, failure *why) {
    char block[65536];
    off_t position = 0;
    bool quoted = false;
    for (ssize_t got; (got = pread(writer->descriptor, block, sizeof block, position)) != 0;) {
        if (got < 0)
            return fail_with(why, "cannot read %s: %s", writer->path, strerror(errno));
        for (ssize_t i = 0; i < got; i++) {
            if (*header && *header++ != block[i])
                return fail_with(why,
                                 "cannot add rows to %s: its columns are not this sweep's (other "
                                 "--events, or saved again by another program)",
                                 writer->path);
            quoted ^= block[i] == '"';
            if (block[i] == '\n' && !quoted)
                writer->length = position + i + 1;
        }
        position += got;
    }
    return true;
}

bool runs_reopen(const char *folder, char *const events[], size_t event_count, runs_writer *out,
                 failure *why) {
    if (!open_runs(folder, 0, event_count, out, why))
        return false;
    char *header = header_line(out, events);
    bool fits = find_whole_lines(out, header, why);
    if (!fits) {
        free(header);
        out->column_count = FIRST_RELEASE_COLUMNS;
        header = header_line(out, events);
        fits = find_whole_lines(out, header, why);
    }
    bool ready = fits &&
                 (ftruncate(out->descriptor, out->length) == 0 ||
                  fail_with(why, "cannot shorten %s: %s", out->path, strerror(errno))) &&
                 (out->length > 0 || append_line(out, header, why));
    free(header);
    if (!ready)
        release(out);
    return ready;
}

bool runs_close(runs_writer *writer, failure *why) {
    bool saved = fsync(writer->descriptor) == 0 || errno == EINVAL ||
                 fail_with(why, "cannot write %s: %s", writer->path, strerror(errno));
    release(writer);
    return saved;
}
