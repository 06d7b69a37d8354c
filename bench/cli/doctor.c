#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/process.h"
#include "base/system_files.h"
#include "base/text.h"
#include "catalogue/compile.h"
#include "catalogue/targets.h"
#include "cli/command.h"
#include "measure/allocator.h"
#include "measure/counters.h"
#include "measure/handover.h"
#include "measure/pace.h"

enum { MOST_CPUS_SHOWN = 32 };

#define FACT(name, ...) (printf("  %-16s", name), printf(__VA_ARGS__), putchar('\n'))

static void print_pin_order(const topology *machine, pin_policy policy) {
    placement places = placement_by_policy(machine, policy);
    printf("  pin %-12s", pin_policy_names[policy]);
    for (size_t i = 0; i < places.count && i < MOST_CPUS_SHOWN; i++)
        printf("%s%u", i ? " " : "", places.cpus[i]);
    puts(places.count > MOST_CPUS_SHOWN ? " ..." : "");
    free(places.cpus);
}

static void print_topology(const topology *machine) {
    puts("Topology");
    FACT("processor", "%s", *topology_cpu_model(machine) ? topology_cpu_model(machine) : "unknown");
    FACT("CPUs allowed", "%u", machine->cpus);
    FACT("cores", "%u%s", machine->cores, machine->core_kinds > 1 ? ", of mixed kinds" : "");
    FACT("packages", "%u", machine->packages);
    FACT("NUMA nodes", "%u", machine->numa_nodes);
    FACT("cache line", "%u bytes%s", machine->line_bytes,
         machine->line_bytes > GB_CACHE_LINE ? ", more than GB_CACHE_LINE pads for" : "");
    if (machine->cpu_quota)
        FACT("CPU quota", "time for %u", machine->cpu_quota);
    if (!topology_can_pin(machine))
        FACT("pinning", "%s", "off: the topology comes from HWLOC_SYNTHETIC or HWLOC_XMLFILE");
    for (pin_policy policy = 0; policy < PIN_POLICY_COUNT; policy++)
        print_pin_order(machine, policy);
}

static void print_timing(const placement *places) {
    puts("\nTiming");
    system_line governor = system_governor(places->cpus[0]);
    if (!*governor.text)
        FACT("governor", "none visible: the host or firmware sets the frequency");
    else
        FACT("governor", "%s%s", governor.text,
             text_equal(governor.text, "performance") ? "" : " (performance is steadier)");
    FACT("clock", "%s, %llu ns to read",
         system_read("/sys/devices/system/clocksource/clocksource0/current_clocksource", "").text,
         (unsigned long long)pace_calibrate(0).clock_ns);
    double handover = handover_nanoseconds(places), load = 0;
    if (isnan(handover))
        FACT("hand-over", "not measured: it needs two CPUs that are free");
    else
        FACT("hand-over", "%.0f ns from CPU %u to CPU %u", handover, places->cpus[0],
             places->cpus[1]);
    if (getloadavg(&load, 1) == 1)
        FACT("load", "%.2f%s", load, load >= 1 ? " (other work will disturb a sweep)" : "");
}

static void print_counters(void) {
    counter_set counters;
    word_list lines = {0};
    counter_set_open(&counters, NULL, 0);
    counter_set_explain(&counters, &lines);
    puts("\nCounters");
    printf("  perf_event_paranoid is %s\n",
           system_read("/proc/sys/kernel/perf_event_paranoid", "").text);
    for (size_t i = 0; i < counters.count; i++) {
        char *event = counter_set_describe(&counters, i);
        if (*event)
            printf("  counting %s (%s)\n", counters.labels[i], event);
        free(event);
    }
    for (size_t i = 0; i < lines.count; i++)
        printf("  %s\n", lines.items[i]);
    words_free(&lines);
    counter_set_close(&counters);
}

/* Frees `line`. */
static void print_tool(const char *name, word_list *line, const char *needed_for) {
    char *output;
    words_add(line, "--version");
    if (process_succeeded(process_run(line->items, &output)))
        FACT(name, "%.*s", (int)strcspn(output, "\n"), output);
    else
        FACT(name, "missing: %s is needed for %s", line->items[0], needed_for);
    free(output);
    words_free(line);
}

static void print_tools(const allocator *serving) {
    puts("\nTools");
    FACT("allocator", "%s%s", serving->name,
         serving->kind == ALLOCATOR_SYSTEM ? "; jemalloc is missing (Debian: libjemalloc2)" : "");
    word_list line = {0};
    compile_command(&line, "plug-in.c");
    print_tool("C compiler", &line, ".c plug-ins");
    compile_command(&line, "plug-in.cpp");
    print_tool("C++ compiler", &line, ".cpp plug-ins");
    words_add(&line, "gnuplot");
    print_tool("gnuplot", &line, "plots (Debian: gnuplot-nox)");
    object_list peers = {0};
    failure why;
    if (!targets_load_peers(&peers, &why))
        FACT("peers", "%s", why.text);
    else
        FACT("peers", "%zu%s", peers.count, peers.count ? "" : " (`make peers` builds them)");
    object_list_free(&peers);
}

static int run(const arguments *given) {
    allocator serving = restart_under_jemalloc(given->whole_line);
    topology machine;
    failure why;
    if (!topology_load(&machine, &why))
        return refuse(&why);
    placement places = placement_by_policy(&machine, PIN_CORES);
    print_topology(&machine);
    print_timing(&places);
    print_counters();
    print_tools(&serving);
    free(places.cpus);
    topology_free(&machine);
    return EXIT_OK;
}

static command doctor_command = {
    .name = "doctor",
    .position = 90,
    .summary = "Report this machine's topology, counters, governor and tools",
    .examples = "grainbench doctor\ntaskset -c 2-5 grainbench doctor",
    .run = run,
};
REGISTER_COMMAND(doctor_command);
