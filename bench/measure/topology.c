#include "measure/topology.h"

#include <errno.h>
#include <hwloc.h>
#include <hwloc/glibc-sched.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/system_files.h"

const char *const pin_policy_names[PIN_POLICY_COUNT] = {"cores", "compact", "scatter"};

static unsigned count_of(hwloc_topology_t tree, hwloc_obj_type_t type, unsigned if_absent) {
    int count = hwloc_get_nbobjs_by_type(tree, type);
    return count > 0 ? (unsigned)count : if_absent;
}

static unsigned line_bytes_of(hwloc_topology_t tree) {
    enum { SHORTEST = 16, USUAL = 64, LONGEST = 256 };
    hwloc_obj_t cache = hwloc_get_obj_by_type(tree, HWLOC_OBJ_L1CACHE, 0);
    unsigned bytes = cache ? cache->attr->cache.linesize : 0;
    return bytes >= SHORTEST && bytes <= LONGEST && !(bytes & (bytes - 1)) ? bytes : USUAL;
}

topology topology_adopt(struct hwloc_topology *tree) {
    unsigned cpus = count_of(tree, HWLOC_OBJ_PU, 1);
    int kinds = hwloc_cpukinds_get_nr(tree, 0);
    return (topology){.tree = tree,
                      .cpus = cpus,
                      .cores = count_of(tree, HWLOC_OBJ_CORE, cpus),
                      .packages = count_of(tree, HWLOC_OBJ_PACKAGE, 1),
                      .numa_nodes = count_of(tree, HWLOC_OBJ_NUMANODE, 1),
                      .line_bytes = line_bytes_of(tree),
                      .core_kinds = kinds > 1 ? (unsigned)kinds : 1};
}

/* hwloc leaves out what a cpuset forbids, but not what taskset does. */
static bool keep_to_affinity(hwloc_topology_t tree) {
    hwloc_bitmap_t allowed = hwloc_bitmap_alloc();
    bool kept = hwloc_get_cpubind(tree, allowed, HWLOC_CPUBIND_THREAD) != 0 ||
                hwloc_topology_restrict(tree, allowed, HWLOC_RESTRICT_FLAG_REMOVE_CPULESS) == 0;
    hwloc_bitmap_free(allowed);
    return kept;
}

bool topology_load(topology *out, failure *why) {
    hwloc_topology_t tree;
    if (hwloc_topology_init(&tree) != 0)
        return fail_with(why, "cannot start hwloc: %s", strerror(errno));
    if (hwloc_topology_load(tree) != 0 || !keep_to_affinity(tree)) {
        failure_set(why, "cannot read the machine's topology: %s", strerror(errno));
        hwloc_topology_destroy(tree);
        return false;
    }
    *out = topology_adopt(tree);
    out->cpu_quota = system_cpu_quota("/proc/self/cgroup", "/sys/fs/cgroup");
    return true;
}

void topology_free(topology *machine) {
    if (machine->tree)
        hwloc_topology_destroy(machine->tree);
    machine->tree = NULL;
}

bool topology_can_pin(const topology *machine) {
    return hwloc_topology_is_thissystem(machine->tree);
}

const char *topology_cpu_model(const topology *machine) {
    for (hwloc_obj_t part = hwloc_get_obj_by_type(machine->tree, HWLOC_OBJ_PU, 0); part;
         part = part->parent) {
        const char *model = hwloc_obj_get_info_by_name(part, "CPUModel");
        if (model)
            return model;
    }
    return "";
}

typedef struct {
    int sibling; /* how many CPUs of its core come before it */
    int kind;    /* lower is faster */
    hwloc_obj_t cpu;
    pin_policy policy;
} candidate;

static candidate describe(hwloc_topology_t tree, hwloc_obj_t cpu, pin_policy policy) {
    candidate described = {
        .kind = -hwloc_cpukinds_get_by_cpuset(tree, cpu->cpuset, 0), .cpu = cpu, .policy = policy};
    hwloc_obj_t core = hwloc_get_ancestor_obj_by_type(tree, HWLOC_OBJ_CORE, cpu);
    for (hwloc_obj_t earlier = cpu->prev_cousin;
         core && earlier && hwloc_obj_is_in_subtree(tree, earlier, core);
         earlier = earlier->prev_cousin)
        described.sibling++;
    return described;
}

/* Comparing the paths from the leaves up makes the outermost level change fastest. */
static int scattered_order(hwloc_obj_t left, hwloc_obj_t right) {
    for (; left && right; left = left->parent, right = right->parent)
        if (left->sibling_rank != right->sibling_rank)
            return (int)left->sibling_rank - (int)right->sibling_rank;
    return 0;
}

static int by_policy(const void *left, const void *right) {
    const candidate *a = left, *b = right;
    if (a->policy != PIN_COMPACT && a->sibling != b->sibling)
        return a->sibling - b->sibling;
    if (a->kind != b->kind)
        return a->kind - b->kind;
    int order = a->policy == PIN_SCATTER ? scattered_order(a->cpu, b->cpu) : 0;
    return order ? order : (int)a->cpu->logical_index - (int)b->cpu->logical_index;
}

placement placement_by_policy(const topology *machine, pin_policy policy) {
    candidate *candidates = allocate(machine->cpus, sizeof *candidates);
    for (unsigned i = 0; i < machine->cpus; i++)
        candidates[i] =
            describe(machine->tree, hwloc_get_obj_by_type(machine->tree, HWLOC_OBJ_PU, i), policy);
    qsort(candidates, machine->cpus, sizeof *candidates, by_policy);
    placement places = {machine, allocate(machine->cpus, sizeof *places.cpus), machine->cpus};
    for (unsigned i = 0; i < machine->cpus; i++)
        places.cpus[i] = candidates[i].cpu->os_index;
    free(candidates);
    return places;
}

bool placement_from_list(const topology *machine, const unsigned *cpus, size_t count,
                         placement *out, failure *why) {
    for (size_t i = 0; i < count; i++) {
        if (hwloc_get_pu_obj_by_os_index(machine->tree, cpus[i]))
            continue;
        char allowed[256];
        hwloc_bitmap_list_snprintf(allowed, sizeof allowed,
                                   hwloc_topology_get_topology_cpuset(machine->tree));
        return fail_with(why, "this process may not use CPU %u, only %s", cpus[i], allowed);
    }
    *out = (placement){machine, allocate(count, sizeof *cpus), count};
    memcpy(out->cpus, cpus, count * sizeof *cpus);
    return true;
}

unsigned placement_room(const placement *places) {
    hwloc_bitmap_t taken = hwloc_bitmap_alloc();
    unsigned room = 0, quota = places->machine->cpu_quota;
    while (room < places->count && !hwloc_bitmap_isset(taken, places->cpus[room]))
        hwloc_bitmap_set(taken, places->cpus[room++]);
    hwloc_bitmap_free(taken);
    return quota && quota < room ? quota : room;
}

int placement_start_thread(const placement *places, unsigned thread, pthread_t *started,
                           void *(*body)(void *context), void *context) {
    hwloc_topology_t tree = places->machine->tree;
    hwloc_obj_t cpu = hwloc_get_pu_obj_by_os_index(tree, places->cpus[thread % places->count]);
    cpu_set_t *mask = CPU_ALLOC(cpu->os_index + 1);
    size_t size = CPU_ALLOC_SIZE(cpu->os_index + 1);
    if (!mask)
        return ENOMEM;
    hwloc_cpuset_to_glibc_sched_affinity(tree, cpu->cpuset, mask, size);
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    int error = topology_can_pin(places->machine)
                    ? pthread_attr_setaffinity_np(&attributes, size, mask)
                    : 0;
    if (!error)
        error = pthread_create(started, &attributes, body, context);
    pthread_attr_destroy(&attributes);
    CPU_FREE(mask);
    return error;
}
