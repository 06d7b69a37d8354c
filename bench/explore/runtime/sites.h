/* Which of the instrumented library's atomic operations this process has ever run. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum { SITE_SLOTS = 1 << 20 };

/* Indexed by return address. Only code of over SITE_SLOTS bytes has two sites in one slot. */
extern uint8_t sites_run[SITE_SLOTS];

static inline void site_note(const void *pc) {
    sites_run[(uintptr_t)pc % SITE_SLOTS] = 1;
}

/* Those that any of several processes has run, in shared memory. */
typedef struct site_union site_union;
site_union *site_union_create(void);
void site_union_free(site_union *sites);
void site_union_add_own(site_union *sites);
bool site_union_has(const site_union *sites, const void *pc);
