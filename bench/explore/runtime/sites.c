#include "explore/runtime/sites.h"

#include <stdatomic.h>
#include <string.h>

#include "base/memory.h"

struct site_union {
    _Atomic uint64_t slots[SITE_SLOTS / sizeof(uint64_t)]; /* as the bytes of sites_run */
};

uint8_t sites_run[SITE_SLOTS];

site_union *site_union_create(void) {
    return allocate_shared(sizeof(site_union));
}

void site_union_free(site_union *sites) {
    free_shared(sites, sizeof *sites);
}

void site_union_add_own(site_union *sites) {
    for (size_t i = 0; i < COUNT_OF(sites->slots); i++) {
        uint64_t own;
        memcpy(&own, sites_run + i * sizeof own, sizeof own);
        if (own)
            atomic_fetch_or(&sites->slots[i], own);
    }
}

bool site_union_has(const site_union *sites, const void *pc) {
    return ((const uint8_t *)sites->slots)[(uintptr_t)pc % SITE_SLOTS];
}
