#include "cli/plot_input.h"

#include "base/escape.h"
#include "report/columns.h"
#include "report/provenance.h"

static void print_lines(const char *start, const word_list *lines) {
    for (size_t i = 0; i < lines->count; i++) {
        fputs(start, stderr);
        put_plain(stderr, lines->items[i]);
        fputc('\n', stderr);
    }
}

void print_notes(const word_list *notes) {
    print_lines("grainbench: ", notes);
}

void print_warnings(const word_list *warnings) {
    print_lines("grainbench: warning: ", warnings);
}

bool read_sweep(const char *place, result_set *out, failure *why) {
    if (!results_read(place, out, why))
        return false;
    provenance_gaps(out, &out->warnings);
    print_warnings(&out->warnings);
    if (!out->has_runs)
        return fail_with(why, "%s has no " RUNS_FILE "; run a sweep with -o first", place);
    return out->count || json_array_size(json_object_get(out->meta, "failures")) ||
           fail_with(why, "%s has no rows: the sweep measured nothing", place);
}
