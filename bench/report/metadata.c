#include "report/metadata.h"

#include <inttypes.h>
#include <stdlib.h>

#include "base/escape.h"
#include "base/output.h"
#include "base/text.h"
#include "report/metadata_file.h"
#include "report/styles.h"
#include "types/replicated/replica.h"

enum { PLOT_HEIGHT = 412, KEY_ROW_HEIGHT = 19 };

typedef struct {
    const char *name, *formula;
} bound;

/* Fig. 10: the least that any implementation needs, then what the original one does, if more. */
static const bound bounds[REPLICATED_KIND_COUNT][2] = {
    [REPLICATED_COUNTER] = {{"n", "n"}},
    [REPLICATED_REGISTER] = {{"lg m", "lg(m)"}},
    [REPLICATED_MULTI_VALUE] = {{"n lg m", "n * lg(m)"}, {"n² lg m", "n * n * lg(m)"}},
    [REPLICATED_SET] = {{"n lg m", "n * lg(m)"}, {"m lg m", "m * lg(m)"}},
};

/* The rows of one type, and which of them a figure shows. */
typedef struct {
    const metadata_row *first, *end;
    bool by_replicas;
    const analysis *sorted;
    const line_style *styles;
} slice;

static bool shows(const slice *shown, const metadata_row *row) {
    return row->point.state_bits && (shown->by_replicas ? row->point.updates == METADATA_UPDATES
                                                        : row->point.replicas == METADATA_REPLICAS);
}

static unsigned slot_of(const slice *shown, const char *name) {
    for (size_t i = 0; i < shown->sorted->series_count; i++)
        if (text_equal(shown->sorted->all_series[i].first->impl, name))
            return shown->styles[i].slot;
    return 0;
}

/* Returns how many objects have a line. */
static unsigned put_series(FILE *out, const slice *shown) {
    unsigned count = 0;
    const char *current = NULL;
    size_t most = (size_t)(shown->end - shown->first);
    fprintf(out, "array names[%zu]\narray slots[%zu]\n", most, most);
    text_stream data;
    FILE *points = stream_open(&data);
    for (const metadata_row *row = shown->first; row < shown->end; row++) {
        if (!shows(shown, row))
            continue;
        if (!current || !text_equal(current, row->name)) {
            fputs(current ? "\n\n" : "", points);
            current = row->name;
            count++;
            fprintf(out, "slots[%u] = %u\nnames[%u] = ", count, slot_of(shown, current), count);
            put_gnuplot(out, current);
            fputc('\n', out);
        }
        fprintf(points, "%" PRIu64 " %" PRIu64 " %" PRIu64 "\n",
                shown->by_replicas ? row->point.replicas : row->point.updates,
                row->point.state_bits, row->point.read_bits);
    }
    char *block = stream_close(&data);
    fprintf(out, "count = %u\n$data << END\n%sEND\n", count, block);
    free(block);
    return count;
}

static void add_figure(plotter *plots, const slice *shown) {
    const char *type = shown->first->type->name,
               *axis = shown->by_replicas ? "replicas" : "updates";
    const bound *drawn = bounds[replicated_kind_of(shown->first->type)];
    text_stream stream;
    FILE *out = stream_open(&stream);
    unsigned lines = put_series(out, shown);
    fprintf(out, "type = '%s'\nby_replicas = %d\nfixed = %d\n", type, shown->by_replicas,
            shown->by_replicas ? METADATA_UPDATES : METADATA_REPLICAS);
    fprintf(out, "least(n, m) = %s\nleast_name = '%s'\n", drawn[0].formula, drawn[0].name);
    if (drawn[1].name)
        fprintf(out, "original(n, m) = %s\noriginal_name = '%s'\n", drawn[1].formula,
                drawn[1].name);
    char *definitions = stream_close(&stream);
    char *name = text_format("%s-metadata-by-%s", type, axis);
    char *caption = text_format("%s: measured metadata overhead by %s. The dashed bounds are "
                                "asymptotic and drawn with a constant of 1, so compare slopes.",
                                type, axis);
    unsigned key_rows = lines + (drawn[1].name ? 2 : 1);
    if (lines)
        plotter_add(plots, (figure_request){.name = name,
                                            .section = "Metadata of replicated data types",
                                            .caption = caption,
                                            .template = "metadata.gp",
                                            .definitions = definitions,
                                            .height = PLOT_HEIGHT + key_rows * KEY_ROW_HEIGHT});
    free(caption);
    free(name);
    free(definitions);
}

bool metadata_add_figures(plotter *plots, const analysis *sorted, const char *folder,
                          failure *why) {
    metadata_rows table = {0};
    bool read = metadata_read(folder, &table, why);
    line_style *styles = choose_styles(sorted);
    for (size_t first = 0, end = 0; read && first < table.count; first = end) {
        while (end < table.count && table.rows[end].type == table.rows[first].type)
            end++;
        add_figure(plots, &(slice){table.rows + first, table.rows + end, true, sorted, styles});
        add_figure(plots, &(slice){table.rows + first, table.rows + end, false, sorted, styles});
    }
    free(styles);
    metadata_rows_free(&table);
    return read;
}
