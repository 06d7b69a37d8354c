#include "refine/explore/replay_file.h"

#include <errno.h>
#include <jansson.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/text.h"
#include "base/text_file.h"
#include "catalogue/targets.h"
#include "refine/explore/explain.h"

enum { FORMAT_VERSION = 2, LARGEST_FILE = 1 << 20 };
static const char format_name[] = "grainbench replay";

static json_t *schedule_as_json(const counterexample *witness) {
    char *text = allocate(witness->decision_count + 1, sizeof "255:255");
    size_t length = 0;
    for (unsigned i = 0; i < witness->decision_count; i++) {
        decision made = witness->decisions[i];
        length += (size_t)sprintf(text + length, made.variant ? "%s%u:%u" : "%s%u", i ? " " : "",
                                  made.thread, made.variant);
    }
    json_t *schedule = json_string(text);
    free(text);
    return schedule;
}

static json_t *cycle_as_json(const cycle *starving) {
    if (!starving->length)
        return NULL;
    json_t *bursts = json_array();
    for (const burst *each = starving->bursts; each < starving->bursts + starving->length; each++)
        json_array_append_new(
            bursts, json_pack("[iiii]", each->thread, each->returns, each->writes, each->steps));
    return json_pack("{si si so}", "victims", starving->victims, "stem", starving->stem, "bursts",
                     bursts);
}

bool replay_file_write(const explored_object *subject, const counterexample *witness, FILE *out) {
    const object *target = subject->native;
    const testbed_setup *setup = &witness->setup;
    char *client = program_text(&setup->client);
    char *claimed = claim_text(&subject->claimed, target->type);
    json_t *root = json_pack("{ss si ss so* so* ss ss ss sb ss ss sb so sb so*}", "format",
                             format_name, "format_version", FORMAT_VERSION, "object", target->name,
                             "plugin", target->path ? json_string(target->path) : NULL, "cflags",
                             target->cflags ? json_string(target->cflags) : NULL, "condition",
                             claimed, "program", client, "memory", memory_names[setup->memory],
                             "shared_heap", setup->shared_heap, "lock", lock_names[setup->lock],
                             "finding", finding_names[witness->kind], "fewest_switches",
                             witness->fewest_switches, "schedule", schedule_as_json(witness),
                             "ample", setup->ample, "cycle", cycle_as_json(&setup->starving));
    bool written = root && json_dumpf(root, out, JSON_INDENT(2)) == 0 && fputc('\n', out) != EOF;
    json_decref(root);
    free(claimed);
    free(client);
    return written;
}

static bool find_name(const char *field, const char *name, const char *const names[],
                      unsigned count, unsigned *index, failure *why) {
    for (*index = 0; *index < count; ++*index)
        if (text_equal(names[*index], name))
            return true;
    return fail_with(why, "its %s, '%s', is unknown", field, name);
}

static bool read_schedule(const char *text, counterexample *out, failure *why) {
    for (char *end; *(text += strspn(text, " ")); text = end) {
        unsigned long thread = strtoul(text, &end, 10), variant = 0;
        if (end != text && *end == ':')
            variant = strtoul(text = end + 1, &end, 10);
        if (end == text || thread >= MAX_EXPLORED_THREADS || variant > VARIANT_STEP_LOOP)
            return fail_with(why, "step %u of its schedule is malformed", out->decision_count + 1);
        if (out->decision_count == MAX_DECISIONS)
            return fail_with(why, "its schedule has more than %d steps", MAX_DECISIONS);
        out->decisions[out->decision_count++] = (decision){(uint8_t)thread, (uint8_t)variant};
    }
    return true;
}

static bool fits_a_byte(int number) {
    return number >= 0 && number <= UINT8_MAX;
}

static bool read_cycle(json_t *stored, unsigned threads, cycle *out, failure *why) {
    if (!stored)
        return true;
    int victims = 0, stem = 0;
    json_t *bursts = NULL;
    bool sound =
        !json_unpack(stored, "{si si so}", "victims", &victims, "stem", &stem, "bursts", &bursts) &&
        fits_a_byte(victims) && fits_a_byte(stem) && json_array_size(bursts) <= MAX_BURSTS;
    *out = (cycle){.stem = (uint8_t)stem, .victims = (uint8_t)victims};
    while (sound && out->length < json_array_size(bursts)) {
        int thread = 0, returns = 0, writes = 0, steps = 0;
        sound = !json_unpack(json_array_get(bursts, out->length), "[iiii!]", &thread, &returns,
                             &writes, &steps) &&
                fits_a_byte(thread | returns | writes | steps);
        out->bursts[out->length++] =
            (burst){(uint8_t)thread, (uint8_t)returns, (uint8_t)writes, (uint8_t)steps};
    }
    return (sound && cycle_is_valid(out, threads)) || fail_with(why, "its cycle is malformed");
}

static const object *load_object(const char *name, const char *plugin, const char *cflags,
                                 failure *why) {
    if (plugin && access(plugin, R_OK) != 0) {
        failure_set(why, "its plug-in %s: %s; name the plug-in on the command line", plugin,
                    strerror(errno));
        return NULL;
    }
    object_list objects = {0};
    char *target = (char *)(plugin ? plugin : name);
    bool resolved = targets_resolve(&target, 1, cflags, &objects, why);
    const object *found = object_list_find(&objects, name);
    if (resolved && !found)
        failure_set(why, "%s has no object named '%s'", target, name);
    object_list_free(&objects);
    return resolved ? found : NULL;
}

static bool read_fields(json_t *root, const object *named, const char *cflags, stored_failure *out,
                        failure *why) {
    const char *format, *name, *plugin = NULL, *stored_cflags = NULL, *condition, *client, *memory,
                               *lock, *kind, *schedule;
    int version, shared_heap, fewest_switches, ample = true;
    json_error_t error;
    if (json_unpack(root, "{ss si}", "format", &format, "format_version", &version) ||
        !text_equal(format, format_name))
        return fail_with(why, "it is not a replay file");
    if (version < 1 || version > FORMAT_VERSION)
        return fail_with(why, "it has format version %d, and this release reads up to version %d",
                         version, FORMAT_VERSION);
    if (json_unpack_ex(root, &error, 0, "{ss s?s s?s ss ss ss sb ss ss sb ss s?b}", "object", &name,
                       "plugin", &plugin, "cflags", &stored_cflags, "condition", &condition,
                       "program", &client, "memory", &memory, "shared_heap", &shared_heap, "lock",
                       &lock, "finding", &kind, "fewest_switches", &fewest_switches, "schedule",
                       &schedule, "ample", &ample))
        return fail_with(why, "%s", error.text);

    static char *kept_cflags; /* objects refer to their flags until exit */
    kept_cflags = !cflags && stored_cflags ? text_format("%s", stored_cflags) : NULL;
    counterexample *witness = &out->witness;
    unsigned memory_index, lock_index, kind_index;
    if (!find_name("memory model", memory, memory_names, MEMORY_KINDS, &memory_index, why) ||
        !find_name("lock", lock, lock_names, LOCK_KIND_COUNT, &lock_index, why) ||
        !find_name("finding", kind, finding_names, FINDING_KINDS, &kind_index, why) ||
        !read_schedule(schedule, witness, why) ||
        !(out->target =
              named ? named : load_object(name, plugin, cflags ? cflags : kept_cflags, why)))
        return false;
    witness->setup = (testbed_setup){.memory = (memory_kind)memory_index,
                                     .shared_heap = shared_heap,
                                     .lock = (lock_kind)lock_index,
                                     .ample = ample};
    out->format_version = (unsigned)version;
    witness->kind = (finding_kind)kind_index;
    witness->fewest_switches = fewest_switches;
    snprintf(out->condition, sizeof out->condition, "%s", condition);
    return claim_parse(condition, out->target->type, &out->claimed, why) &&
           program_parse(client, out->target, &witness->setup.client, why) &&
           read_cycle(json_object_get(root, "cycle"), witness->setup.client.threads,
                      &witness->setup.starving, why);
}

bool replay_file_read(const char *path, const object *named, const char *cflags,
                      stored_failure *out, failure *why) {
    text_file file;
    if (!text_file_read(path, LARGEST_FILE, &file, why))
        return false;
    json_error_t error;
    json_t *root = json_loadb(file.bytes, file.length, 0, &error);
    free(file.bytes);
    if (!root)
        return fail_with(why, "%s:%d: it is not a replay file: %s", path, error.line, error.text);
    *out = (stored_failure){0};
    bool read = read_fields(root, named, cflags, out, why);
    json_decref(root);
    return read || fail_with(why, "%s: %s", path, why->text);
}
