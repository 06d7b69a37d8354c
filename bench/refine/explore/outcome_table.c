#include "refine/explore/outcome_table.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "base/output.h"
#include "base/text.h"
#include "refine/explore/exploration.h"

/* Before a violation the table must leave room on the screen for that. */
enum { MOST_ROWS = 200, MOST_ROWS_BEFORE_VIOLATION = 12, WIDEST_COLUMN = 38 };

call_text returned_text(const object_type *type, unsigned method_index, gb_value result) {
    call_text out = result_text(type, method_index, result);
    if (result == SEQUENTIAL_BLOCKED)
        snprintf(out.text, sizeof out.text, "%" PRIu64, result);
    return out;
}

char *outcome_text(const object *target, const program *client, const gb_value *results) {
    bool may_block = target->reference && target->reference->blocking_methods;
    text_stream stream;
    FILE *out = stream_open(&stream);
    bool braced = client->count && (!part_is_thread(client->calls[0].part) ||
                                    !part_is_thread(client->calls[client->count - 1].part));
    for (unsigned i = 0; i < client->count; i++) {
        unsigned part = client->calls[i].part, before = i ? client->calls[i - 1].part : PART_PREFIX;
        bool between_threads = part != before && part_is_thread(part) && part_is_thread(before);
        fputs(!i ? "" : between_threads ? " || " : "; ", out);
        if (braced && part_is_thread(part) && !part_is_thread(before))
            fputs("{ ", out);
        fputs(may_block && results[i] == SEQUENTIAL_BLOCKED
                  ? "blocked"
                  : returned_text(client->type, client->calls[i].made.method, results[i]).text,
              out);
        if (braced && part_is_thread(part) &&
            (i + 1 == client->count || !part_is_thread(client->calls[i + 1].part)))
            fputs(" }", out);
    }
    return stream_close(&stream);
}

static void add_all(outcome_set *to, const outcome_set *from) {
    for (size_t i = 0; i < from->count; i++)
        outcome_set_add(to, &from->results[i * from->width]);
}

typedef struct {
    const refine_job *job;
    const outcome_set *found;
    outcome_set allowed, reached, all;
    bool listed; /* the reference's outcomes are known */
    int width;
} table;

static void print_row(const table *shown, const gb_value *results, FILE *out) {
    bool allowed = outcome_set_has(&shown->allowed, results),
         reached = outcome_set_has(&shown->reached, results);
    bool c11_only = shown->job->memory_models == 3 && reached &&
                    !outcome_set_has(&shown->found[MEMORY_SC], results);
    char *text = outcome_text(shown->job->target, shown->job->client, results);
    fputs("  ", out);
    bool is_wide = shown->width > WIDEST_COLUMN;
    if (shown->listed && !is_wide)
        fprintf(out, "%-*s    ", shown->width, allowed ? text : "-");
    fputs(reached || is_wide ? text : "-", out);
    if (is_wide && !reached)
        fputs("    (the reference only)", out);
    if (shown->listed && !allowed)
        fputs("    <- the reference cannot", out);
    if (c11_only)
        fprintf(out, "    (%s only)", memory_model_name(MEMORY_C11));
    fputc('\n', out);
    free(text);
}

/* Rows that the reference cannot give are the last to be left out. */
static void print_rows(const table *shown, size_t most, FILE *out) {
    const outcome_set *all = &shown->all;
    size_t wrong = shown->listed ? all->count - shown->allowed.count : 0, printed = 0;
    size_t room = most > wrong ? most - wrong : 0;
    for (size_t i = 0; i < all->count && printed < most; i++) {
        const gb_value *results = &all->results[i * all->width];
        bool is_wrong = shown->listed && !outcome_set_has(&shown->allowed, results);
        if (!is_wrong && !room)
            continue;
        room -= !is_wrong;
        printed++;
        print_row(shown, results, out);
    }
    if (all->count > printed)
        fprintf(out, "  and %zu more\n", all->count - printed);
}

void print_outcome_table(const refine_job *job, const outcome_set found[MEMORY_KINDS],
                         bool complete, bool is_violated, FILE *out) {
    const object *target = job->target;
    unsigned count = job->client->count;
    table shown = {job, found, {.width = count}, {.width = count}, {.width = count}, false, 0};
    shown.listed = target->reference && reference_outcomes(target, job->client, &shown.allowed);
    for (unsigned memory = 0; memory < MEMORY_KINDS; memory++)
        add_all(&shown.reached, &found[memory]);
    add_all(&shown.all, &shown.reached);
    if (shown.listed)
        add_all(&shown.all, &shown.allowed);

    char *client = program_text(job->client);
    fprintf(out, "outcomes of %s%s:\n  ", client, complete ? "" : " (those found so far)");
    free(client);
    if (target->reference && shown.listed) {
        char *heading =
            text_format("reference %s (%zu)", target->reference->name, shown.allowed.count);
        shown.width = (int)strlen(heading);
        for (size_t i = 0; i < shown.allowed.count; i++) {
            char *text = outcome_text(target, job->client, &shown.allowed.results[i * count]);
            shown.width = (int)strlen(text) > shown.width ? (int)strlen(text) : shown.width;
            free(text);
        }
        if (shown.width > WIDEST_COLUMN)
            fprintf(out, "%s and ", heading);
        else
            fprintf(out, "%-*s    ", shown.width, heading);
        free(heading);
    }
    fprintf(out, "%s (%zu)\n", target->name, shown.reached.count);
    print_rows(&shown, is_violated ? MOST_ROWS_BEFORE_VIOLATION : MOST_ROWS, out);
    if (target->reference && !shown.listed)
        fputs("  the reference has too many outcomes to list\n", out);
    outcome_set_free(&shown.allowed);
    outcome_set_free(&shown.reached);
    outcome_set_free(&shown.all);
}
