/* The processor's counting hardware, and which of its events each column needs. */
#pragma once

#include <linux/perf_event.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { MOST_CORE_KINDS = 4 };

typedef enum { FAMILY_INTEL, FAMILY_AMD, FAMILY_ARM, FAMILY_OTHER } processor_family;

/* On a hybrid processor each kind of core has a PMU of its own, and an event counts on only one. */
typedef struct {
    char name[64];  /* "" if all cores are alike */
    char cpus[512]; /* such as 0-7,16 */
    uint32_t type;
} core_kind;

typedef struct {
    processor_family family;
    core_kind kinds[MOST_CORE_KINDS];
    size_t kind_count; /* at least 1 */
} processor;

/* `devices` is the folder in which the kernel lists its PMUs. */
processor processor_detect(const char *devices);
size_t processor_kind_of(const processor *found, unsigned cpu);

typedef enum {
    COUNTER_CYCLES,
    COUNTER_INSTRUCTIONS,
    COUNTER_L1D_MISSES,
    COUNTER_LLC_MISSES,
    COUNTER_REMOTE_FILLS,
    COUNTER_CONTEXT_SWITCHES,
    USUAL_COUNTERS
} usual_counter;

/* Returns the event's name, or NULL if that kind of core has none that means what the column says.
 */
const char *usual_event(const processor *found, size_t kind, usual_counter column,
                        struct perf_event_attr *encoding);

/* `name` is libpfm4's, or a raw code such as r04d2. False if that kind of core has no such event.
 * It counts in user mode, unless the name says otherwise. */
bool named_event(const processor *found, size_t kind, const char *name,
                 struct perf_event_attr *encoding);
