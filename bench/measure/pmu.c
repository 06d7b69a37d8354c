#include "measure/pmu.h"

#include <dirent.h>
#include <perfmon/pfmlib_perf_event.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/system_files.h"
#include "base/text.h"

enum { PMU_TYPE_SHIFT = 32 }; /* where a generic event's code names the PMU that is to count it */

#define L1D_READ_MISSES                                                                            \
    (PERF_COUNT_HW_CACHE_L1D | PERF_COUNT_HW_CACHE_OP_READ << 8 |                                  \
     PERF_COUNT_HW_CACHE_RESULT_MISS << 16)

/* The kernel's generic events, which it maps to each processor's own. */
static const struct {
    const char *name;
    uint32_t type;
    uint64_t config;
} generic[USUAL_COUNTERS] = {
    [COUNTER_CYCLES] = {"cycles", PERF_TYPE_HARDWARE, PERF_COUNT_HW_CPU_CYCLES},
    [COUNTER_INSTRUCTIONS] = {"instructions", PERF_TYPE_HARDWARE, PERF_COUNT_HW_INSTRUCTIONS},
    [COUNTER_L1D_MISSES] = {"L1-dcache-load-misses", PERF_TYPE_HW_CACHE, L1D_READ_MISSES},
    [COUNTER_LLC_MISSES] = {"cache-misses", PERF_TYPE_HARDWARE, PERF_COUNT_HW_CACHE_MISSES},
    [COUNTER_CONTEXT_SWITCHES] = {"context-switches", PERF_TYPE_SOFTWARE,
                                  PERF_COUNT_SW_CONTEXT_SWITCHES},
};

/* The first that a core has is taken. The generic cache-misses would be L2 misses on AMD's Zen, and
 * L1D refills on ARM. */
static const struct {
    usual_counter column;
    processor_family family;
    const char *name;
    const char *only_kind;
} specific[] = {
    {COUNTER_LLC_MISSES, FAMILY_AMD, "DEMAND_DATA_CACHE_FILLS_FROM_SYSTEM:DRAM_IO_NEAR:DRAM_IO_FAR",
     NULL},
    {COUNTER_LLC_MISSES, FAMILY_AMD, "DEMAND_DATA_CACHE_FILLS_FROM_SYSTEM:MEM_IO_LCL:MEM_IO_RMT",
     NULL},
    {COUNTER_LLC_MISSES, FAMILY_AMD,
     "DATA_CACHE_REFILLS_FROM_SYSTEM:LS_MABRESP_LCL_DRAM:LS_MABRESP_RMT_DRAM", NULL},
    {COUNTER_LLC_MISSES, FAMILY_ARM, "r37", NULL}, /* LL_CACHE_MISS_RD, an architectural code */

    {COUNTER_REMOTE_FILLS, FAMILY_INTEL, "MEM_LOAD_L3_HIT_RETIRED:XSNP_FWD", NULL},
    {COUNTER_REMOTE_FILLS, FAMILY_INTEL, "MEM_LOAD_L3_HIT_RETIRED:XSNP_HITM", NULL},
    {COUNTER_REMOTE_FILLS, FAMILY_INTEL, "MEM_LOAD_UOPS_LLC_HIT_RETIRED:XSNP_HITM", NULL},
    {COUNTER_REMOTE_FILLS, FAMILY_INTEL, "MEM_LOAD_UOPS_RETIRED:HITM", NULL},
    {COUNTER_REMOTE_FILLS, FAMILY_INTEL, "r04d2", "cpu_core"}, /* XSNP_FWD, for an older libpfm4 */
    {COUNTER_REMOTE_FILLS, FAMILY_AMD,
     "DEMAND_DATA_CACHE_FILLS_FROM_SYSTEM:LOCAL_CCX:NEAR_CACHE_NEAR_FAR:FAR_CACHE_NEAR_FAR", NULL},
    {COUNTER_REMOTE_FILLS, FAMILY_AMD,
     "DEMAND_DATA_CACHE_FILLS_FROM_SYSTEM:INT_CACHE:EXT_CACHE_LCL:EXT_CACHE_RMT", NULL},
    {COUNTER_REMOTE_FILLS, FAMILY_AMD,
     "DATA_CACHE_REFILLS_FROM_SYSTEM:LS_MABRESP_LCL_CACHE:LS_MABRESP_RMT_CACHE", NULL},
};

/* The name of the next core PMU that libpfm4 finds here, from *index on; NULL after the last. */
static const char *next_core_pmu(unsigned *index) {
    if (pfm_initialize() != PFM_SUCCESS)
        return NULL;
    while (*index < PFM_PMU_MAX) {
        pfm_pmu_info_t info = {.size = sizeof info};
        if (pfm_get_pmu_info((pfm_pmu_t)(*index)++, &info) == PFM_SUCCESS && info.is_present &&
            info.type == PFM_PMU_TYPE_CORE)
            return info.name;
    }
    return NULL;
}

/* libpfm4 is asked first, so that LIBPFM_FORCE_PMU is obeyed. */
static processor_family detect_family(void) {
    const char *pmu = next_core_pmu(&(unsigned){0});
    system_line vendor = system_read("/proc/cpuinfo", "vendor_id");
    if (pmu ? text_starts_with(pmu, "amd64")
            : strstr(vendor.text, "AMD") || strstr(vendor.text, "Hygon"))
        return FAMILY_AMD;
    if (*system_read("/proc/cpuinfo", "CPU implementer").text)
        return FAMILY_ARM;
    return strstr(vendor.text, "Intel") || (pmu && *vendor.text) ? FAMILY_INTEL : FAMILY_OTHER;
}

/* Only a core's PMU has the attribute `cpus`. */
processor processor_detect(const char *devices) {
    processor found = {.family = detect_family()};
    struct dirent **entries = NULL;
    int count = scandir(devices, &entries, NULL, alphasort);
    for (int i = 0; i < count; i++) {
        const char *name = entries[i]->d_name;
        system_line cpus = system_read_under(devices, name, "cpus");
        if (*cpus.text && found.kind_count < MOST_CORE_KINDS) {
            core_kind *kind = &found.kinds[found.kind_count++];
            snprintf(kind->name, sizeof kind->name, "%.63s", name);
            snprintf(kind->cpus, sizeof kind->cpus, "%s", cpus.text);
            kind->type = (uint32_t)strtoul(system_read_under(devices, name, "type").text, NULL, 10);
        }
        free(entries[i]);
    }
    free(entries);
    return found.kind_count > 1 ? found : (processor){.family = found.family, .kind_count = 1};
}

size_t processor_kind_of(const processor *found, unsigned cpu) {
    for (size_t kind = 0; kind < found->kind_count; kind++) {
        for (char *at = (char *)found->kinds[kind].cpus; *at; at += *at != '\0') {
            unsigned long first = strtoul(at, &at, 10);
            unsigned long last = *at == '-' ? strtoul(at + 1, &at, 10) : first;
            if (first <= cpu && cpu <= last)
                return kind;
        }
    }
    return 0;
}

static bool encode(const char *name, struct perf_event_attr *encoding) {
    *encoding = (struct perf_event_attr){.size = sizeof *encoding};
    pfm_perf_encode_arg_t request = {.attr = encoding, .size = sizeof request};
    return pfm_initialize() == PFM_SUCCESS &&
           pfm_get_os_event_encoding(name, PFM_PLM3, PFM_OS_PERF_EVENT, &request) == PFM_SUCCESS;
}

static struct perf_event_attr in_user_mode(uint32_t type, uint64_t config) {
    return (struct perf_event_attr){
        .type = type, .config = config, .exclude_kernel = 1, .exclude_hv = 1};
}

static void aim_at(const core_kind *kind, struct perf_event_attr *encoding) {
    if (!*kind->name)
        return;
    if (encoding->type == PERF_TYPE_HARDWARE || encoding->type == PERF_TYPE_HW_CACHE)
        encoding->config |= (uint64_t)kind->type << PMU_TYPE_SHIFT;
    else if (encoding->type == PERF_TYPE_RAW)
        encoding->type = kind->type;
}

/* One name may have another code on each kind of core. */
static bool encode_for_kind(const core_kind *kind, const char *name,
                            struct perf_event_attr *encoding) {
    bool found = encode(name, encoding) && encoding->type == kind->type;
    unsigned index = 0;
    for (const char *pmu; !found && (pmu = next_core_pmu(&index));) {
        char *qualified = text_format("%s::%s", pmu, name);
        found = encode(qualified, encoding) && encoding->type == kind->type;
        free(qualified);
    }
    return found;
}

bool named_event(const processor *found, size_t kind, const char *name,
                 struct perf_event_attr *encoding) {
    const core_kind *wanted = &found->kinds[kind];
    size_t digits = strspn(name + (*name == 'r'), "0123456789abcdefABCDEF");
    if (*name == 'r' && digits > 0 && digits <= 16 && !name[1 + digits]) {
        *encoding = in_user_mode(PERF_TYPE_RAW, strtoull(name + 1, NULL, 16));
    } else if (!encode(name, encoding)) {
        return false;
    } else if (*wanted->name && encoding->type >= PERF_TYPE_RAW &&
               !(found->family == FAMILY_ARM && encoding->type == PERF_TYPE_RAW)) {
        return encode_for_kind(wanted, name, encoding);
    }
    aim_at(wanted, encoding);
    return true;
}

const char *usual_event(const processor *found, size_t kind, usual_counter column,
                        struct perf_event_attr *encoding) {
    bool has_specific = false;
    for (size_t i = 0; i < COUNT_OF(specific); i++) {
        const char *only_kind = specific[i].only_kind;
        if (specific[i].column != column || specific[i].family != found->family)
            continue;
        has_specific = true;
        if ((!only_kind || text_equal(only_kind, found->kinds[kind].name)) &&
            named_event(found, kind, specific[i].name, encoding))
            return specific[i].name;
    }
    if (has_specific || !generic[column].name)
        return NULL;
    *encoding = in_user_mode(generic[column].type, generic[column].config);
    aim_at(&found->kinds[kind], encoding);
    return generic[column].name;
}
