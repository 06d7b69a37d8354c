#include "sweep/meta.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/utsname.h>

#include "base/document.h"
#include "base/system_files.h"
#include "base/version.h"

#ifdef __clang__
#define COMPILER "clang " __clang_version__
#else
#define COMPILER "gcc " __VERSION__
#endif

static json_t *texts(char *const words[], size_t count) {
    json_t *array = json_array();
    for (size_t i = 0; i < count; i++)
        json_array_append_new(array, json_text(words[i]));
    return array;
}

static json_t *numbers(const unsigned *items, size_t count) {
    json_t *array = json_array();
    for (size_t i = 0; i < count; i++)
        json_array_append_new(array, json_integer(items[i]));
    return array;
}

static json_t *command_line(char **line) {
    json_t *words = json_pack("[s]", "grainbench");
    for (char **word = line + 1; *word; word++)
        json_array_append_new(words, json_text(*word));
    return words;
}

static json_t *machine_facts(const sweep_setup *setup) {
    const topology *machine = &setup->machine;
    const char *name = setup->options.machine_name;
    struct utsname system = {0};
    uname(&system);
    return json_pack(
        "{so so si si si si si si ss so ss}", "name", json_text(name ? name : system.nodename),
        "cpu", json_text(topology_cpu_model(machine)), "cpus", machine->cpus, "cores",
        machine->cores, "packages", machine->packages, "numa_nodes", machine->numa_nodes,
        "core_kinds", machine->core_kinds, "cache_line", machine->line_bytes, "architecture",
        system.machine, "kernel", json_text(system.release), "governor",
        system_governor(setup->places.cpus[0]).text);
}

/* Under the type's name: the settings that its first workload came to. */
static void add_type_settings(json_t *settings, const plan_cell *cell,
                              const workload_options *asked) {
    const workload_settings *chosen = &cell->task.settings;
    if (json_object_get(settings, cell->type->name))
        return;
    bool keyed = workload_is_keyed(cell->type);
    json_t *facts = json_pack("{sI}", "initial", (json_int_t)chosen->initial);
    if (keyed)
        json_object_set_new(facts, "key_range", json_integer((json_int_t)keys_count(chosen)));
    if (keyed && asked->keys != KEYS_DENSE)
        json_object_set_new(facts, "keys", json_string(key_layout_names[asked->keys]));
    if (asked->mix)
        json_object_set_new(facts, "mix", json_text(asked->mix));
    if (keyed || cell->type->replicated || asked->update_percent != NOT_ASKED)
        json_object_set_new(facts, "update_percent", json_integer(chosen->update_percent));
    if (cell->type->replicated)
        json_object_set_new(facts, "merge_interval", json_integer(chosen->merge_interval));
    json_object_set_new(settings, cell->type->name, facts);
}

static bool measures_lock(const sweep_setup *setup, lock_kind lock) {
    for (size_t i = 0; i < setup->cells.count; i++)
        if (setup->cells.cells[i].locked && setup->cells.cells[i].locked->lock == lock)
            return true;
    return false;
}

static json_t *sweep_settings(const sweep_setup *setup) {
    const sweep_options *options = &setup->options;
    json_t *objects = json_array(), *locks = json_array();
    for (size_t i = 0; i < setup->targets.count; i++)
        json_array_append_new(objects, json_string(setup->targets.items[i]->name));
    for (lock_kind lock = 0; lock < MEASURED_LOCK_COUNT; lock++)
        if (measures_lock(setup, lock))
            json_array_append_new(locks, json_string(lock_name(lock)));
    json_t *settings = json_pack(
        "{so so so so so sI sI sf sf sf ss}", "objects", objects, "locks", locks, "threads",
        numbers(options->threads.items, options->threads.count), "workloads",
        texts(options->workloads.items, options->workloads.count), "events",
        texts(options->events.items, options->events.count), "rounds", (json_int_t)options->rounds,
        "think_ns", (json_int_t)options->think_ns, "duration_ms", options->duration_ms, "warmup_ms",
        options->warmup_ms, "zipf_exponent", options->asked.zipf_exponent, "pin",
        options->cpus.count ? options->pin_text : pin_policy_names[options->pin]);
    if (options->rates.count)
        json_object_set_new(settings, "rates", numbers(options->rates.items, options->rates.count));
    for (size_t i = 0; i < setup->cells.count; i++)
        add_type_settings(settings, &setup->cells.cells[i], &options->asked);
    return settings;
}

static uint64_t checksum_of(const char *path) {
    uint64_t hash = 0;
    FILE *file = fopen(path, "rbe");
    if (!file)
        return hash;
    for (int byte; (byte = getc_unlocked(file)) != EOF;)
        hash = hash_step(hash, (uint64_t)byte);
    fclose(file);
    return hash;
}

/* So that --resume notices a plug-in that was edited in between. */
static json_t *plugin_checksums(const object_list *targets) {
    json_t *checksums = json_object();
    for (size_t i = 0; i < targets->count; i++)
        if (targets->items[i]->path)
            json_object_set_new(checksums, targets->items[i]->name,
                                json_sprintf("%016" PRIx64, checksum_of(targets->items[i]->path)));
    return checksums;
}

/* The event behind each column that is counted. */
static json_t *counted_events(const counter_set *counters) {
    json_t *events = json_object();
    for (size_t i = 0; i < USUAL_COUNTERS; i++) {
        char *name = counter_set_describe(counters, i);
        if (*name)
            json_object_set_new(events, usual_counter_columns[i], json_string(name));
        free(name);
    }
    return events;
}

json_t *sweep_meta(const sweep_setup *setup) {
    const sweep_options *options = &setup->options;
    const char *cflags = options->cflags;
    return json_pack(
        "{ss so sI so ss so so so so so so s{si si} sb s[]}", "version", GRAINBENCH_VERSION,
        "command", command_line(options->command), "seed", (json_int_t)options->asked.seed,
        "machine", machine_facts(setup), "compiler", COMPILER, "allocator",
        json_text(setup->serving.name), "settings", sweep_settings(setup), "pinned_cpus",
        numbers(setup->places.cpus, topology_can_pin(&setup->machine) ? setup->places.count : 0),
        "plugins", plugin_checksums(&setup->targets), "cflags", json_text(cflags ? cflags : ""),
        "counters", counted_events(&setup->counters), "shard", "index", options->shard_index,
        "count", options->shard_count, "complete", false, "failures");
}
