/* The CPUs this process may use, and the order in which threads are pinned to them. */
#pragma once

#include <pthread.h>
#include <stddef.h>

#include "base/failure.h"

typedef enum { PIN_CORES, PIN_COMPACT, PIN_SCATTER, PIN_POLICY_COUNT } pin_policy;
extern const char *const pin_policy_names[PIN_POLICY_COUNT];

struct hwloc_topology;

typedef struct {
    struct hwloc_topology *tree; /* only the allowed CPUs */
    unsigned cpus, cores, packages, numa_nodes, core_kinds;
    unsigned line_bytes; /* of the first-level data cache */
    unsigned cpu_quota;  /* whole CPUs' worth of time that a container allows; 0 for no limit */
} topology;

/* Thread i runs on cpus[i % count], named as the system names them. */
typedef struct {
    const topology *machine;
    unsigned *cpus;
    size_t count;
} placement;

bool topology_load(topology *out, failure *why);
/* Takes over a loaded hwloc topology. */
topology topology_adopt(struct hwloc_topology *tree);
void topology_free(topology *machine);
/* False for one from HWLOC_SYNTHETIC or HWLOC_XMLFILE, whose CPUs may not exist. */
bool topology_can_pin(const topology *machine);

/* "" if unknown. */
const char *topology_cpu_model(const topology *machine);

/* Every allowed CPU once. The caller frees ->cpus, here and below. */
placement placement_by_policy(const topology *machine, pin_policy policy);
/* Refuses a CPU that the process may not use. */
bool placement_from_list(const topology *machine, const unsigned *cpus, size_t count,
                         placement *out, failure *why);

/* The most threads that can all run at once. */
unsigned placement_room(const placement *places);

/* pthread_create for a thread that is pinned before it first runs. Returns 0 or an errno. */
int placement_start_thread(const placement *places, unsigned thread, pthread_t *started,
                           void *(*body)(void *context), void *context);
