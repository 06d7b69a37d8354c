#include "report/metadata_file.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/csv.h"
#include "base/memory.h"
#include "base/output.h"
#include "base/text.h"
#include "base/text_file.h"

enum { MOST_BYTES = 1 << 20 };
enum { VERSION, REPLICAS, UPDATES, STATE_BITS, READ_BITS, IMPL, TYPE, COLUMNS };

static const char *const column_names[COLUMNS] = {
    "format_version", "replicas", "updates", "state_bits", "read_bits", "impl", "type"};

static int compare_rows(const metadata_row *a, const metadata_row *b) {
    int order = strcmp(a->type->name, b->type->name);
    if (!order)
        order = strcmp(a->name, b->name);
    if (!order && a->point.replicas != b->point.replicas)
        order = a->point.replicas < b->point.replicas ? -1 : 1;
    return order ? order
                 : (a->point.updates > b->point.updates) - (a->point.updates < b->point.updates);
}

/* Shards measure the same object alike, so a second row for a point is dropped. */
static void insert_row(metadata_rows *all, metadata_row row) {
    size_t place = all->count;
    while (place > 0 && compare_rows(&all->rows[place - 1], &row) > 0)
        place--;
    if (place > 0 && compare_rows(&all->rows[place - 1], &row) == 0)
        return;
    all->rows = reserve(all->rows, &all->capacity, all->count + 1, sizeof row);
    memmove(all->rows + place + 1, all->rows + place, (all->count++ - place) * sizeof row);
    row.name = text_format("%s", row.name);
    all->rows[place] = row;
}

static bool read_row(const csv_reader *reader, const int *places, metadata_rows *all,
                     failure *why) {
    uint64_t numbers[IMPL];
    for (int column = 0; column < COLUMNS; column++) {
        if (places[column] < 0 || (size_t)places[column] >= reader->count)
            return fail_with(why, "it has no %s", column_names[column]);
        const char *cell = reader->fields[places[column]];
        if (column < IMPL && (!text_to_integer(cell, &numbers[column]) ||
                              (!numbers[column] && column != STATE_BITS)))
            return fail_with(why, "%s is '%.40s', not a positive number", column_names[column],
                             cell);
        if (column == VERSION && numbers[VERSION] > METADATA_VERSION)
            return fail_with(why, "its format is version %" PRIu64 ", from a newer grainbench",
                             numbers[VERSION]);
    }
    const object_type *type = type_named(reader->fields[places[TYPE]]);
    if (!type || !type->replicated)
        return fail_with(why, "'%.40s' is not a replicated type", reader->fields[places[TYPE]]);
    insert_row(all, (metadata_row){reader->fields[places[IMPL]],
                                   type,
                                   {numbers[REPLICAS], numbers[UPDATES], numbers[STATE_BITS],
                                    numbers[READ_BITS]}});
    return true;
}

static bool read_rows(const char *path, const char *text, metadata_rows *all, failure *why) {
    csv_reader reader;
    if (!csv_open(&reader, text, column_names[VERSION]))
        return fail_with(why, "%s: it has no column %s", path, column_names[VERSION]);
    int places[COLUMNS];
    for (int column = 0; column < COLUMNS; column++)
        places[column] = csv_find(&reader, column_names[column]);
    csv_step step;
    do
        step = csv_next(&reader, why);
    while (step == CSV_ROW && read_row(&reader, places, all, why));
    if (step != CSV_END)
        failure_set(why, "%s:%zu: %s", path, reader.line, why->text);
    csv_close(&reader);
    return step == CSV_END;
}

bool metadata_read(const char *folder, metadata_rows *all, failure *why) {
    char *path = text_format("%s/" METADATA_FILE, folder);
    text_file file;
    bool read = access(path, F_OK) != 0;
    if (!read && text_file_read(path, MOST_BYTES, &file, why)) {
        read = read_rows(path, file.bytes, all, why);
        free(file.bytes);
    }
    free(path);
    return read;
}

void metadata_rows_free(metadata_rows *all) {
    for (size_t i = 0; i < all->count; i++)
        free(all->rows[i].name);
    free(all->rows);
    *all = (metadata_rows){0};
}

bool metadata_merge(char *const folders[], size_t count, const char *out, failure *why) {
    metadata_rows all = {0};
    bool merged = true;
    for (size_t i = 0; merged && i < count; i++)
        merged = metadata_read(folders[i], &all, why);
    if (merged && all.count) {
        text_stream stream;
        FILE *file = stream_open(&stream);
        fputs(METADATA_HEADER, file);
        for (const metadata_row *row = all.rows; row < all.rows + all.count; row++)
            metadata_write_row(file, row->name, row->type->name, &row->point);
        char *text = stream_close(&stream);
        merged = replace_file(out, METADATA_FILE, text, stream.length, why);
        free(text);
    }
    metadata_rows_free(&all);
    return merged;
}
