#include "report/merge.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/document.h"
#include "base/memory.h"
#include "base/paths.h"
#include "base/text.h"
#include "report/columns.h"
#include "report/provenance.h"
#include "report/results_reader.h"
#include "report/runs_writer.h"

enum { MOST_SHARDS = 100000 };

/* Of the parts of one merged document. */
typedef struct {
    const char *file;
    unsigned count;
    const char *counted_in; /* the folder that `count` came from */
    const json_t **parts;   /* by index, from 1 */
} shard_tally;

static bool same_machine(const json_t *left, const json_t *right) {
    return text_equal(document_text(json_object_get(left, "machine"), "name"),
                      document_text(json_object_get(right, "machine"), "name"));
}

static bool tally_shard(shard_tally *tally, const json_t *part, const char *folder, failure *why) {
    const json_t *shard = json_object_get(part, "shard");
    unsigned index = document_count(shard, "index"), count = document_count(shard, "count");
    if (count <= 1)
        return true;
    if (index < 1 || index > count || count > MOST_SHARDS)
        return fail_with(why, "%s/%s: there is no shard %u/%u", folder, tally->file, index, count);
    if (!tally->parts) {
        tally->parts = allocate(count + 1, sizeof *tally->parts);
        tally->count = count;
        tally->counted_in = folder;
    }
    if (count != tally->count)
        return fail_with(why,
                         "%s is one of %u shards but %s is one of %u; merge one split at a time",
                         tally->counted_in, tally->count, folder, count);
    if (tally->parts[index] && same_machine(tally->parts[index], part))
        return fail_with(why, "%s/%s: shard %u/%u is given twice", folder, tally->file, index,
                         count);
    tally->parts[index] = part;
    return true;
}

static void record_shards(const shard_tally *tally, json_t *merged) {
    if (!tally->parts)
        return;
    json_t *missing = json_array();
    for (unsigned index = 1; index <= tally->count; index++)
        if (!tally->parts[index])
            json_array_append_new(missing, json_integer(index));
    json_object_set_new(merged, "shards",
                        json_pack("{sIso}", "count", (json_int_t)tally->count, "missing", missing));
}

/* Each entry of `list` moves up into the merged document; the rest of a part stays under `parts`.
 */
static bool join(json_t **merged, json_t *document, const char *list, const char *folder,
                 shard_tally *tally, failure *why) {
    if (!document)
        return true;
    if (!*merged)
        *merged = json_pack("{s[]s[]}", list, "parts");
    json_array_extend(json_object_get(*merged, list), json_object_get(document, list));
    for (size_t i = 0; i < provenance_count(document); i++) {
        json_t *part = provenance_part(document, i), *kept = json_copy(part);
        json_object_del(kept, list);
        json_array_append_new(json_object_get(*merged, "parts"), kept);
        if (!tally_shard(tally, part, folder, why))
            return false;
    }
    return true;
}

/* Readers of meta.json find the same members as in a single sweep's, wherever the parts agree. */
static void lift_common_facts(json_t *merged) {
    const char *key;
    json_t *value;
    json_object_foreach(provenance_part(merged, 0), key, value) {
        bool common = !text_equal(key, "shard") && !json_object_get(merged, key);
        for (size_t i = 1; common && i < provenance_count(merged); i++)
            common = json_equal(value, json_object_get(provenance_part(merged, i), key));
        if (common)
            json_object_set(merged, key, value);
    }
}

/* Joins the inputs' meta.json and refine.json, where any has one, and counts their shards. */
static bool merge_documents(const result_set *inputs, size_t count, result_set *out, failure *why) {
    shard_tally sweeps = {.file = META_FILE}, refines = {.file = REFINE_FILE};
    bool joined = true;
    for (const result_set *input = inputs; joined && input < inputs + count; input++)
        joined = join(&out->meta, input->meta, "failures", input->folder, &sweeps, why) &&
                 join(&out->refine, input->refine, "results", input->folder, &refines, why);
    if (joined) {
        record_shards(&sweeps, out->meta);
        record_shards(&refines, out->refine);
        lift_common_facts(out->meta);
        lift_common_facts(out->refine);
    }
    free(sweeps.parts);
    free(refines.parts);
    return joined;
}

/* The maps are keyed by texts built from a row. */
typedef struct {
    const result_set *inputs;
    json_t *panel_source; /* the last input that had the panel */
    json_t *row_source;
    size_t *repeats;      /* rows of this input that each earlier one has too */
    json_t *rounds_taken; /* in each group, by the inputs before this one */
    json_t *rounds_reached;
    result_set *out;
} merger;

static bool map_events(const result_set *input, word_list *events, size_t places[], failure *why) {
    for (size_t i = 0; i < input->events.count; i++) {
        places[i] = words_find(events, input->events.items[i]);
        if (places[i] == MAX_EVENTS)
            return fail_with(why, "together the sweeps have more than %d events", MAX_EVENTS);
        if (places[i] == events->count)
            words_add(events, input->events.items[i]);
    }
    return true;
}

static json_t *part_on_machine(json_t *meta, const char *machine) {
    for (size_t i = 0; i < provenance_count(meta); i++) {
        json_t *part = provenance_part(meta, i);
        if (text_equal(document_text(json_object_get(part, "machine"), "name"), machine))
            return part;
    }
    return provenance_part(meta, 0);
}

/* Rows of one panel end up on one line of a plot, so they must have been measured alike. */
static bool check_alike(const result_set *first, const result_set *second, const run_row *row,
                        failure *why) {
    static const char *const keys[] = {"machine", "compiler", "allocator", "settings", "plugins"};
    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        char *difference =
            provenance_difference(part_on_machine(first->meta, row->machine),
                                  part_on_machine(second->meta, row->machine), keys[i]);
        if (!difference)
            continue;
        failure_set(why,
                    "%s and %s both measured %s (%s) on %s, but differ in %s (%s); plot them apart",
                    first->folder, second->folder, row->type, row->workload, row->machine, keys[i],
                    difference);
        free(difference);
        return false;
    }
    return true;
}

/* Records that this input has `key`, and returns another that had it, if there is one. */
static const result_set *claim(const merger *joining, json_t *sources, const char *key,
                               const result_set *input) {
    const json_t *known = json_object_get(sources, key);
    const result_set *other = known ? &joining->inputs[json_integer_value(known)] : input;
    json_object_set_new_nocheck(sources, key, json_integer(input - joining->inputs));
    return other == input ? NULL : other;
}

/* A round's number says which rows were interleaved, so a later sweep of a group counts on. */
static void renumber(merger *joining, const char *group, run_row *row) {
    unsigned next = document_count(joining->rounds_taken, group);
    row->round += next;
    if (row->round >= document_count(joining->rounds_reached, group))
        json_object_set_new_nocheck(joining->rounds_reached, group,
                                    json_integer(row->round + (row->round == next)));
}

/* Two sweeps often have a few rounds with the same count of calls by chance. */
static bool note_repeat(merger *joining, const result_set *twin, const result_set *input,
                        failure *why) {
    size_t rows = twin->count < input->count ? twin->count : input->count;
    return 2 * ++joining->repeats[twin - joining->inputs] <= rows ||
           fail_with(why, "%s and %s hold the same rows; give each sweep once", twin->folder,
                     input->folder);
}

static bool place_row(merger *joining, const result_set *input, run_row *row, failure *why) {
    char *panel = text_format("%s\n%s\n%s\n%s\n%g", row->machine, row->type, row->reference,
                              row->workload, fmax(row->think_ns, 0));
    char *group = text_format("%s\n%u", panel, row->threads);
    char *whole = text_format("%s\n%s\n%s\n%a %a %a %a", group, row->impl, row->lock, row->ops,
                              row->seconds, row->ops_per_sec, row->handover_ns);
    const result_set *twin = claim(joining, joining->row_source, whole, input);
    const result_set *neighbour = claim(joining, joining->panel_source, panel, input);
    bool placed = (!twin || note_repeat(joining, twin, input, why)) &&
                  (!neighbour || check_alike(neighbour, input, row, why));
    renumber(joining, group, row);
    free(whole);
    free(group);
    free(panel);
    return placed;
}

static bool add_input(merger *joining, const result_set *input, failure *why) {
    size_t places[MAX_EVENTS] = {0};
    bool added = map_events(input, &joining->out->events, places, why);
    const char *named = document_text(json_object_get(input->meta, "machine"), "name");
    char *machine = *named ? text_format("%s", named) : text_format("unknown (%s)", input->folder);
    memset(joining->repeats, 0, (size_t)(input - joining->inputs) * sizeof *joining->repeats);
    for (const run_row *source = input->rows; added && source < input->rows + input->count;
         source++) {
        run_row *row = results_add(joining->out, source);
        if (!*row->machine)
            row->machine = results_keep(joining->out, machine);
        for (size_t i = 0; i < MAX_EVENTS; i++)
            row->events[i] = NAN;
        for (size_t i = 0; i < input->events.count; i++)
            row->events[places[i]] = source->events[i];
        added = place_row(joining, input, row, why);
    }
    json_object_update(joining->rounds_taken, joining->rounds_reached);
    joining->out->has_runs |= input->has_runs;
    free(machine);
    return added;
}

bool merge_results(char *const places[], size_t count, result_set *out, failure *why) {
    *out = (result_set){0};
    result_set *inputs = allocate(count, sizeof *inputs);
    merger joining = {.inputs = inputs,
                      .panel_source = json_object(),
                      .row_source = json_object(),
                      .repeats = allocate(count, sizeof *joining.repeats),
                      .rounds_taken = json_object(),
                      .rounds_reached = json_object(),
                      .out = out};
    bool merged = true;
    for (size_t i = 0; merged && i < count; i++)
        merged = results_read(places[i], &inputs[i], why);
    merged = merged && merge_documents(inputs, count, out, why);
    for (size_t i = 0; i < count; i++) {
        merged = merged && add_input(&joining, &inputs[i], why);
        for (size_t j = 0; j < inputs[i].warnings.count; j++)
            words_add(&out->warnings, inputs[i].warnings.items[j]);
    }
    for (size_t i = 0; i < count; i++)
        results_free(&inputs[i]);
    json_decref(joining.panel_source);
    json_decref(joining.row_source);
    json_decref(joining.rounds_taken);
    json_decref(joining.rounds_reached);
    free(joining.repeats);
    free(inputs);
    return merged;
}

static bool save_rows(const result_set *merged, const char *folder, bool *created, failure *why) {
    runs_writer writer;
    *created = runs_create(folder, merged->events.items, merged->events.count, &writer, why);
    if (!*created)
        return false;
    bool written = true;
    for (size_t i = 0; written && i < merged->count; i++)
        written = runs_append(&writer, &merged->rows[i], why);
    return runs_close(&writer, written ? why : &(failure){{0}}) && written;
}

bool merge_save(const result_set *merged, const char *folder, failure *why) {
    char *paths[] = {text_format("%s/" RUNS_FILE, folder), text_format("%s/" META_FILE, folder),
                     text_format("%s/" REFINE_FILE, folder)};
    bool vacant = make_folders(folder, why);
    for (size_t i = 0; vacant && i < COUNT_OF(paths); i++)
        vacant = access(paths[i], F_OK) != 0 ||
                 fail_with(why, "%s already holds results; choose another folder", folder);
    bool ours = vacant;
    bool saved = vacant && (!merged->has_runs || save_rows(merged, folder, &ours, why)) &&
                 (!merged->meta || document_write(folder, META_FILE, merged->meta, why)) &&
                 (!merged->refine || document_write(folder, REFINE_FILE, merged->refine, why));
    for (size_t i = 0; i < COUNT_OF(paths); i++) {
        if (ours && !saved)
            unlink(paths[i]);
        free(paths[i]);
    }
    return saved;
}
